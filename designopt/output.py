"""Writing a file so that a failure leaves the old one whole, and telling when two paths are one file."""

import errno
import os
import shutil
import unicodedata
import uuid
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from designopt.errors import Fault, InputError

_DISK_FULL = "free some space, or choose another place"
_FIXES = {
    errno.ENOSPC: _DISK_FULL,
    errno.EDQUOT: _DISK_FULL,
    errno.EFBIG: _DISK_FULL,
    errno.EBADF: "send it to a file or a terminal",
    errno.EPIPE: "the program that was reading it has stopped",
}


class FileSet:
    """Files, each recognised through links and whatever the slashes and letter case of its path.

    Case is ignored on every system, since a project folder is often copied to one that ignores it.
    """

    def __init__(self, paths: Iterable[Path] = ()) -> None:
        self._paths: dict[object, Path] = {}
        for path in paths:
            self.add(path)

    def add(self, path: Path) -> None:
        """Adds a file, which need not exist."""
        for identity in _identities(path):
            self._paths.setdefault(identity, path)

    def find(self, path: Path) -> Path | None:
        """The member that is the same file as `path`, as it was spelt when added; or None."""
        return next((self._paths[identity] for identity in _identities(path) if identity in self._paths), None)


def _identities(path: Path) -> list[object]:
    identities: list[object] = []
    for spelling in {str(path), str(path).replace("\\", "/")}:
        with suppress(OSError, ValueError):
            identities.append(unicodedata.normalize("NFC", os.path.realpath(spelling)).casefold())
            status = Path(spelling).stat()
            if status.st_ino:  # some network drives give every file the number 0
                identities.append((status.st_dev, status.st_ino))
    return identities


def require_distinct(outputs: Iterable[Path]) -> None:
    """Raises InputError if two outputs of one run are the same file."""
    earlier = FileSet()
    for path in outputs:
        twin = earlier.find(path)
        if twin is not None:
            raise InputError(Fault(f"is the same file as the output {twin}; give each its own name", str(path)))
        earlier.add(path)


def require_writable(path: Path) -> None:
    """Raises InputError for a path that could not be written, so that no long work is done in vain."""
    try:
        folder = path.resolve().parent
        if path.is_dir():
            problem = "is a folder; name a file"
        elif not folder.is_dir():
            problem = "cannot be written, as its folder does not exist; make the folder, or choose another"
        elif not os.access(path if path.exists() else folder, os.W_OK):
            problem = "cannot be written; choose a place where you may write"
        else:
            return
    except (OSError, ValueError, RuntimeError) as error:
        problem = f"cannot be written ({getattr(error, 'strerror', error)}); choose another name"
    raise InputError(Fault(problem, str(path)))


def write_whole(path: Path, content: bytes) -> None:
    """Replaces the file in one step, or raises InputError and leaves it as it was."""
    require_writable(path)
    target = path.resolve()
    draft = target.with_name(f".designopt-{uuid.uuid4().hex}")
    try:
        if path.exists() and not path.is_file():  # a pipe or a device is written to, never replaced
            path.write_bytes(content)
            return
        with draft.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())  # a network drive may not say that it is full until now
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise write_failure(str(path), error) from None
    finally:
        with suppress(OSError):
            draft.unlink()


def write_failure(name: str, error: OSError) -> InputError:
    """The error to show when the system refuses a write to the named file or stream."""
    fix = _FIXES.get(error.errno or 0, "close it in other programs, or choose another place")
    return InputError(Fault(f"cannot be written ({error.strerror}); {fix}", name))
