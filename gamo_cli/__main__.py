"""`python -m gamo_cli`, which is the same as `gamo`."""

from gamo_cli.commands import main

if __name__ == "__main__":
    main(prog_name="gamo")
