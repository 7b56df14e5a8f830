"""The zip archive of XML parts that an .xlsx or .ods workbook is."""

import zipfile
from contextlib import suppress
from pathlib import Path
from xml.etree import ElementTree
from xml.parsers import expat

from designopt import limits
from designopt.readers.decoding import refusal


class _RootReached(Exception):
    """Ends the look at a part's prolog."""


def too_big() -> str:
    """The message for a workbook that is past the limit on size once it is unpacked."""
    return f"unpacks to more than the limit of {limits.TABLE_BYTES / 1e6:g} MB; save the table alone in a new workbook"


class Archive:
    """A workbook's parts. Raises InputError if they unpack to more than the limit."""

    def __init__(self, archive: zipfile.ZipFile, path: Path) -> None:
        self.path = path
        self._archive = archive
        if sum(entry.file_size for entry in archive.infolist()) > limits.TABLE_BYTES:
            raise refusal(path, too_big())
        self._entries = {entry.filename.lower().replace("\\", "/"): entry for entry in archive.infolist()}

    def has(self, name: str) -> bool:
        """Whether there is a part of this name, in any letter case."""
        return name.lower() in self._entries

    def part(self, name: str) -> bytes:
        """The content of a part, by its name in any letter case. Empty if there is no such part."""
        if not self.has(name):
            return b""
        entry = self._entries[name.lower()]
        with self._archive.open(entry) as stream:
            return stream.read(entry.file_size + 1)

    def xml(self, name: str) -> bytes:
        """The content of an XML part. Raises ValueError if it has a document type, whose entities could fill memory."""
        content = self.part(name)
        parser = expat.ParserCreate()
        parser.StartDoctypeDeclHandler = _refuse_document_type
        parser.StartElementHandler = _stop
        with suppress(_RootReached):
            parser.Parse(content)
        return content

    def elements(self, name: str, pattern: str) -> list[ElementTree.Element]:
        """The elements of an XML part that an ElementTree path finds; none if there is no such part."""
        content = self.xml(name)
        return ElementTree.fromstring(content).findall(pattern) if content else []


def _refuse_document_type(*_: object) -> None:
    raise ValueError("a workbook has no document type")


def _stop(*_: object) -> None:
    raise _RootReached
