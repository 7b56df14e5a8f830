"""What the browser may send, and how it is told of a fault."""

from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict

from designopt import limits
from designopt.errors import InputError
from designopt.web.draft import Draft
from designopt.web.folder import Folder

Study = Literal["check", "optimize", "capacity", "simulate"]
BUG = "This is a fault in designopt, not a verdict on the design. Please report it; the terminal has the details."


class _Message(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)


class Spec(_Message):
    """The spec that is being edited. With `data`, it is `text` as the form has changed it."""

    name: str
    text: str
    data: dict[str, Any] | None = None
    base: str | None = None  # the SHA-256 of the file that it was opened from
    edited: bool = False  # it holds typing, which must not be lost

    def draft(self, folder: Folder) -> Draft:
        """Its text as it now stands."""
        draft = Draft(folder, self.name, self.text)
        return draft if self.data is None else draft.with_data(self.data)


class Save(Spec):
    """A spec, and the name to save it under."""

    save_as: str


class Open(_Message):
    """What to open. `saved` is a file without its draft, which is deleted."""

    source: Literal["blank", "example", "file", "saved"]
    name: str = ""


class Job(Spec):
    """A study of a spec, and what to make of its result: by default, HTML for the page."""

    study: Study
    report: str | None = None  # an extension
    adopt: int | Literal["chosen"] | None = None  # the index of an alternative


def in_words(error: InputError, folder: Path) -> str:
    """An error's faults, a line each."""
    return "\n".join(from_folder(str(fault), folder) for fault in error.faults[: limits.FAULTS_SHOWN])


def from_folder(text: str, folder: Path) -> str:
    """A message with its files named from the spec's folder, as the spec names them."""
    return text.replace(str(folder / "_")[:-1], "") if folder.name else text
