"""Digests that are the same in every process and release."""

import hashlib
import json


def digest(value: object) -> str:
    """A short hex digest of bytes, or of anything that JSON can hold."""
    content = value if isinstance(value, bytes) else json.dumps(value, sort_keys=True).encode()
    return hashlib.sha256(content).hexdigest()[:32]
