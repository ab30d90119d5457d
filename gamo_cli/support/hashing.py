"""Digests that are the same in every process and release. Seeds and fingerprints come from them."""

import hashlib
import json
import os
import pickletools

_HEX_DIGITS = 32


def digest(value: object) -> str:
    """Return a short hex digest of bytes, or of anything that JSON can hold."""
    content = value if isinstance(value, bytes) else _canonical_json(value).encode()
    return hashlib.sha256(content).hexdigest()[:_HEX_DIGITS]


def _canonical_json(value: object) -> str:
    """Return JSON with sorted keys. They are made text first, since a mapping may have numbers among its keys."""
    with_text_keys = json.loads(json.dumps(value))
    return json.dumps(with_text_keys, sort_keys=True)


def digest_of_object(value: object, folder: str = "") -> str:
    """Return a digest of any Python object, with all that it holds. Unlike `digest`, it may change harmlessly.

    `folder` is left out of any path in the object, so that renaming that folder changes nothing.
    """
    try:
        return digest(json.dumps(value))
    except (TypeError, ValueError):
        pass
    try:
        return _digest_of_pickle(value, folder)
    except Exception:  # the object cannot be seen into, so it must match nothing
        return os.urandom(_HEX_DIGITS // 2).hex()


def _digest_of_pickle(value: object, folder: str) -> str:
    """Return a digest of the instructions in an object's pickle, leaving out `folder` and all that tells its length."""
    import cloudpickle  # here, to keep start-up light

    hasher = hashlib.sha256()
    for opcode, argument, _ in pickletools.genops(cloudpickle.dumps(value)):
        if opcode.name == "FRAME":  # its argument is a length
            continue
        if isinstance(argument, str):  # without its opcode, which depends on the text's length
            hasher.update(repr(argument.replace(folder, "")).encode())
        elif isinstance(argument, bytes | bytearray):
            hasher.update(opcode.code.encode() + argument)
        else:
            hasher.update(opcode.code.encode() + repr(argument).encode())
    return hasher.hexdigest()[:_HEX_DIGITS]
