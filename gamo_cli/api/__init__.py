"""The functions that gamo_cli exports, and that the commands call."""
