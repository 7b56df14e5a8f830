"""A sheet's header: which row it is, and which of its cells head the wanted columns."""

import re
from dataclasses import dataclass, field
from itertools import islice

from designopt import limits
from designopt.readers.cells import is_missing
from designopt.readers.headings import LOOSE, NAMED, Heading, is_about_other, is_called, read_heading, unit_of, words
from designopt.readers.layout import Layout
from designopt.readers.marks import is_mark
from designopt.readers.sheet import Cell, Row, Sheet, cell_at, text_of
from designopt.readers.source import ColumnName, TableSource
from designopt.readers.table import Column
from designopt.readers.timestamps import is_date

HEADER_ROWS = 100  # how far down a header is looked for

_CHOSEN = 2 * NAMED  # the closeness of a column that the spec names
_NUMBER = re.compile(r"[-+<>]? ?[.,]?\d[\d\s.,:/eE+%'-]*")
_CLOCK = re.compile(r"\d{1,2}:\d\d")
_WORD = re.compile(r"[^\W\d]{3}")
_TIME_KEYS = ("date", "clock", "elapsed", "time", "day", "month")

Match = tuple[Column, Heading]


@dataclass
class Header:
    """One row read as a header. Its `number` is 0 where the table has none."""

    number: int
    columns: list[Column]  # every cell, each under the heading of its group
    matches: dict[str, list[Match]] = field(default_factory=dict)  # by key, the best; several tie, or are summed
    weaker: dict[str, list[Match]] = field(default_factory=dict)  # by key, those that name it less well

    @property
    def score(self) -> int:
        """How well the row names the wanted columns."""
        return sum(matches[0][1].closeness for matches in self.matches.values())


def top_rows(sheet: Sheet) -> list[Row]:
    """The rows that may hold the header. Of a very wide table they are fewer, since each word takes time to match."""
    top: list[Row] = []
    texts = 0
    for number, cells in islice(sheet.rows(), 10 * HEADER_ROWS):
        if any(map(text_of, cells)):
            top.append((number, cells))
            texts += sum(isinstance(cell, str) and len(cell) > 12 for cell in cells)
            if len(top) == HEADER_ROWS or texts > limits.TABLE_COLUMNS:
                break
    return top


def is_value(cell: Cell) -> bool:
    """Whether a cell is a number, a date or a time, and so no heading."""
    if not isinstance(cell, str):
        return True
    text = cell.strip()
    return len(text) < 60 and (bool(_NUMBER.fullmatch(text)) or (any(map(str.isdigit, text)) and is_date(text)))


def is_data_row(cells: list[Cell]) -> bool:
    """Whether a row has two values or more, as a title with one number has not."""
    return len(list(islice(filter(is_value, cells), 2))) == 2


def chosen_columns(layout: Layout, source: TableSource) -> dict[str, tuple[ColumnName, ...]]:
    """By key, the columns that the spec names."""
    chosen: dict[str, tuple[ColumnName, ...]] = {}
    if source.columns and layout.value_key:
        chosen[layout.value_key] = source.columns
    if source.time_columns and layout.time_key:
        keys = ("date", "clock") if len(source.time_columns) == 2 else (layout.time_key,)
        chosen |= {key: (name,) for key, name in zip(keys, source.time_columns, strict=True)}
    return chosen


def read_headers(top: list[Row], layout: Layout, source: TableSource) -> list[Header]:
    """Each of the top rows as a header, whether or not it has the columns that are needed."""
    chosen = chosen_columns(layout, source)
    return [_read_header(top, at, layout, chosen) for at in range(len(top))]


def no_header(top: list[Row], layout: Layout, source: TableSource) -> tuple[Header, int] | None:
    """The columns of a table that has only values, and the number of the row before its first.

    The spec numbers them. Dates show their own column, and so does the one column of numbers beside them.
    """
    chosen = chosen_columns(layout, source)
    at = next((at for at, (_, cells) in enumerate(top) if is_data_row(cells)), None)
    if at is None or not layout.value_key or any(isinstance(name, str) for names in chosen.values() for name in names):
        return None
    number, cells = top[at]
    if at and sum(map(bool, map(text_of, top[at - 1][1]))) > 1 and not any(map(is_value, top[at - 1][1])):
        return None  # it has headings, though not the ones wanted
    columns = [Column(index, "") for index in range(len(cells))]
    header = Header(0, columns)
    for key, names in chosen.items():
        if all(int(name) <= len(columns) for name in names):
            header.matches[key] = [(columns[int(name) - 1], Heading(_CHOSEN, "", False)) for name in names]
    if layout.time_key == "date" and not source.time_columns:
        _match_dates_by_content(header, [cells])
    spare = [column for column in _unmatched(header) if text_of(cells[column.index])]
    if not source.columns and source.unit and len(spare) == 1:
        header.matches[layout.value_key] = [(spare[0], Heading(_CHOSEN, "", False))]
    return (header, number - 1) if layout.first_set(header.matches) else None


def _read_header(top: list[Row], at: int, layout: Layout, chosen: dict[str, tuple[ColumnName, ...]]) -> Header:
    number, cells = top[at]
    if not any(isinstance(cell, str) and re.match(r"\W*[^\W\d]", cell) for cell in cells):
        return Header(number, [])
    above = top[at - 1][1] if at else []
    groups = _groups(above if at and top[at - 1][0] == number - 1 else [], len(cells))
    header = Header(number, [Column(index, text_of(cell), group=groups[index]) for index, cell in enumerate(cells)])
    for key, names in chosen.items():
        _match_chosen(header, key, names, layout, top[at + 1 : at + 3])
    spoken_for = set(chosen) | ({"elapsed", "year", "month", "day"} if set(chosen) & set(_TIME_KEYS) else set())
    spoken_for |= {"date", "clock"} if "elapsed" in chosen else set()
    found: dict[str, list[Match]] = {}
    for column in _unmatched(header):
        named = _named(column, text_of(cell_at(above, column.index)), layout)
        if named and named[0] not in spoken_for:
            key, text, heading = named
            group = column.group if text == column.heading else ""
            found.setdefault(key, []).append((Column(column.index, text, heading.unit, group=group), heading))
    for key, matches in found.items():
        best = max(heading.rank for _, heading in matches)
        tied = [match for match in matches if match[1].rank == best]
        # A sheet often has the time of day beside the time elapsed, or a sieve's number beside its opening.
        header.matches[key] = [match for match in tied if key in ("time", "diameter") and match[1].has_unit] or tied
        header.weaker[key] = [match for match in matches if match not in header.matches[key]]
    lacks_date = layout.time_key == "date" and not (set(header.matches) | set(chosen)) & (set(_TIME_KEYS) - {"clock"})
    is_data = any(map(is_date if layout.value_key in chosen else is_value, cells))  # a tag may be a number
    if lacks_date and layout.value_key in header.matches and not is_data:
        _match_dates_by_content(header, [below for _, below in top[at + 1 : at + 3]])
    return header


def _groups(above: list[Cell], width: int) -> list[str]:
    """For each column, the heading of its group in the row above: the nearest one at or left of it."""
    texts = [text_of(cell_at(above, index)) for index in range(width)]
    if not any(texts[1:]) or any(map(is_value, above)) or texts[0].endswith(":"):
        return [""] * width  # a title, or a label with its value
    for index in range(2, width):
        texts[index] = texts[index] or texts[index - 1]
    return texts


def _unmatched(header: Header) -> list[Column]:
    taken = {column.index for matches in header.matches.values() for column, _ in matches}
    return [column for column in header.columns if column.index not in taken]


def _match_chosen(header: Header, key: str, names: tuple[ColumnName, ...], layout: Layout, below: list[Row]) -> None:
    matches = []
    for name in names:
        if isinstance(name, int):
            columns = header.columns[name - 1 : name] if _may_head(header, name - 1, below) else []
        else:
            columns = columns_called(name, header.columns)
        if not columns:
            return
        for column in columns:
            unit = unit_of(column.heading, layout.column(key)) or unit_of(column.group, layout.column(key), sure=True)
            matches.append((Column(column.index, column.title, unit), Heading(_CHOSEN, unit, bool(unit))))
    header.matches[key] = matches


def columns_called(name: str, columns: list[Column]) -> list[Column]:
    """The columns with this heading. Only if there are none may its case and unit differ, or its group be in it."""
    exact = [column for column in columns if column.heading == name.strip()]
    whole = exact or [column for column in columns if words(name) and words(column.heading) == words(name)]
    return whole or [column for column in columns if is_called(column.heading, name) or is_called(column.title, name)]


def _may_head(header: Header, index: int, below: list[Row]) -> bool:
    """Whether a row has a heading in this place, and values in the next row or after a row of units."""
    texts = [column.heading for column in header.columns]
    if index >= len(texts) or is_missing(texts[index] or "blank") or is_mark(texts[index]) or is_data_row(list(texts)):
        return False
    if any(map(is_date, texts)) or (not texts[index] and sum(map(bool, texts)) < 2 < len(texts)):
        return False
    return any(any(map(is_value, cells)) for _, cells in below)


def _match_dates_by_content(header: Header, below: list[list[Cell]]) -> None:
    """A column of dates shows what it is, whatever its heading; so do times of day in the next."""
    for cells in below:
        if dated := [column for column in _unmatched(header) if is_date(cell_at(cells, column.index))]:
            header.matches["date"] = [(column, Heading(LOOSE, "", False)) for column in dated]
            for column in _unmatched(header) if "clock" not in header.matches else ():
                if column.index == dated[0].index + 1 and _CLOCK.match(text_of(cell_at(cells, column.index))):
                    header.matches["clock"] = [(column, Heading(LOOSE, "", False))]
            return


def _named(column: Column, upper: str, layout: Layout) -> tuple[str, str, Heading] | None:
    """The wanted column that a cell names: with the cell above it ("Weir" over "length"), in its group, or alone."""
    text = column.heading
    if text[:1].isdigit() and not _WORD.search(text):
        return None
    readings = [(f"{upper} {text}".strip(), NAMED)] if upper and words(upper) != words(text) else []
    if text and column.title != text:
        readings.append((column.title, NAMED))
    for whole, least in (*readings, (text, LOOSE), *((whole, LOOSE) for whole, _ in readings[-1:] if column.group)):
        named = [(w.key, whole, h) for w in layout.wanted if (h := read_heading(whole, w)) and h.closeness >= least]
        if not named:
            continue
        key, _, heading = max(named, key=lambda match: (match[2].closeness, match[2].has_unit))
        if whole == text and column.title != text and key == "flow":
            # "Flow" under "RAS" is another flow, and under "Effluent" it yields to the influent.
            return None if is_about_other(column.group) else (key, column.title, Heading(LOOSE, heading.unit, True))
        if whole != text and least == LOOSE and not heading.has_unit:
            return None
        return key, whole, heading
    return None
