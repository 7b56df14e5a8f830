"""A table's rows of data. Every other row below the header that is not empty is left out with a word."""

import re
from collections.abc import Sequence
from operator import itemgetter

from designopt.errors import quoted
from designopt.readers.headings import tidy
from designopt.readers.sheet import Cell, cell_at, letters, text_of
from designopt.readers.table import Column, Table, some

_LONG = 1000  # rows
_FEW_OTHERS = 6  # columns
_SUMMARY = re.compile(
    r"(?:(?:grand|sub|overall|annual|monthly)[ -]?)?"
    r"(?:totals?\b.{0,40}|sum|summe|gesamt|average|avg\.?|mean|median|min(?:imum)?\.?|max(?:imum)?\.?|.{1,30} total):?",
    re.IGNORECASE,
)
_REMARK = re.compile(r"total (?!for\b|of\b|flow|month|week|year|to\b)[^\W\d]", re.IGNORECASE)  # "Total power cut"
_NOTE = re.compile(r"# |```|\*|(?:notes?|source|remarks?|comments?|generated|exported|printed|end of)\b", re.IGNORECASE)
_REMARKS = re.compile(r"notes?\b|remarks?\b|comments?\b|observations?\b", re.IGNORECASE)
_SPLIT_NUMBER = re.compile(r"(?P<thousands>\d{1,3},\d{3}(?:\.\d+)?)|\d+,\d+")

Filter = tuple[Column, Sequence[str]]  # a column, and the values in it that keep a row


def cells_of(table: Table, *columns: Column) -> list[list[Cell]]:
    """The cells of columns that were not wanted at first, for each row of data."""
    if not columns:
        return []
    if table.whole_rows is None:
        numbers = set(table.rows)
        table.whole_rows = {number: cells for number, cells in table.sheet.rows() if number in numbers}
    rows = [table.whole_rows[number] for number in table.rows]
    return [[cell_at(cells, column.index) for cells in rows] for column in columns]


def filled_down(cells: Sequence[Cell]) -> list[Cell]:
    """The cells, each empty one as the one above it, where a sheet writes a date or a name only when it changes."""
    above: Cell = ""
    return [above := above if cell == "" else cell for cell in cells]


def read_rows(
    table: Table, after: int, width: int, most: int, filters: Sequence[Filter] = (), header: Sequence[Cell] = ()
) -> None:
    """Fill the table's columns from the rows below its header. Where a `header` is given, it may come again."""
    columns = table.all_columns
    indexes = [column.index for column in columns]
    needed = max(indexes) + 1
    pick = itemgetter(*indexes) if len(indexes) > 1 else itemgetter(slice(needed - 1, needed))
    picked: list[Cell] = []
    lengths: dict[int, int] = {}
    short: dict[int, int] = {}  # by their numbers, the lengths of the rows that are shorter than the header
    # A few other columns are kept for a second look. Many would take more memory than reading them again takes time.
    table.whole_rows = {} if 0 < len(table.others) <= _FEW_OTHERS else None
    last_lead: Cell = ""
    sorter = _Sorter(table, filters, header)
    for number, cells in table.sheet.rows():
        if number <= after:
            continue
        length = len(cells)
        if length < needed:
            cells = cells + [""] * (needed - length)
        row = pick(cells)
        lead, first = cells[0], row[0]
        # Deep in a long record, a row that starts with a number or a date is data; the full test would be slow.
        is_plain = len(table.rows) > _LONG and (type(first) is not str or first[:1].isdigit())
        if is_plain and type(lead) is str and not lead[:1].isdigit():
            is_plain = lead == last_lead  # a site's name, which the row before has too
        if not is_plain and not sorter.is_data(number, cells, row):
            continue
        last_lead = lead
        if length != width:
            _check_length(table, number, cells[:length], width)
            if length < width:
                short[number] = length
        if filters and not sorter.is_kept(number, cells):
            continue
        lengths.setdefault(length, number)
        table.rows.append(number)
        if table.whole_rows is not None:
            table.whole_rows[number] = cells
        picked += row
        if len(table.rows) > most:
            raise table.refusal(f"has more than the limit of {most:,} rows for a table of its kind; keep fewer")
    if len(lengths) > 1 and max(lengths) > width and not table.faults:
        table.fault(_too_many(table), lengths[max(lengths)])
    for offset, column in enumerate(columns):
        column.cells = picked[offset :: len(indexes)]
    sorter.report()
    _warn_of_unseen(table)
    if table.sheet.separator and not table.sheet.turned and table.rows:
        _check_alignment(table, short)


class _Sorter:
    """Tells the rows of data from the rest, and keeps account of the rest."""

    def __init__(self, table: Table, filters: Sequence[Filter], header: Sequence[Cell]) -> None:
        self.table = table
        self.header = [text for cell in header if (text := text_of(cell))]
        self.filters = [(column, values, {_plain(value) for value in values}) for column, values in filters]
        self.seen: list[dict[str, str]] = [{} for _ in filters]  # each text in a filter's column, and its plain form
        self.left_out: dict[str, list[int]] = {}  # rows, by the reason
        self.filtered = 0

    def is_data(self, number: int, cells: list[Cell], row: Sequence[Cell]) -> bool:
        filled = [text for cell in cells if (text := text_of(cell))]
        if not filled:
            return False
        used = [text for cell in row if (text := text_of(cell))]
        if len(filled) == 1 and _NOTE.match(filled[0]):
            self.table.notes.append((number, cells))
            return self._leave_out(number, "was taken for a note")
        if not used:
            return self._leave_out(number, "has nothing in the columns that are read")
        if filled == self.header:
            return self._leave_out(number, "repeats the header")
        # In another column beside a sample's own time or date, "max" is a remark.
        labels = filled
        if text_of(row[0]):
            is_remark = _REMARK.match(filled[0]) and "date" in self.table.columns
            labels = used if is_remark or filled[0][:3].lower() in ("max", "min") else [*used, filled[0]]
        if self.table.has_labels:
            labels = [text_of(row[0])]
        if label := next((text for text in labels if _SUMMARY.fullmatch(text)), None):
            self.table.warn(f"{quoted(label)} was taken for a summary of the other rows, and left out", number)
            return False
        return True

    def is_kept(self, number: int, cells: list[Cell]) -> bool:
        for (column, _, wanted), seen in zip(self.filters, self.seen, strict=True):
            text = text_of(cell_at(cells, column.index))
            if text not in seen:
                seen[text] = _plain(text)
            if seen[text] not in wanted:
                self.filtered += 1
                return False if text else self._leave_out(number, _untested(column))
        return True

    def report(self) -> None:
        table = self.table
        for reason, rows in self.left_out.items():
            table.warn(f"{table.row_list(rows)} {reason}, and was left out")
        for (column, values, _), seen in zip(self.filters, self.seen, strict=True):
            if len(blank := self.left_out.get(_untested(column), [])) > len(table.rows) > 0:
                table.fault("is empty in most rows, so where cannot test them; fill it in", blank[0], column)
            if seen and (absent := [value for value in values if _plain(value) not in seen.values()]):
                has = some([quoted(text, 30) for text in seen if text])
                table.fault(f"no row has {quoted(absent[0])}; set where to one of: {has}", column=column)
        if self.filters:
            tests = [
                f"{quoted(column.heading)} is {' or '.join(map(quoted, kept))}" for column, kept, _ in self.filters
            ]
            counts = f"{len(table.rows):,} of {len(table.rows) + self.filtered:,}"
            table.assume(f"only the rows where {' and '.join(tests)} were read ({counts})")

    def _leave_out(self, number: int, reason: str) -> bool:
        self.left_out.setdefault(reason, []).append(number)
        return False


def _untested(column: Column) -> str:
    return f"has no {quoted(column.heading)} for where to test"


def _plain(text: str) -> str:
    """A value as it is compared: in any case, and a number without the zeros that a spreadsheet drops."""
    text = " ".join(tidy(text).casefold().split()) or text
    return text.lstrip("0") or "0" if text.isdigit() else text


def _warn_of_unseen(table: Table) -> None:
    """What the sheet does not show is read all the same: a filter hides rows that belong to the table."""
    if table.sheet.cells is None:
        return
    cells = table.sheet.cells()
    rows, columns = table.rows, [column.index for column in table.all_columns]
    if table.sheet.turned:
        rows, columns = [index + 1 for index in columns], [number - 1 for number in rows]
    if hidden := [number for number in rows if number in cells.hidden_rows]:
        table.warn(f"row {some(hidden)} is hidden, and was read like the rest; delete it if it does not belong")
    if hidden := [index for index in columns if index in cells.hidden_columns]:
        table.warn(f"column {some([letters(index) for index in hidden])} is hidden, and was read like the rest")
    read = set(rows)
    if shared := [
        f"{letters(at)}{number}" for number, at in sorted(cells.repeated) if at in columns and number in read
    ]:
        table.warn(f"cell {some(shared)} is merged with the one above, so each of these rows has that whole value")


def _check_length(table: Table, number: int, cells: list[Cell], width: int) -> None:
    if table.sheet.separator == " " and len(cells) < width:
        table.fault("has fewer cells than the header, and spaces do not show which is empty; write - there", number)
    elif table.sheet.separator and any(map(text_of, cells[width:])):
        table.fault(_too_many(table), number)


def _check_alignment(table: Table, short: dict[int, int]) -> None:
    """A comma in a number, or a cell left out, shifts the rest of its row. A last column that is empty hides that."""
    read = {column.index: column for column in table.all_columns}
    for after in table.others if table.sheet.separator == "," else ():
        if after.index - 1 in read and _REMARKS.match(after.heading):
            column, tails = read[after.index - 1], cells_of(table, after)[0]
            for row, head, tail in zip(table.rows, column.cells, tails, strict=True):
                if tail and (found := _SPLIT_NUMBER.fullmatch(whole := f"{head},{tail}")):
                    fix = "if it is one number, remove its comma or quote it; if not, begin the remark with a word"
                    tell = table.fault if found["thousands"] else table.warn
                    tell(f"{quoted(whole)} runs on into {after.label}; {fix}", row, column)
                    return
    if not short or len(short) > len(table.rows) / 2:
        return
    rows = (cells for number, cells in table.sheet.rows() if number >= table.rows[0] and number not in short)
    whole_row = next(rows)
    last = max((at for at, cell in enumerate(whole_row) if re.fullmatch(r"-?[\d.,]+", text_of(cell))), default=0)
    if cut := [number for number, length in short.items() if max(read) < length <= last]:
        table.warn(f"row {some(cut)} has fewer cells than the rest; check that none is left out or cut short")


def _too_many(table: Table) -> str:
    if table.sheet.separator == ",":
        return "has more cells than the header; if a number or a note has a comma in it, remove that or quote the cell"
    return "has more cells than the header; give every column a heading, and separate the cells in one way"
