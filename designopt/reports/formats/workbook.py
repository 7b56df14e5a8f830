"""A workbook: numbers as numbers, with their units beside them, and text that can never be a formula."""

import datetime
import io
import math
import zipfile
from collections.abc import Sequence

from openpyxl import Workbook
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.worksheet import Worksheet
from openpyxl.writer.excel import ExcelWriter

from designopt.checker.results import Result
from designopt.reports.content.workbook_tables import workbook_tables
from designopt.reports.document import Cell, Table, one_line

_EPOCH = datetime.datetime(1980, 1, 1)  # the earliest that a zip file can hold, so that no clock is in the bytes
_TONES = {"fail": "B3261E", "unknown": "855400", "pass": "17663F", "waived": "5C3F99"}
_HEAD_FONT, _HEAD_FILL = Font(name="Calibri", bold=True, color="FFFFFF"), PatternFill("solid", fgColor="17395C")
_RULED = Border(bottom=Side("thin", color="D5DAE0"))
_WRAPPED, _TOP = Alignment(vertical="top", wrap_text=True), Alignment(vertical="top")
_WIDEST = 70  # characters
_MOST_STYLED = 2000  # rows; a long record is left plain, which is many times quicker


def render(result: Result) -> bytes:
    """The report as an .xlsx file."""
    book = Workbook()
    book.remove(book.worksheets[0])
    for table in workbook_tables(result):
        _fill(book.create_sheet(table.title), table)
    book.properties.creator, book.properties.created, book.properties.modified = "designopt", _EPOCH, _EPOCH
    draft = io.BytesIO()
    ExcelWriter(book, zipfile.ZipFile(draft, "w")).save()
    return _undated(draft)


def _fill(sheet: Worksheet, table: Table) -> None:
    for number, column in enumerate(table.columns, 1):
        head = sheet.cell(1, number, one_line(column.title))
        head.data_type, head.font, head.fill, head.alignment = "s", _HEAD_FONT, _HEAD_FILL, _WRAPPED
        texts = [row[number - 1].text for row in table.rows[:_MOST_STYLED]]
        width = min(max(10, min(len(column.title), 24), *map(len, texts)), _WIDEST)
        sheet.column_dimensions[get_column_letter(number)].width = width + 3
    for number, row in enumerate(table.rows, 2):
        _fill_row(sheet, number, row, styled=len(table.rows) <= _MOST_STYLED)
    sheet.freeze_panes = "A2"
    sheet.auto_filter.ref = sheet.dimensions if table.records else None
    sheet.print_title_rows = "1:1"
    sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
    sheet.page_setup.fitToPage = True


def _fill_row(sheet: Worksheet, number: int, row: Sequence[Cell], styled: bool) -> None:
    for column, cell in enumerate(row, 1):
        written = sheet.cell(number, column)
        if cell.number is not None:
            written.value = float(f"{cell.number:.12g}")
        elif cell.text:
            written.value = one_line(cell.text)
            written.data_type, written.quotePrefix = "s", cell.text[0] in "=+-@"
        if not styled:
            continue
        written.border, written.alignment = _RULED, _WRAPPED if cell.number is None else _TOP
        if cell.style == "bar" and cell.number is not None:
            written.number_format = _percentage(cell.number)
        if cell.style in ("strong", "status"):
            written.font = Font(name="Calibri", bold=True, color=_TONES.get(cell.tone or "", "000000"))


def _percentage(utilization: float) -> str:
    """With the decimals that tell it from 100 %."""
    gap = abs(100 * utilization - 100)
    return "0." + "0" * (max(1, -math.floor(math.log10(gap))) if gap > 1e-7 else 1) + "%"


def _undated(archive: io.BytesIO) -> bytes:
    packed = io.BytesIO()
    with zipfile.ZipFile(archive) as source, zipfile.ZipFile(packed, "w") as target:
        for name in source.namelist():
            target.writestr(zipfile.ZipInfo(name), source.read(name), zipfile.ZIP_DEFLATED)
    return packed.getvalue()
