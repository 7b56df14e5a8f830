"""Results laid out for people. Nothing here computes engineering, and each format is imported only when asked for."""

import os
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from designopt.errors import Fault, InputError
from designopt.output import write_whole

if TYPE_CHECKING:
    from designopt.checker.results import Result

__all__ = ["EXTENSIONS", "require_format", "write_report"]

# Each is a module of `formats` with `render(result) -> bytes`.
_FORMATS = {".html": "html", ".md": "markdown", ".pdf": "pdf", ".docx": "word", ".xlsx": "workbook", ".dxf": "dxf"}
EXTENSIONS = tuple(_FORMATS)


def require_format(path: Path) -> None:
    """Refuses a name whose extension is no kind of report."""
    if path.suffix.lower() not in _FORMATS:
        fix = "end it in one of " + ", ".join(_FORMATS)
        raise InputError(Fault(f"the name does not say what kind of report to write; {fix}", str(path)))


def write_report(result: "Result", path: str | os.PathLike[str]) -> None:
    """Writes a report of the kind that the extension names: .html, .md, .pdf, .docx, .xlsx or .dxf."""
    from designopt.checker.input_files import require_safe_output
    from designopt.reports import branding

    path = Path(path)
    require_format(path)
    require_safe_output(path, result.plant)
    branding.require_apart(result.plant, path)
    writer = import_module(f"{__name__}.formats.{_FORMATS[path.suffix.lower()]}")
    write_whole(path, writer.render(result))
