"""A workbook: numbers with their units beside them, formulas that store their values, and text that stays text."""

import io
import math
from collections.abc import Sequence
from itertools import groupby
from typing import Any

import xlsxwriter
from xlsxwriter.utility import xl_range, xl_rowcol_to_cell

from designopt.checker.results import Result
from designopt.reports.content.findings import STATUS_WORDS
from designopt.reports.content.workbook.formulas import CHANGED, STALE, LiveCell
from designopt.reports.content.workbook.sheets import Sheet, workbook_sheets
from designopt.reports.document import TONE_COLOURS, Cell, one_line
from designopt.reports.formats.archive import EPOCH, undated

_HEAD = {
    "bold": True,
    "font_color": "#FFFFFF",
    "bg_color": "#17395C",
    "align": "center",
    "valign": "top",
    "text_wrap": True,
}
_INPUT = {"bg_color": "#FFF6D6", "font_color": "#0000FF"}
_STALE = {"font_strikeout": True, "font_color": "#8A939D"}
_WORD_COLOURS = {
    **{word: TONE_COLOURS[status] for status, word in STATUS_WORDS.items()},
    **dict.fromkeys((STALE, "Incomplete", "Unfinished"), TONE_COLOURS["unknown"]),
    "No design": TONE_COLOURS["fail"],
}
_WIDEST = 70  # characters
_LINE, _TALLEST = 15, 409  # points, of a row
_MOST_STYLED = 2000  # rows; a longer record is left plain, which is quicker


def render(result: Result) -> bytes:
    """The report as an .xlsx file."""
    draft = io.BytesIO()
    book = xlsxwriter.Workbook(draft, {"in_memory": True})
    book.set_properties({"author": "designopt", "created": EPOCH})
    writer = _Writer(book)
    for sheet in workbook_sheets(result):
        writer.write(sheet)
    book.close()
    return undated(draft)


class _Writer:
    def __init__(self, book: Any) -> None:
        self._book = book
        self._formats: dict[tuple[Any, ...], Any] = {}

    def _format(self, **properties: Any) -> Any:
        key = tuple(properties.items())
        if key not in self._formats:
            self._formats[key] = self._book.add_format(properties)
        return self._formats[key]

    def write(self, sheet: Sheet) -> None:
        table, page = sheet.table, self._book.add_worksheet(sheet.table.title)
        widths, styled = [], len(table.rows) <= _MOST_STYLED
        for index, column in enumerate(table.columns):
            cells = [row[index] for row in table.rows]
            _write_text(page, 0, index, column.title, self._format(**_HEAD))
            lengths = (len(cell.text) for cell in cells[:_MOST_STYLED])
            widths.append(min(max(10, min(len(column.title), 24), *lengths), _WIDEST))
            page.set_column(index, index, widths[-1] + 4)
            for number, cell in enumerate(cells, 1):
                self._write_cell(
                    page, number, index, cell, self._format(**_look(cell, sheet.rounded)) if styled else None
                )
            self._colour_statuses(page, index, cells)
            if column.title in sheet.goes_stale:
                self._strike_when_stale(page, index, cells)
        # Not every program makes a row tall enough for text that wraps.
        texts = [[column.title for column in table.columns], *([cell.text for cell in row] for row in table.rows)]
        for number, row in enumerate(texts if styled else texts[:1]):
            lines = max(math.ceil(len(text) / width) for text, width in zip(row, widths, strict=True))
            if lines > 1:
                page.set_row(number, min(_LINE * lines, _TALLEST))
        page.freeze_panes(1, 0)
        if table.records:
            page.autofilter(0, 0, len(table.rows), len(table.columns) - 1)
        page.repeat_rows(0)
        page.set_landscape()
        page.fit_to_pages(1, 0)

    def _write_cell(self, page: Any, row: int, column: int, cell: Cell, look: Any) -> None:
        number = None if cell.number is None else float(f"{cell.number:.12g}")
        if isinstance(cell, LiveCell) and cell.formula:
            page.write_formula(row, column, f"={cell.formula}", look, cell.text if number is None else number)
        elif number is not None:
            page.write_number(row, column, number, look)
        else:
            _write_text(page, row, column, cell.text, look)
        if isinstance(cell, LiveCell) and cell.name:
            self._book.define_name(cell.name, f"='{page.name}'!{xl_rowcol_to_cell(row, column, True, True)}")
        if isinstance(cell, LiveCell) and cell.is_input and (number or 0) >= 0:
            whole = cell.name.startswith(("count_", "trays_"))
            message = f"Give a {'whole ' if whole else ''}number that is not negative, without its unit."
            rule = {"validate": "integer" if whole else "decimal", "criteria": ">=", "value": 0}
            page.data_validation(row, column, row, column, rule | {"error_message": message})

    def _colour_statuses(self, page: Any, column: int, cells: Sequence[Cell]) -> None:
        """By its word, so that the colour follows a status that changes."""
        rows = [number for number, cell in enumerate(cells, 1) if cell.style == "status"]
        for word, colour in _WORD_COLOURS.items() if rows else ():
            rule = {
                "type": "cell",
                "criteria": "==",
                "value": f'"{word}"',
                "format": self._format(font_color=f"#{colour}"),
            }
            page.conditional_format(rows[0], column, rows[-1], column, rule)

    def _strike_when_stale(self, page: Any, column: int, cells: Sequence[Cell]) -> None:
        ranges = []
        for fixed, run in groupby(
            enumerate(cells, 1), lambda pair: not (isinstance(pair[1], LiveCell) and pair[1].follows)
        ):
            rows = [number for number, _ in run]
            if fixed:
                ranges.append(xl_range(rows[0], column, rows[-1], column))
        if ranges:
            rule = {"type": "formula", "criteria": f"={CHANGED}>0", "format": self._format(**_STALE)}
            page.conditional_format(ranges[0], rule | {"multi_range": " ".join(ranges)})


def _write_text(page: Any, row: int, column: int, text: str, look: Any) -> None:
    text = one_line(text)
    if not text:
        page.write_blank(row, column, None, look)
    elif text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter would take this for its own markup of rich text. In pieces it is escaped.
        page.write_rich_string(row, column, text[0], text[1], text[2:], *([look] if look else []))
    else:
        page.write_string(row, column, text, look)


def _look(cell: Cell, rounded: bool) -> dict[str, Any]:
    look: dict[str, Any] = {"valign": "top", "bottom": 1, "bottom_color": "#D5DAE0"}
    is_formula = isinstance(cell, LiveCell) and cell.formula
    if cell.number is None:
        look |= {
            "text_wrap": True,
            "indent": 1,
            "align": "left",
            "quote_prefix": not is_formula and cell.text.startswith(("=", "+", "-", "@")),
        }
    elif cell.style == "bar":
        look["num_format"] = _percentage(cell.number)
    elif rounded and cell.number != round(cell.number, 2):
        decimals = max(3 - math.floor(math.log10(abs(cell.number))), 0)
        look["num_format"] = f"#,##0.{'0' * min(decimals, 12)}" if decimals else "#,##0"
    if cell.style in ("strong", "status"):
        look["bold"] = True
    return look | _INPUT if isinstance(cell, LiveCell) and cell.is_input else look


def _percentage(utilization: float) -> str:
    """With the decimals that tell it from 100 %."""
    gap = abs(100 * utilization - 100)
    return "0." + "0" * (max(1, -math.floor(math.log10(gap))) if gap > 1e-7 else 1) + "%"
