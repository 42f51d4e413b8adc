"""Short hashes, for ids and keys."""

import hashlib


def digest(*parts: object) -> str:
    """Return a short hash of the `parts`, as they are written."""
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:20]


def sha256(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
