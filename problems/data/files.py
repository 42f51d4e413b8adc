"""A file's bytes, with their origin and their hash."""

from dataclasses import dataclass, field
from typing import Any

from problems.data.text import decompress


@dataclass(frozen=True)
class File:
    """A file that travels to the workers, so that they read exactly what was hashed.

    Attributes:
        name: What the config calls it.
        origin: Where it came from, in words.
        sha256: The hash of its decompressed bytes.
        content: Its bytes.
    """

    name: str
    origin: str
    sha256: str
    content: bytes = field(repr=False)

    @property
    def identity(self) -> object:
        """Return what makes it the same data in the id of an instance."""
        return self.sha256

    @property
    def annotations(self) -> object:
        """Return what else a result may depend on, although the data are the same."""
        return None

    def read(self) -> Any:
        """Return what a problem's function is given for this file."""
        return decompress(self.content, self.name)
