"""Writing an algorithm of one's own."""

from gamo_cli.algorithms.ask_tell.base import AskTell
from gamo_cli.algorithms.ranges import Range

__all__ = ["AskTell", "Range"]
