"""Small pieces of English that many messages need."""


def plural(count: float, noun: str) -> str:
    """Return the noun, with an s unless the count is 1."""
    return noun if count == 1 else f"{noun}s"


def counted(count: int, noun: str) -> str:
    """Return a count with its noun, as in "1 run" and "2,000 runs"."""
    return f"{count:,} {plural(count, noun)}"
