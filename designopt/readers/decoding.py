"""A file's bytes within a limit, and its text however it was saved."""

import codecs
import os
import re
import stat
import unicodedata
from pathlib import Path

from designopt.errors import Fault, InputError, quoted
from designopt.readers.confinement import unsaved_content
from designopt.readers.file_names import find_file

# The mark of UTF-32 LE begins with that of UTF-16 LE, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


_WINDOWS_1252 = {0xDC00 + byte: bytes([byte]).decode("cp1252", errors="replace") for byte in range(128, 256)}


def is_other_code_page(content: bytes) -> bool:
    """Whether text that is not Unicode has whole words of bytes above ASCII, as Western languages do not."""
    if content.isascii() or _wide_encoding(content):
        return False
    try:
        content.decode("utf-8")
    except UnicodeDecodeError:
        return re.search(rb"[\x80-\xff]{4}", content) is not None
    return False


def refusal(path: Path, message: str, line: int | None = None) -> InputError:
    """The error to raise for a fault in a file, at a line if that is known."""
    name = "".join(c if c.isprintable() else "?" for c in str(path)[:300])
    return InputError(Fault(message, file=name, line=line))


def read_bytes(path: Path, most: int) -> bytes:
    """A file's content. Raises InputError if it cannot be read, or is larger than `most` bytes."""
    unsaved = unsaved_content(path)
    if unsaved is not None:
        return unsaved
    path = find_file(path)
    try:
        # Opening a pipe or a device could wait for ever.
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):
            what = "a folder" if stat.S_ISDIR(status.st_mode) else "a device or a pipe"
            raise refusal(path, f"is {what}; give the name of a file")
        content = b"" if status.st_size > most else path.read_bytes()
    except InputError:
        raise
    except (FileNotFoundError, NotADirectoryError):
        raise refusal(path, f"no such file; {_nearest_file(path)}") from None
    except PermissionError:
        raise refusal(path, "cannot be read; check its permissions, and close it in any other program") from None
    except (OSError, ValueError) as error:
        raise refusal(path, f"cannot be read ({getattr(error, 'strerror', None) or 'not a file name'})") from None
    if max(status.st_size, len(content)) > most:
        raise refusal(path, f"is larger than the limit of {most / 1e6:g} MB; check that it is the file you meant")
    return content


def _nearest_file(path: Path) -> str:
    from difflib import get_close_matches
    from itertools import islice

    try:
        with os.scandir(path.parent) as entries:
            names = {entry.name.lower(): entry.name for entry in islice(entries, 500)}
    except OSError:
        return "check the name of its folder"
    near = get_close_matches(path.name.lower(), names, n=1, cutoff=0.8)
    return f"did you mean {quoted(names[near[0]])}?" if near else "check its name and its folder"


def decode(content: bytes, path: Path) -> str:
    """The text, with no byte-order mark and with every line ending in a line feed."""
    if encoding := _wide_encoding(content):
        try:
            text = content.decode(encoding)
        except UnicodeDecodeError:
            raise refusal(path, f"is not whole {encoding.upper()} text; save it again as UTF-8") from None
    else:
        content = content.removeprefix(codecs.BOM_UTF8)
        try:
            text = content.decode("utf-8")
        except UnicodeDecodeError:
            # Byte by byte, since a file edited in two programs may be in both encodings.
            text = content.decode("utf-8", errors="surrogateescape")
            text = re.sub(r"[\udc80-\udcff]+", lambda found: found[0].translate(_WINDOWS_1252), text)
    text = unicodedata.normalize("NFC", text).lstrip("\ufeff").rstrip("\x00\x1a")
    if "\x00" in text:
        raise refusal(path, "is not a text file; save it as plain text in UTF-8")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text


def _wide_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    # With no mark, Latin text in UTF-16 has a zero in every other byte.
    start = content[:200]
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if abs(even - odd) > len(start) / 3:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None
