"""A PDF, set by Typst, which carries its own fonts and needs no system library."""

import re
import tempfile
from pathlib import Path

import typst

from designopt.checker.results import Result
from designopt.errors import Fault, InputError
from designopt.output import write_failure
from designopt.reports import branding
from designopt.reports.content.compose import compose
from designopt.reports.document import Document, one_line
from designopt.reports.formats.templating import fill
from designopt.reports.graphics.svg import svg

_FONT = "Libertinus Serif"
# Beyond Latin, Greek, Cyrillic and the signs of mathematics, Typst's own fonts run out.
_NEEDS_SYSTEM_FONTS = re.compile("[^\u0000-\u04ff\u1d00-\u22ff]")


def render(result: Result) -> bytes:
    """The report as a PDF."""
    report, folder = compose(result), branding.templates(result.plant)
    source = fill("report.typ", report, folder, _content, {"literal": _literal})
    try:
        return _typeset(source, report, folder)
    except OSError as error:
        raise write_failure("the temporary folder", error) from None
    except typst.TypstError as error:
        if report.logo and "decode" in error.message:
            raise InputError(result.plant.fault("the picture is damaged; save it again", "report", "logo")) from None
        if folder:
            fix = "mend report.typ, or remove it to use the bundled one"
            raise InputError(Fault(f"Typst says: {one_line(error.message)}; {fix}", str(folder))) from None
        raise


def _typeset(source: str, report: Document, templates: Path | None) -> bytes:
    # Typst can read nothing outside this folder.
    with tempfile.TemporaryDirectory() as name:
        root = Path(name)
        (root / "report.typ").write_text(source, encoding="utf-8")
        _write_pictures(report, root)
        return typst.compile(
            root / "report.typ",
            root=root,
            font_paths=[templates] if templates else [],
            ignore_system_fonts=not (templates or _NEEDS_SYSTEM_FONTS.search(source)),
        )


def _write_pictures(report: Document, root: Path) -> None:
    if report.logo:
        (root / f"logo.{report.logo.format}").write_bytes(report.logo.content)
    for picture in report.pictures:
        (root / f"figure-{picture.number}.svg").write_text(svg(picture.sketch, picture.title, _FONT), encoding="utf-8")


def _literal(text: object) -> str:
    """A Typst string, for use in code."""
    return '"' + one_line(str(text)).replace("\\", "\\\\").replace('"', '\\"') + '"'


def _content(text: str) -> str:
    """For use in markup, where a string is printed and never parsed."""
    return f"#{_literal(text)};"
