"""`gamo schema`: the JSON Schema of a config."""

import json

import click


@click.command("schema")
def command() -> None:
    """Print the JSON Schema of a config, for an editor.

    \b
    Example:
      gamo schema > gamo.schema.json
    """
    from gamo_cli.experiments.schema import config_schema

    click.echo(json.dumps(config_schema(), indent=2))
