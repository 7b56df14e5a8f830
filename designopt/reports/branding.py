"""A firm's own logo and templates, as a spec's [report] names them."""

import hashlib
import os
import re
from contextlib import suppress
from pathlib import Path
from typing import Literal

from designopt import limits
from designopt.checker.input_files import TEMPLATE_SUFFIXES
from designopt.errors import Fault, InputError, quoted
from designopt.readers.file_names import find_file, is_litter
from designopt.reports.document import Logo
from designopt.spec.plant import Plant

# The bytes with which a picture of each format starts and ends.
_PICTURES: dict[Literal["png", "jpeg"], tuple[bytes, bytes]] = {
    "png": (b"\x89PNG\r\n\x1a\n", b"IEND"),
    "jpeg": (b"\xff\xd8\xff", b"\xff\xd9"),
}
_QUOTED = re.compile(r"""(?=["']([^"'\n]{1,300})["'])""")


def logo(plant: Plant) -> Logo | None:
    """The logo that the spec names, if any. Refuses a file that is no whole PNG or JPEG."""
    name = plant.report.logo
    if name is None:
        return None
    path = find_file(plant._source.folder / name)
    try:
        if not path.is_file():
            raise _refusal(plant, "logo", "is not a file; give its path from the spec's folder")
        if path.stat().st_size > limits.DOCUMENT_BYTES:
            raise _refusal(plant, "logo", f"is over {limits.DOCUMENT_BYTES / 1e6:g} MB; save a smaller copy")
        content = path.read_bytes()
    except OSError as error:
        raise _refusal(plant, "logo", f"cannot be read ({error.strerror})") from None
    for kind, (start, end) in _PICTURES.items():
        if content.startswith(start):
            if end not in content:
                raise _refusal(plant, "logo", "is damaged or cut short; save it again")
            return Logo(kind, content)
    raise _refusal(plant, "logo", "is not a PNG or JPEG picture; save it as one")


def templates(plant: Plant) -> Path | None:
    """The folder of the firm's own templates, if the spec names one."""
    name = plant.report.templates
    if name is None:
        return None
    folder = find_file(plant._source.folder / name)
    try:
        if folder.is_dir():
            return folder
    except OSError as error:
        raise _refusal(plant, "templates", f"cannot be read ({error.strerror})") from None
    raise _refusal(plant, "templates", "is not a folder; give its path from the spec's folder")


def word_template(plant: Plant) -> Path | None:
    """The firm's own Word file, if its folder of templates has one."""
    folder = templates(plant)
    try:
        files = _template_files(folder) if folder else []
    except OSError as error:
        raise _refusal(plant, "templates", f"cannot be read ({error.strerror})") from None
    own = next((path for path in files if path.name.lower() == "report.docx"), None)
    others = [path for path in files if path.suffix.lower() == ".docx"]
    if folder and own is None:
        others += [path for path in sorted(folder.glob("report.do*")) if path.is_file()]
        if others:
            fix = "save it as a Word Document called report.docx, or move it out of the folder of templates"
            raise InputError(Fault(f"would not be used for the report's styles; {fix}", str(others[0])))
    return own


def typst_files(plant: Plant) -> dict[str, bytes]:
    """The pictures and other files that the firm's Typst templates name, by their path inside its folder."""
    folder = templates(plant)
    if folder is None:
        return {}
    found: dict[str, bytes] = {}
    try:
        sources = [path for path in _template_files(folder.resolve()) if path.name in ("report.typ", "style.typ")]
        for source in sources:  # the list grows as it is walked
            for path in _named_in(source, folder):
                name = path.relative_to(folder.resolve()).as_posix()
                if name not in (*found, "report.typ", "style.typ"):
                    found[name] = path.read_bytes()
                    sources += [path] if path.suffix == ".typ" else []
    except OSError as error:
        raise _refusal(plant, "templates", f"cannot be read ({error.strerror})") from None
    return found


def _named_in(source: Path, folder: Path) -> list[Path]:
    """The files inside the folder whose path the source has in quotation marks. Typst starts "/" at the folder."""
    files, top = [], folder.resolve()
    for name in _QUOTED.findall(source.read_text(encoding="utf-8", errors="replace")):
        path = Path(os.path.normpath(top / name[1:] if name.startswith("/") else source.parent / name))
        with suppress(OSError, ValueError):
            if path.is_relative_to(top) and path.is_file():
                files.append(path)
    return files


def _template_files(folder: Path) -> list[Path]:
    paths = sorted(folder.iterdir())
    return [
        path for path in paths if path.suffix.lower() in TEMPLATE_SUFFIXES and path.is_file() and not is_litter(path)
    ]


def require_apart(plant: Plant, path: Path) -> None:
    """Refuses a report in the folder of templates, where it could replace one or be taken for one by the next run."""
    target = path.resolve()
    folder = templates(plant) if target.suffix.lower() in TEMPLATE_SUFFIXES else None
    if folder and folder.samefile(target.parent):
        fix = "write it elsewhere, or give the templates a folder of their own"
        raise InputError(Fault(f"is in the folder that report.templates names; {fix}", str(path)))


def digests(plant: Plant) -> dict[str, str]:
    """The SHA-256 of the logo, the templates and their files, by name: they can change what a report says."""
    picture, folder = logo(plant), templates(plant)
    contents = {str(plant.report.logo): picture.content} if picture else {}
    if folder:
        try:
            contents |= {f"{folder.name}/{path.name}": path.read_bytes() for path in _template_files(folder)}
        except OSError as error:
            raise _refusal(plant, "templates", f"cannot be read ({error.strerror})") from None
        contents |= {f"{folder.name}/{name}": content for name, content in typst_files(plant).items()}
    return {name: hashlib.sha256(content).hexdigest() for name, content in contents.items()}


def _refusal(plant: Plant, key: str, problem: str) -> InputError:
    return InputError(plant.fault(f"{quoted(getattr(plant.report, key))} {problem}", "report", key))
