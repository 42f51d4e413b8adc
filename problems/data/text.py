"""From the bytes of a file to its text, however it was compressed or encoded."""

import bz2
import codecs
import gzip
import io
import lzma
import re
import zlib
from collections.abc import Callable

from problems.data.limits import most_bytes, require_small
from problems.errors import InputError

PIECE_BYTES = 2**20  # a file is expanded in pieces, so that one over the limit is refused before it fills the memory
HEAD_BYTES = 400  # UTF-16 without a mark is recognised by the zeros among these first bytes
UTF16_ZEROS = 0.25  # if they are more than this share
_UNPACKERS: dict[bytes, Callable[[io.BytesIO], io.BufferedIOBase]] = {
    rb"\x1f\x8b": lambda file: gzip.GzipFile(fileobj=file),
    rb"BZh\d1AY": bz2.BZ2File,
    rb"\xfd7zXZ": lzma.LZMAFile,
}
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def decompress(content: bytes, name: str) -> bytes:
    """Return the bytes, expanded if they were compressed with gzip, bzip2 or xz."""
    unpack = next((unpack for magic, unpack in _UNPACKERS.items() if re.match(magic, content)), None)
    if unpack is None:
        require_small(len(content), name)
        return content
    file = unpack(io.BytesIO(content))
    result = io.BytesIO()
    most = most_bytes()
    try:
        while result.tell() <= most and (piece := file.read(PIECE_BYTES)):
            result.write(piece)
    except (OSError, EOFError, ValueError, lzma.LZMAError, zlib.error) as error:
        raise InputError(f"{name}: the compressed file is cut short or corrupt ({error})") from None
    require_small(result.tell(), name)
    return result.getvalue()


def decode(content: bytes, name: str) -> str:
    """Return the text, with Unix line ends. It is read as Unicode if it can be, and otherwise as Windows-1252."""
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError(f"{name} is a workbook or a zip archive, not text. Save it as CSV, or unpack it")
    encoding = next((encoding for mark, encoding in _MARKS.items() if content.startswith(mark)), None)
    head = content[:HEAD_BYTES]
    if encoding is None and head.count(0) > UTF16_ZEROS * len(head):
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise InputError(f"{name} is not valid {encoding} at byte {error.start}. Save it as UTF-8") from None
        # Western accents stand alone or in pairs. Longer runs, gaps in the code page, or UTF-8 among them mean
        # another encoding, which would come out as the wrong letters.
        if other := re.search(rb"[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]|[\xc2\xc3][\x80-\xbf]", content):
            line = content.count(b"\n", 0, other.start()) + 1
            raise InputError(f"{name}, line {line}: this is neither UTF-8 nor Windows-1252. Save it as UTF-8") from None
        text = content.decode("cp1252")
    if "\0" in text:
        raise InputError(f"{name} holds binary data, not text")
    text = text.replace("\ufeff", "").rstrip("\x1a")
    if "\r" not in text:
        return text
    if "\r\r" in text:
        text = re.sub(r"\r\r+\n?", lambda run: "\n" if run[0][-1] == "\n" else run[0], text)
    return text.replace("\r\n", "\n").replace("\r", "\n")
