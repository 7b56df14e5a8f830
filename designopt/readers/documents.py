"""A spec or a rule file as plain data, from TOML, YAML or JSON."""

import hashlib
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any, Literal

from designopt import limits
from designopt.readers.decoding import decode, is_other_code_page, read_bytes, refusal
from designopt.readers.tree import Lines, Unreadable, settle

Syntax = Literal["toml", "yaml", "json"]

SYNTAXES: dict[str, Syntax] = {".toml": "toml", ".yaml": "yaml", ".yml": "yaml", ".json": "json"}
_TABLES = (".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods")


@dataclass(frozen=True)
class Document:
    """A spec or a rule file that has been read: its data, and the text in which to find a key's line."""

    path: Path
    data: dict[str, Any] = field(repr=False)
    text: str = field(repr=False)
    digest: str  # SHA-256 of the file's bytes
    syntax: Syntax

    def line_of(self, location: Sequence[str | int]) -> int | None:
        """The line of a key, or of its nearest ancestor that the file has."""
        return _nearest(self._lines, location)

    @cached_property
    def _lines(self) -> Lines:
        found: Lines = _parser(self.syntax).lines(self.text)
        return found


def read_document(path: Path) -> Document:
    """Read a TOML, YAML or JSON file. Raises InputError, with the line and the fix, unless it is a table of keys."""
    if path.suffix.lower() in _TABLES:
        raise refusal(path, 'is a table; give a TOML, YAML or JSON file, which can name a table as data = "..."')
    content = read_bytes(path, limits.DOCUMENT_BYTES)
    text = _unpasted(decode(content, path))
    if is_other_code_page(content):
        raise refusal(path, "is in a code page that cannot be told from others; save it again as UTF-8")
    syntax = _syntax(path, text)
    try:
        data = _parser(syntax).parse(text)
        if not isinstance(data, dict):
            raise Unreadable("must be a table of keys and their values, not a list or a single value", 1)
        settle(data)
    except Unreadable as error:
        raise refusal(path, error.message, error.line or _line_of_fault(error, syntax, text)) from None
    return Document(path, data, text, hashlib.sha256(content).hexdigest(), syntax)


def _unpasted(text: str) -> str:
    """Without what comes along from a web page: no-break spaces, and a code fence. No line moves."""
    text = text.replace("\u00a0", " ")
    return re.sub(r"(?m)^```\w*$", "", text) if text.lstrip().startswith("```") else text


def _syntax(path: Path, text: str) -> Syntax:
    # Notepad adds .txt to the name that was typed.
    name = path.name.lower().removesuffix(".txt")
    return SYNTAXES.get(name[name.rfind(".") :], "json" if text.lstrip().startswith("{") else "toml")


def _parser(syntax: Syntax) -> ModuleType:
    """Imported when first needed: most runs read one syntax, and YAML's library is slow to load."""
    return import_module(f"designopt.readers.{syntax}_syntax")


def _nearest(lines: Lines, location: Sequence[str | int]) -> int | None:
    ancestors = (tuple(location[:depth]) for depth in range(len(location), 0, -1))
    return next((lines[place] for place in ancestors if place in lines), None)


def _line_of_fault(error: Unreadable, syntax: Syntax, text: str) -> int | None:
    try:
        return _nearest(_parser(syntax).lines(text), error.location) if error.location else None
    except Unreadable as deeper:
        return deeper.line
    except RecursionError:
        return None
