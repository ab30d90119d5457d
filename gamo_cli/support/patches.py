"""Changing something that the whole process shares, for the length of a block.

Each of gamo's patches is a small context manager that says why it is needed. Where it can, it makes its change inside
the `try` whose `finally` undoes it, so that a Ctrl-C between the two cannot leave the change behind.
"""

import contextlib
from collections.abc import Iterator


@contextlib.contextmanager
def replaced_attribute(owner: object, name: str, value: object) -> Iterator[None]:
    """Set an attribute within the block, and put the original back however the block ends."""
    original = getattr(owner, name)
    try:
        setattr(owner, name, value)
        yield
    finally:
        setattr(owner, name, original)
