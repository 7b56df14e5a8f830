"""A PDF, set by Typst, which needs no system library."""

import re
from contextlib import nullcontext
from pathlib import Path

import typst

from designopt.checker.results import Result
from designopt.errors import Fault, InputError
from designopt.reports import branding
from designopt.reports.content.compose import compose
from designopt.reports.document import Cell, Table, one_line
from designopt.reports.formats.column_widths import column_widths
from designopt.reports.formats.templating import fill
from designopt.reports.formats.typesetting import no_downloads, picture_files, typeset

_TEXT_WIDTH = 505  # points, on A4
# A user's own quotation marks are escaped, so a name cannot match this.
_PACKAGE = re.compile(r'\b(?:import|include)[\s(]*"(@[^"\n]*)"')


def render(result: Result) -> bytes:
    """The report as a PDF."""
    report, folder = compose(result), branding.templates(result.plant)
    source = fill("report.typ", report, folder, _content, {"literal": _literal, "widths": _widths})
    files = picture_files(report.pictures)
    if report.logo:
        files[f"logo.{report.logo.format}"] = report.logo.content
    own_files = branding.typst_files(result.plant)
    for text in (source, *(own_files[name].decode(errors="replace") for name in own_files if name.endswith(".typ"))):
        if package := _PACKAGE.search(text):
            raise _package_refusal(f"the Typst package {package[1]}", folder)
    try:
        with no_downloads() if folder else nullcontext():
            pdf: bytes = typeset(source, files | own_files, folder)
    except typst.TypstError as error:
        if re.match("failed to download package|package not found", error.message):
            raise _package_refusal("a Typst package", folder) from None
        if report.logo and "decode" in error.message and not own_files:
            raise InputError(result.plant.fault("the picture is damaged; save it again", "report", "logo")) from None
        if folder:
            problem = re.sub(r" \(searched at .*[/\\]report[/\\](.*)\)", r": \1", one_line(error.message))
            fix = "mend report.typ and the files that it names, or remove it to use the bundled one"
            raise InputError(Fault(f"Typst says: {problem}; {fix}", str(folder))) from None
        raise
    return pdf


def _package_refusal(package: str, folder: Path | None) -> InputError:
    problem = f"a template loads {package}, and a report fetches nothing"
    return InputError(Fault(f"{problem}; copy its files into this folder, and import those", str(folder)))


def _literal(text: object) -> str:
    """A Typst string, for use in code."""
    return '"' + one_line(str(text)).replace("\\", "\\\\").replace('"', '\\"') + '"'


def _widths(table: Table) -> str:
    """A Typst array. The letters of the PDF are narrower than those that are measured."""
    widths = column_widths(table, _TEXT_WIDTH * (0.68 if table.narrow else 1), 6.9 if table.dense else 7.2, _drawn)
    return f"({''.join(f'{width:.1f}, ' for width in widths)})"


def _drawn(cell: Cell) -> float:
    """The width in points of a status, or of a bar with its figure, as style.typ draws them."""
    return {"status": 44, "bar": 42 + 4.3 * len(cell.text)}.get(cell.style, 0)


def _content(text: str) -> str:
    """For use in markup, where a string is printed and never parsed."""
    return f"#{_literal(text)};"
