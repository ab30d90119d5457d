"""What gamo tells the user on the way. Both kinds show even when stderr is not a terminal."""

import logging

_logger = logging.getLogger("gamo_cli")


def warn(message: str) -> None:
    """Something may be wrong."""
    _logger.warning("Warning: %s", message)


def note(message: str) -> None:
    """Nothing is wrong, but gamo made a choice that the user should know of."""
    _logger.warning("Note: %s", message)
