"""Digests that are the same in every process and release."""

import contextlib
import hashlib
import json
import os


def digest(value: object) -> str:
    """A short hex digest of bytes, or of anything that JSON can hold."""
    content = value if isinstance(value, bytes) else json.dumps(value, sort_keys=True).encode()
    return hashlib.sha256(content).hexdigest()[:32]


def digest_of_object(value: object) -> str:
    """Of any Python object, with all that it holds. This one may change for harmless reasons."""
    import cloudpickle

    try:
        return digest(json.dumps(value))
    except (TypeError, ValueError):
        with contextlib.suppress(Exception):
            return digest(cloudpickle.dumps(value))
    return os.urandom(16).hex()  # it cannot be seen into, so it must match nothing
