"""Excel's old .xls workbooks."""

import io
from datetime import timedelta
from pathlib import Path

import xlrd

from designopt.readers.sheet import Cell, Cells, as_percent, check_extent, is_percent_format


class XlsBook:
    """An .xls workbook. It is read with xlrd, which gives the formats and error values that calamine does not."""

    def __init__(self, content: bytes, path: Path) -> None:
        self._path = path
        self._book = xlrd.open_workbook(
            file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
        )
        self.shown = {sheet.name: not sheet.visibility for sheet in self._book.sheets()}
        self.warning: str | None = (
            "is in the old .xls format, where a formula that was never calculated goes unnoticed; save it as .xlsx"
        )
        codes = {key: code.format_str or "" for key, code in self._book.format_map.items()}
        self._codes = [codes.get(style.format_key, "") for style in self._book.xf_list]
        self._percents = [is_percent_format(code) for code in self._codes]

    def cells(self, name: str) -> Cells:
        """The cells of one sheet. Raises InputError if it is past a limit."""
        sheet = self._book.sheet_by_name(name)
        check_extent(self._path, sheet.nrows, sheet.ncols)
        return Cells(
            [[self._shown(cell) for cell in row] for row in sheet.get_rows()],
            hidden_rows={index + 1 for index, row in sheet.rowinfo_map.items() if row.hidden},
            hidden_columns={index for index, column in sheet.colinfo_map.items() if column.hidden},
            merged=[(top, left, below - 1, beyond - 1) for top, below, left, beyond in sheet.merged_cells],
        )

    def _shown(self, cell: xlrd.sheet.Cell) -> Cell:
        style = cell.xf_index or 0
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(int(cell.value), "#ERROR!")
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return str(bool(cell.value))
        if cell.ctype == xlrd.XL_CELL_NUMBER:
            return as_percent(float(cell.value)) if self._percents[style] else float(cell.value)
        if cell.ctype != xlrd.XL_CELL_DATE:
            return str(cell.value)
        days = float(cell.value)
        if days <= 1 or "[h" in self._codes[style].lower():
            return timedelta(seconds=round(days * 86400))
        return xlrd.xldate_as_datetime(days, self._book.datemode)
