"""From the bytes of a file to its text, however it was compressed or encoded."""

import io
import re

from problems.data.limits import most_bytes, require_small
from problems.errors import InputError

# The encodings that docs/data.md promises. A wide one gives every digit and line end a zero byte.
NARROW = ["utf_8", "cp1252"]
WIDE = ["utf_8", "utf_16", "utf_16_le", "utf_16_be", "utf_32"]
# Western accents stand alone or in pairs. A longer run, or UTF-8 among them, would come out as the wrong letters.
_NOT_WESTERN = re.compile(rb"[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]|[\xc2\xc3][\x80-\xbf]")


def decompress(content: bytes, name: str) -> bytes:
    """Return the bytes, expanded if they were compressed. No more than the limit is ever expanded."""
    from xopen import xopen

    most = most_bytes()
    try:
        with xopen(io.BytesIO(content), "rb", threads=0) as file:
            expanded = file.read(most + 1)
    except Exception as error:  # each format has errors of its own
        raise InputError(f"{name}: the compressed file is cut short or corrupt ({error})") from None
    require_small(len(expanded), name)
    return expanded


def decode(content: bytes, name: str) -> str:
    """Return the text, with Unix line ends."""
    from charset_normalizer import from_bytes

    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError(f"{name} is a workbook or a zip archive, not text. Save it as CSV, or unpack it")
    encodings = WIDE if b"\0" in content else NARROW
    # The library ranks readings as prose, which a table is not. A wrong one has more bytes in UTF-8 than the right one.
    readings = from_bytes(content, cp_isolation=encodings, threshold=float("inf"), preemptive_behaviour=False)
    best = min(readings, key=lambda reading: len(str(reading).encode()), default=None)
    other = _NOT_WESTERN.search(content) if best is None or best.encoding == "cp1252" else None
    if best is None or other:
        line = content.count(b"\n", 0, other.start() if other else 0) + 1
        raise InputError(f"{name}, line {line}: this is neither Unicode nor Windows-1252. Save it as UTF-8")
    text = str(best).replace("\ufeff", "").rstrip("\x1a")
    if "\0" in text:
        raise InputError(f"{name} holds binary data, not text")
    return re.sub(r"\r+\n|\r", "\n", text) if "\r" in text else text
