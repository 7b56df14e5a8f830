"""The spec as the browser holds it, and as a plant."""

import hashlib
import math
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import designopt
from designopt import limits
from designopt.errors import InputError
from designopt.readers.confinement import require_within_bounds
from designopt.readers.decoding import read_bytes
from designopt.readers.documents import Document, read_document
from designopt.readers.file_names import find_file
from designopt.web.folder import Folder

if TYPE_CHECKING:
    from designopt.spec.plant import Plant


@dataclass(frozen=True)
class Draft:
    """A spec's text, which stands in for its file whether or not that exists."""

    folder: Folder
    name: str
    text: str

    @property
    def path(self) -> Path:
        """Where it is, or would be, saved."""
        return self.folder.spec(self.name)

    @contextmanager
    def confined(self) -> Iterator[None]:
        """The context of all work on it: its path gives this text, and no file outside its folder is read."""
        with self.folder.confined({self.path: self.text.encode(errors="replace")}):
            yield

    def document(self) -> Document:
        """Its text as data. Raises InputError for a fault of syntax."""
        with self.confined():
            return read_document(self.path)

    def plant(self) -> "Plant":
        """The plant that the command line would read from it."""
        with self.confined():
            plant = designopt.load(self.path)
            if plant.report.templates:
                _require_links_within_bounds(find_file(self.folder.path / plant.report.templates))
            return plant

    def files_digest(self, plant: "Plant") -> str:
        """A digest of the tables and rule files that its plant was read from. Another program may edit them."""
        from designopt.checker.rulebook import rulebook_for

        digests = [digest for name, digest in plant._source.digests.items() if name != self.name]
        with self.confined():
            digests += [pack.document.digest for pack in rulebook_for(plant).packs]
            practice = b""
            if plant.optimize.practice_file:
                with suppress(InputError):  # the optimizer will say what is wrong with it
                    practice = read_bytes(self.folder.path / plant.optimize.practice_file, limits.DOCUMENT_BYTES)
        return hashlib.sha256("".join(digests).encode() + practice).hexdigest()

    def with_text(self, text: str) -> "Draft":
        """The same spec with another text."""
        return Draft(self.folder, self.name, text)

    def with_data(self, data: dict[str, Any]) -> "Draft":
        """The same spec edited to hold the form's data. Its comments and layout are kept."""
        from designopt.readers import round_trip  # a first look at a spec need not wait for it

        document = self.document()
        return self.with_text(round_trip.edit(document.text, document.syntax, _as_written(data, document.data)))


def _require_links_within_bounds(templates: Path) -> None:
    """A template can print any file below its folder, so no link there may lead out, however many lie on the way."""
    seen = set()
    for folder, folders, files in os.walk(templates, followlinks=True):
        real = os.path.realpath(folder)
        if real in seen:
            folders.clear()
            continue
        seen.add(real)
        for path in (Path(folder, name) for name in (*folders, *files)):
            require_within_bounds(path)


def for_browser(node: Any) -> Any:
    """A spec's data as strict JSON, which has no NaN and no infinity."""
    if isinstance(node, dict):
        return {str(key): for_browser(value) for key, value in node.items()}
    if isinstance(node, list):
        return [for_browser(item) for item in node]
    return str(node) if isinstance(node, float) and not math.isfinite(node) else node


def _as_written(new: Any, old: Any) -> Any:
    """The form's data, with the file's own value wherever that is unchanged: a browser cannot tell 1.0 from 1."""
    if isinstance(new, dict) and isinstance(old, dict):
        return {key: _as_written(value, old.get(key)) for key, value in new.items()}
    if isinstance(new, list) and isinstance(old, list):
        return [_as_written(item, old[index] if index < len(old) else None) for index, item in enumerate(new)]
    return old if isinstance(old, float) and not isinstance(new, bool) and for_browser(old) == new else new
