"""The spec as the browser holds it, and as a plant."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import designopt
from designopt.readers.confinement import require_within_bounds
from designopt.readers.documents import Document, read_document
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
                # A link among them would let a template print any file.
                templates = require_within_bounds(self.folder.path / plant.report.templates.replace("\\", "/"))
                for path in templates.rglob("*"):
                    require_within_bounds(path)
            return plant

    def with_text(self, text: str) -> "Draft":
        """The same spec with another text."""
        return Draft(self.folder, self.name, text)

    def with_data(self, data: dict[str, Any]) -> "Draft":
        """The same spec edited to hold the form's data. Its comments and layout are kept."""
        from designopt.readers import round_trip  # a first look at a spec need not wait for it

        document = self.document()
        return self.with_text(round_trip.edit(document.text, document.syntax, _as_written(data, document.data)))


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
