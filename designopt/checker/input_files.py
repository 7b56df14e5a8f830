"""The files that a run reads, and the guard that keeps its outputs off them."""

import os
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from designopt import limits
from designopt.checker.rulebook import rulebook_for
from designopt.errors import Fault, InputError
from designopt.output import FileSet, require_writable
from designopt.readers.decoding import decode, read_bytes
from designopt.readers.documents import SYNTAXES, read_document
from designopt.readers.file_names import find_file
from designopt.spec.plant import Plant

TEMPLATE_SUFFIXES = (".html", ".css", ".md", ".typ", ".docx")

_TEMPLATE_REFERENCE = re.compile(r"\{%[-+]?\s*(?:include|extends|import|from)\b([^%]*)")
_QUOTED = re.compile(r"""(?=["'“‘]([^"“”\n]{1,300}?)["'”’])""")
_BETWEEN_VALUES = re.compile(r"""[\n"'“”‘’=,\[\]{}#]|:\s|\s-\s""")


def require_safe_output(path: str | os.PathLike[str], plant: Plant, *, may_replace_spec: bool = False) -> None:
    """Raises InputError if `path` cannot be written, or is a file that the plant or its reports are read from."""
    require_writable(Path(path))
    inputs = set(files_read(plant))
    if may_replace_spec:
        inputs.discard(spec_file(plant))
    require_not_among(Path(path), FileSet(sorted(inputs)))


def require_not_among(path: Path, inputs: FileSet) -> None:
    """Raises InputError if `path` is one of the inputs, however either is spelt."""
    lost = inputs.find(path)
    if lost is not None:
        message = f"is an input of this run ({lost.name}), and would be lost; choose another name"
        raise InputError(Fault(message, str(path)))


def spec_file(plant: Plant) -> Path | None:
    """The absolute path of the plant's spec, or None for a plant that was built in Python."""
    source = plant._source
    return source.folder / source.document.path.name if source.document else None


def files_read(plant: Plant) -> Iterator[Path]:
    """The plant's spec, its tables, its packs with those that they extend, its logo and its templates."""
    source = plant._source
    yield from (find_file(source.folder / name) for name in source.digests)
    yield from (pack.document.path for pack in rulebook_for(plant).packs)
    # The packs that the caller replaced are still read, to tell which waivers and inputs were theirs.
    yield from _files_named(source.own_rules, source.folder, set())
    if plant.optimize.practice_file:
        yield _path(source.folder, plant.optimize.practice_file)
    if plant.report.logo:
        yield _path(source.folder, plant.report.logo)
    if plant.report.templates:
        yield from _templates(_path(source.folder, plant.report.templates))


def files_mentioned(spec: Path) -> Iterator[Path]:
    """A spec that does not load, and every file that it may have meant to read.

    Its keys may be misspelt and its syntax broken, so any text in it that names a file counts.
    """
    yield spec
    yield from _files_named(_texts_in(spec), spec.parent, set())


def _files_named(names: Iterable[str], folder: Path, seen: set[str]) -> Iterator[Path]:
    """The files that exist among `names`, the templates in any folders, and what rule files name in their turn."""
    for name in filter(None, names):
        path = _path(folder, name)
        with suppress(OSError, ValueError):
            real = os.path.realpath(path)
            if real in seen or not path.exists():
                continue
            seen.add(real)
            if path.is_dir():
                yield from _templates(path)
                continue
            yield path
            if path.suffix.lower() in (*SYNTAXES, ".txt", ""):
                yield from _files_named(_texts_in(path), path.parent, seen)


def _templates(folder: Path) -> list[Path]:
    """The templates at the top of the folder, and those that they include from anywhere in it."""
    try:
        found = [path for path in folder.iterdir() if path.suffix.lower() in TEMPLATE_SUFFIXES]
    except (OSError, ValueError):
        return []
    for template in found:  # the list grows as it is walked
        for reference in _TEMPLATE_REFERENCE.findall(_text_of(template)):
            included = {Path(os.path.normpath(folder / name)) for name in _QUOTED.findall(reference)}
            found.extend(included.difference(found))
    return found


def _path(folder: Path, name: str) -> Path:
    return find_file(folder / name)


def _texts_in(path: Path) -> set[str]:
    """Every text value in a document; or, if its syntax is broken, all that could be one."""
    try:
        return set(_texts(read_document(path).data))
    except InputError:
        text = _text_of(path)
        pieces = (*_QUOTED.findall(text), *_BETWEEN_VALUES.split(text), *text.split())
        return {piece.strip().removeprefix("- ") for piece in pieces} - {"/", ".", ".."}


def _texts(node: Any) -> Iterator[str]:
    if isinstance(node, str):
        yield node
    elif isinstance(node, dict | list):
        for child in node.values() if isinstance(node, dict) else node:
            yield from _texts(child)


def _text_of(path: Path) -> str:
    try:
        return decode(read_bytes(path, limits.DOCUMENT_BYTES), path)
    except InputError:
        return ""
