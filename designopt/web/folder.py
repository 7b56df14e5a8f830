"""The spec's folder: the one place that the page reads and writes, beside the bundled files."""

import codecs
import hashlib
import json
import re
import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass
from itertools import count
from pathlib import Path

from designopt import limits
from designopt.bundle import bundled
from designopt.errors import Fault, InputError, quoted
from designopt.output import write_whole
from designopt.readers.confinement import confined_to, require_within_bounds
from designopt.readers.decoding import decode, is_other_code_page, read_bytes, refusal
from designopt.readers.documents import SYNTAXES
from designopt.readers.file_names import find_file, is_litter

# Tables, rule files and logos. A report template is a program, so none can be uploaded.
UPLOADS = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods", *SYNTAXES, ".png", ".jpg", ".jpeg")
_PLAIN_NAME = re.compile(r'[^./\\:*?"<>|][^/\\:*?"<>|]{0,119}')
_DRAFT = ".designopt-draft"
_writing = threading.Lock()  # two tabs must not both find that a file is unchanged


class ChangedOnDisk(InputError):
    """Saving would replace what the page has not seen."""


@dataclass(frozen=True)
class Opened:
    """A spec's text, and the SHA-256 of the file that it started from; None for one that has never been saved."""

    name: str
    base: str | None
    text: str
    restored: bool = False  # it is a draft that was left unsaved
    outdated: bool = False  # and its file has changed since


@dataclass(frozen=True)
class Folder:
    """A folder of specs. Typing that is not yet saved is kept in a hidden draft beside each."""

    path: Path
    given: str | None = None  # the spec that the command named

    @classmethod
    def of(cls, spec: Path | None) -> "Folder":
        """The folder of a spec, or the working folder. Raises InputError if the spec cannot be read as text."""
        if spec is None:
            return cls(Path.cwd().resolve())
        spec = find_file(spec)
        text_of(read_bytes(spec, limits.DOCUMENT_BYTES), spec)
        return cls(spec.parent.resolve(), spec.name)

    def confined(self, unsaved: dict[Path, bytes] | None = None) -> AbstractContextManager[None]:
        """A context in which nothing is read but this folder and the bundled files."""
        given = [self.path / self.given] if self.given else []  # it may be a link
        package = Path(__file__).parents[1]
        return confined_to([self.path, *given, package, bundled("rules"), bundled("templates")], unsaved)

    def spec(self, name: str) -> Path:
        """The path of a spec in this folder. Raises InputError for any other name."""
        return self.path / name if name == self.given else self._file(name, tuple(SYNTAXES))

    def specs(self) -> list[tuple[str, bool]]:
        """The name of each file that may be a spec, and whether it has a draft."""
        drafts = {_name_of(draft) for draft in self._drafts()}
        files = {path.name for path in self.path.glob("[!.]*") if path.suffix.lower() in SYNTAXES}
        return [(name, name in drafts) for name in sorted(files | drafts) if not is_litter(Path(name))]

    def first(self) -> Opened | None:
        """What the page starts with: the spec that was named, or else the latest draft."""
        if self.given:
            return self.open(self.given)
        for draft in sorted(self._drafts(), key=lambda path: -path.lstat().st_mtime):
            with suppress(InputError):
                return self.open(_name_of(draft))
        return None

    def open(self, name: str) -> Opened:
        """A spec's draft if it has one, and else its file."""
        path = self.spec(name)
        with self.confined():
            with suppress(ValueError, KeyError, TypeError):
                kept = json.loads(read_bytes(self._draft(name), 3 * limits.DOCUMENT_BYTES))
                now = self._content(name)
                outdated = now is not None and _digest(now) != kept["base"]
                return Opened(name, kept["base"], kept["text"], restored=True, outdated=outdated)
            content = read_bytes(path, limits.DOCUMENT_BYTES)
        return Opened(name, _digest(content), text_of(content, path))

    def receive(self, name: str, content: bytes) -> Opened:
        """A spec from elsewhere, under a name that is free unless the folder has this very file."""
        text = text_of(content, self._file(name, tuple(SYNTAXES)))
        return self.open(name) if self._content(name) == content else Opened(self.free_name(name), None, text)

    def keep(self, name: str, base: str | None, text: str) -> None:
        """Keeps unsaved text as the spec's draft."""
        with self.confined():
            write_whole(require_within_bounds(self._draft(name)), json.dumps({"base": base, "text": text}).encode())

    def discard(self, name: str) -> None:
        """Deletes a spec's draft."""
        with suppress(OSError):
            self._draft(name).unlink()

    def holds(self, name: str, text: str) -> bool:
        """Whether the spec's file has this very text."""
        with suppress(InputError):
            content = self._content(name)
            return content is not None and decode(content, self.spec(name)) == text
        return False

    def has_changed(self, name: str, base: str | None) -> bool:
        """Whether the spec's file is there, and is no longer the one that was opened."""
        with suppress(InputError):
            content = self._content(name)
            return base is not None and content is not None and _digest(content) != base
        return False

    def save(self, name: str, base: str | None, text: str) -> Opened:
        """Writes a spec, with the line ends that its file had. Raises ChangedOnDisk unless that file is `base`."""
        path = self.spec(name)
        with _writing, self.confined():
            old = self._content(name)
            if old is not None and _digest(old) != base:
                problem = "has changed on disk since it was opened" if base else "exists already"
                raise ChangedOnDisk(Fault(f"{name} {problem}, so it was not replaced. Save under another name."))
            old = old or b""
            mark = codecs.BOM_UTF8 if old.startswith(codecs.BOM_UTF8) else b""
            content = mark + (text.replace("\n", "\r\n") if b"\r\n" in old else text).encode()
            write_whole(require_within_bounds(path), content)
        self.discard(name)
        return Opened(name, _digest(content), text)

    def store(self, name: str, content: bytes) -> str:
        """Puts an upload beside the spec, where the command line finds it too. Gives its name: it replaces nothing."""
        self._file(name, UPLOADS)
        with _writing:
            for candidate in _numbered(name):
                if self._is_free(candidate):
                    write_whole(self.path / candidate, content)
                    break
                with suppress(InputError):
                    if self._content(candidate) == content:
                        break
        return candidate

    def free_name(self, name: str) -> str:
        """The name, or the first like it that no file or draft has."""
        return next(filter(self._is_free, _numbered(name)))

    def _is_free(self, name: str) -> bool:
        paths = (self.path / name, self.path / f".{name}{_DRAFT}")
        return not any(path.is_symlink() or path.exists() for path in paths)

    def _file(self, name: str, suffixes: tuple[str, ...]) -> Path:
        if not (_PLAIN_NAME.fullmatch(name) and name.isprintable() and len(name.encode()) < 200):
            raise InputError(Fault(f"{quoted(name)} is no plain file name; give one without a folder, as plant.toml"))
        if Path(name).suffix.lower() not in suffixes:
            raise InputError(Fault(f"{quoted(name)} must end in one of {', '.join(suffixes)}"))
        return self.path / name

    def _content(self, name: str) -> bytes | None:
        with self.confined():
            path = require_within_bounds(self.path / name)
            return read_bytes(path, limits.TABLE_BYTES) if path.exists() else None

    def _draft(self, name: str) -> Path:
        return self.spec(name).with_name(f".{name}{_DRAFT}")

    def _drafts(self) -> list[Path]:
        return list(self.path.glob(f".*{_DRAFT}"))


def text_of(content: bytes, path: Path) -> str:
    """A spec's bytes as text. Raises InputError where the text would be a guess, which saving would make permanent."""
    text = decode(content, path)
    if is_other_code_page(content):
        raise refusal(path, "is in a code page that cannot be told from others; save it again as UTF-8")
    return text


def _numbered(name: str) -> Iterator[str]:
    yield name
    yield from (f"{Path(name).stem}-{number}{Path(name).suffix}" for number in count(2))


def _name_of(draft: Path) -> str:
    return draft.name[1:].removesuffix(_DRAFT)


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
