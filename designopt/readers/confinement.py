"""Where files may be read from. A command may read anywhere; the page confines its specs to a few folders."""

import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from pathlib import Path

from designopt.errors import Fault, InputError


class OutOfBounds(InputError):
    """A file that lies outside the folders that may be read."""


@dataclass(frozen=True)
class _Bounds:
    places: tuple[Path, ...]
    unsaved: Mapping[Path, bytes]


_bounds: ContextVar[_Bounds | None] = ContextVar("bounds", default=None)


@contextmanager
def confined_to(places: Iterable[Path], unsaved: Mapping[Path, bytes] | None = None) -> Iterator[None]:
    """Inside this context only these folders and files are read, and `unsaved` stands in for what is on disk."""
    token = _bounds.set(_Bounds(tuple(place.resolve() for place in places), unsaved or {}))
    try:
        yield
    finally:
        _bounds.reset(token)


def is_within_bounds(path: Path) -> bool:
    """Whether a path, with its links followed, may be read. The answer does not tell whether the file exists."""
    bounds = _bounds.get()
    if bounds is None or path in bounds.unsaved:
        return True
    # Windows would contact the host of a network path merely to resolve it.
    if path.drive and path.drive.lower() not in (place.drive.lower() for place in bounds.places):
        return False
    try:
        real = Path(os.path.realpath(path))
    except (OSError, ValueError):
        return False
    return any(real.is_relative_to(place) for place in bounds.places)


def require_within_bounds(path: Path) -> Path:
    """The path itself. Raises OutOfBounds if it may not be read."""
    if not is_within_bounds(path):
        name = "".join(c if c.isprintable() else "?" for c in str(path)[:300])
        raise OutOfBounds(Fault("is outside the spec's folder, so the page does not read it; upload a copy", name))
    return path


def unsaved_content(path: Path) -> bytes | None:
    """The bytes that stand in for a file which is being edited, if there are any."""
    bounds = _bounds.get()
    return bounds.unsaved.get(path) if bounds else None
