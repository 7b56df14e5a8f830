"""A table's file as sheets of cells, whatever its format."""

import hashlib
from collections.abc import Sequence
from pathlib import Path

from designopt import limits
from designopt.errors import quoted
from designopt.readers.decoding import is_other_code_page, read_bytes
from designopt.readers.delimited import splittings
from designopt.readers.file_names import find_file
from designopt.readers.reading import Reading
from designopt.readers.sheet import Sheet

_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def open_sheets(path: Path | str, names: Sequence[str], reading: Reading) -> list[Sheet]:
    """A workbook's sheets of these names, or else all that it shows; of a text, the ways to split it.

    A `path` given as text is a name as a spec gives it, relative to the reading's folder. A Path is opened as it is.
    """
    if isinstance(path, str):
        name, path = path, reading.folder / path
    else:
        name = (path.relative_to(reading.folder) if path.is_relative_to(reading.folder) else path).as_posix()
    path = find_file(Path(str(path).replace("\\", "/")))  # a spec written on Windows works anywhere
    content = read_bytes(path, limits.TABLE_BYTES)
    reading.digests[name] = hashlib.sha256(content).hexdigest()
    if content.startswith(_WORKBOOK_MARKS):
        from designopt.readers.workbook import sheets

        return sheets(content, path, names, reading)
    if names:
        unused = f"sheet = {quoted(names[0])} is not used"
        reading.warnings.append(f"{path.name}: is a text file, which has no sheets; {unused}")
    if is_other_code_page(content):
        reading.warnings.append(f"{path.name}: was read as Windows-1252, which may garble its words; save it as UTF-8")
    return splittings(content, path)
