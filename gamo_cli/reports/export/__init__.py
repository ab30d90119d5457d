"""The Python file that gamo export prints."""
