"""Digests that are the same in every process and release."""

import contextlib
import hashlib
import json
import os
import pickletools


def digest(value: object) -> str:
    """A short hex digest of bytes, or of anything that JSON can hold."""
    content = value if isinstance(value, bytes) else _canonical(value).encode()
    return hashlib.sha256(content).hexdigest()[:32]


def _canonical(value: object) -> str:
    """Keys are made text before they are sorted, since a mapping may have numbers among them."""
    return json.dumps(json.loads(json.dumps(value)), sort_keys=True)


def digest_of_object(value: object, folder: str = "") -> str:
    """Of any Python object, with all that it holds. This one may change for harmless reasons.

    `folder` is left out of any path in it, so that renaming that folder changes nothing.
    """
    import cloudpickle

    try:
        return digest(json.dumps(value))
    except (TypeError, ValueError):
        with contextlib.suppress(Exception):
            total = hashlib.sha256()
            for code, content, _ in pickletools.genops(cloudpickle.dumps(value)):
                if isinstance(content, str):
                    total.update(repr(content.replace(folder, "")).encode())
                elif code.name != "FRAME":  # it holds a length
                    total.update(
                        code.code.encode()
                        + (content if isinstance(content, bytes | bytearray) else repr(content).encode())
                    )
            return total.hexdigest()[:32]
    return os.urandom(16).hex()  # it cannot be seen into, so it must match nothing
