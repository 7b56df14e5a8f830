"""Finding a table in a file: its sheet or separator, its header, its units and its rows of data."""

import hashlib
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from designopt import limits
from designopt.errors import InputError, quoted
from designopt.readers.decoding import is_other_code_page, read_bytes, refusal
from designopt.readers.delimited import splittings
from designopt.readers.headings import LOOSE, NAMED, Heading, Wanted, read_heading, tidy, unit_in, words
from designopt.readers.reading import Reading
from designopt.readers.sheet import Cell, Row, Sheet, letters, text_of
from designopt.readers.table import Column, Table, some
from designopt.units import parse_unit

HEADER_ROWS = 100  # how far down a header is looked for

_LONG = 1000  # rows
_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_SUMMARY = re.compile(
    r"(?:(?:grand|sub|overall|annual|monthly)[ -]?)?"
    r"(?:totals?\b.{0,40}|sum|summe|gesamt|average|avg\.?|mean|median|min(?:imum)?\.?|max(?:imum)?\.?|.{1,30} total):?",
    re.IGNORECASE,
)
_NOTE = re.compile(r"# |```|\*|(?:notes?|source|remarks?|comments?|generated|exported|printed|end of)\b", re.IGNORECASE)


@dataclass(frozen=True)
class Layout:
    """The columns that a table may have, and the sets of them that are enough, the preferred first."""

    wanted: Sequence[Wanted]
    sets: Sequence[Sequence[str]]
    example: str
    most_rows: int


def open_sheets(path: Path | str, sheet: str | None, reading: Reading) -> list[Sheet]:
    """A text is a name as a spec gives it, relative to the reading's folder. A Path is opened as it is."""
    if isinstance(path, str):
        name, path = path, reading.folder / path
    else:
        name = (path.relative_to(reading.folder) if path.is_relative_to(reading.folder) else path).as_posix()
    path = Path(str(path).replace("\\", "/"))  # a spec written on Windows works anywhere
    content = read_bytes(path, limits.TABLE_BYTES)
    reading.digests[name] = hashlib.sha256(content).hexdigest()
    if content.startswith(_WORKBOOK_MARKS):
        from designopt.readers.workbook import sheets

        return sheets(content, path, sheet)
    if sheet is not None:
        reading.warnings.append(
            f"{path.name}: is a text file, which has no sheets; sheet = {quoted(sheet)} is not used"
        )
    if is_other_code_page(content):
        reading.warnings.append(f"{path.name}: was read as Windows-1252, which may garble its words; save it as UTF-8")
    return splittings(content, path)


def read_table(path: Path | str, sheet: str | None, reading: Reading, layout: Layout) -> Table:
    """Open a file and find its one table with this layout. Raises InputError if it has none, or several."""
    return only_table(open_sheets(path, sheet, reading), layout, lambda sheet: find_table(sheet, layout))


def only_table(sheets: list[Sheet], layout: Layout, find: Callable[[Sheet], Table | None]) -> Table:
    """The table in the first splitting of a text that has one, or in the one sheet of a workbook that has."""
    tables = filter(None, map(find, sheets))
    if not (table := next(tables, None)):
        raise _not_found(sheets, layout)
    if table.sheet.name and (other := next(tables, None)):
        first, second = quoted(table.sheet.name), quoted(other.sheet.name)
        raise refusal(table.sheet.path, f"has such a table in both {first} and {second}; choose one: sheet = {first}")
    if not table.rows:
        table.fault("has a header but no rows of data below it", table.header_row)
    table.raise_faults()
    return table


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


def find_table(sheet: Sheet, layout: Layout) -> Table | None:
    """The table under the sheet's best header row, or None if no row has a full set of the layout's columns."""
    top = top_rows(sheet)
    headers = [_matches(top, at, layout) for at in range(len(top))]
    complete = [at for at, found in enumerate(headers) if _first_set(found, layout)]
    if not complete:
        return None
    at = max(complete, key=lambda at: sum(matches[0][1].closeness for matches in headers[at].values()))
    table = Table(sheet, header_row=top[at][0])
    unused = {key for keys in layout.sets for key in keys} - set(_first_set(headers[at], layout))
    for key, matches in headers[at].items():
        if key not in unused:
            table.columns[key] = _column(table, key, matches)
    used = {column.index for column in table.columns.values()}
    table.others = [Column(i, text_of(cell)) for i, cell in enumerate(top[at][1]) if i not in used and text_of(cell)]
    has_units = at + 1 < len(top) and _take_units(table, top[at + 1], layout)
    read_rows(table, after=top[at + has_units][0], width=len(top[at][1]), most=layout.most_rows)
    _take_unit_column(table, layout)
    return table


Matches = dict[str, list[tuple[Column, Heading]]]


def _matches(top: list[Row], at: int, layout: Layout) -> Matches:
    """For each wanted column, the cells of this row that name it best."""
    cells, above = top[at][1], top[at - 1][1] if at else []
    found: Matches = {}
    if any(isinstance(cell, str) and re.match(r"\W*[^\W\d]", cell) for cell in cells):
        for index, cell in enumerate(cells):
            text, upper = text_of(cell), text_of(cell_at(above, index))
            if named := _named(text, upper, layout):
                key, text, heading = named
                found.setdefault(key, []).append((Column(index, text, heading.unit), heading))
    for key, matches in found.items():
        best = max(heading.rank for _, heading in matches)
        tied = [match for match in matches if match[1].rank == best]
        # A sheet often has the time of day beside the time elapsed.
        found[key] = [match for match in tied if key == "time" and match[1].has_unit] or tied
    return found


def _named(text: str, upper: str, layout: Layout) -> tuple[str, str, Heading] | None:
    """The wanted column that a cell names, alone or with the cell above it: "Weir" over "length"."""
    if text[:1].isdigit():
        return None
    for whole, least in ((f"{upper} {text}".strip(), NAMED), (text, LOOSE)):
        named = [(w.key, whole, h) for w in layout.wanted if (h := read_heading(whole, w)) and h.closeness >= least]
        if named and (least == LOOSE or not text or words(upper) != words(text)):
            return max(named, key=lambda match: (match[2].closeness, match[2].has_unit))
    return None


def _first_set(found: Matches, layout: Layout) -> Sequence[str]:
    return next((keys for keys in layout.sets if all(key in found for key in keys)), ())


def _column(table: Table, key: str, matches: list[tuple[Column, Heading]]) -> Column:
    column, heading = matches[0]
    if len(matches) > 1:
        both = some([f"{letters(column.index)} {quoted(column.heading)}" for column, _ in matches], 4)
        table.fault(f"columns {both} could each be the {key}; rename all but the one to be used", table.header_row)
    elif heading.closeness == LOOSE and key not in ("date", "clock"):
        table.warn(f'was read as the {key}; head it "{key}" if that is right', column=column)
    return column


def cell_at(cells: list[Cell], index: int) -> Cell:
    """A row's cell at an index from 0, or an empty cell if the row is shorter."""
    return cells[index] if index < len(cells) else ""


def _take_units(table: Table, row: Row, layout: Layout) -> bool:
    """Whether this is a row of units, which then become those of the columns."""
    number, cells = row
    below = {key: tidy(text_of(cell_at(cells, column.index))) for key, column in table.columns.items()}
    kinds = {wanted.key: wanted.kind for wanted in layout.wanted if wanted.kind and wanted.key in below}
    units = {key: unit_in(below[key], kind) for key, kind in kinds.items()}
    if any(re.match(r"(?!1 ?/ ?[a-zA-Z])[-+.,]?\d", text) for text in below.values()):
        return False
    # Text in brackets is a unit even if it is a wrong one, which matters only where the heading has none.
    bracketed = all(re.fullmatch(r"[(\[].*[)\]]|-?", text) for text in below.values())
    if not bracketed and not any(unit and unit != "-" for unit in units.values()):
        return False
    for key, column in table.columns.items():
        unit, kind = units.get(key), kinds.get(key)
        if kind and unit and unit_in(column.unit, kind) and parse_unit(unit, kind) != parse_unit(column.unit, kind):
            table.fault(f"the unit {quoted(unit)} differs from the heading's; give one unit", number, column)
        column.unit = unit or column.unit or below[key].strip("()[]-")
    return True


def _take_unit_column(table: Table, layout: Layout) -> None:
    """An export may give the unit in a column of its own, the same in every row."""
    given = [other for other in table.others if words(other.heading) in (["unit"], ["units"], ["uom"])]
    for wanted in layout.wanted if given else ():
        column = table.columns.get(wanted.key)
        if column and wanted.kind and not column.unit:
            source = min(given, key=lambda other: abs(other.index - column.index - 0.75))
            units = {text_of(cell) for cell in cells_of(table, source)} - {""}
            if len(units) == 1:
                column.unit = unit_in(tidy(units.pop()), wanted.kind) or ""


def cells_of(table: Table, column: Column) -> list[Cell]:
    """The cells of a column that was not wanted at first."""
    numbers = set(table.rows)
    return [cell_at(cells, column.index) for number, cells in table.sheet.rows() if number in numbers]


def read_rows(table: Table, after: int, width: int, most: int) -> None:
    """Fill the table's columns from the rows below its header."""
    indexes = [column.index for column in table.columns.values()]
    needed = max(indexes) + 1
    picked: list[Cell] = []
    lengths: dict[int, int] = {}
    for number, cells in table.sheet.rows():
        if number <= after:
            continue
        length = len(cells)
        if length < needed:
            cells = cells + [""] * (needed - length)
        row = [cells[index] for index in indexes]
        lead, first = cells[0], row[0]
        # Deep in a long record, a row that starts with a number or a date is data; the full test would be slow.
        plain = (type(lead) is not str or lead[:1].isdigit()) and (type(first) is not str or first[:1].isdigit())
        if not (plain and len(table.rows) > _LONG) and not _is_data(table, number, cells, row):
            continue
        if length != width:
            _check_length(table, number, cells[:length], width)
        lengths.setdefault(length, number)
        table.rows.append(number)
        picked += row
        if len(table.rows) > most:
            raise table.refusal(f"has more than the limit of {most:,} rows for a table of its kind; keep fewer")
    if len(lengths) > 1 and max(lengths) > width and not table.faults:
        table.fault(_too_many(table), lengths[max(lengths)])
    for offset, column in enumerate(table.columns.values()):
        column.cells = picked[offset :: len(indexes)]


def _is_data(table: Table, number: int, cells: list[Cell], row: list[Cell]) -> bool:
    used = [text for cell in row if (text := text_of(cell))]
    if not used:
        return False
    filled = [text for cell in cells if (text := text_of(cell))]
    if len(filled) == 1 and _NOTE.match(filled[0]):
        return False
    # In another column beside a sample's own time or date, "max" is a remark.
    labels = used + [filled[0]] * (filled[0][:3].lower() not in ("max", "min")) if text_of(row[0]) else filled
    if label := next((text for text in labels if _SUMMARY.fullmatch(text)), None):
        table.warn(f"{quoted(label)} was taken for a summary of the other rows, and left out", number)
        return False
    return True


def _check_length(table: Table, number: int, cells: list[Cell], width: int) -> None:
    if table.sheet.separator == " " and len(cells) < width:
        table.fault("has fewer cells than the header, and spaces do not show which is empty; write - there", number)
    elif table.sheet.separator and any(map(text_of, cells[width:])):
        table.fault(_too_many(table), number)


def _too_many(table: Table) -> str:
    if table.sheet.separator == ",":
        return "has more cells than the header; if a number or a note has a comma in it, remove that or quote the cell"
    return "has more cells than the header; give every column a heading, and separate the cells in one way"


def _not_found(sheets: list[Sheet], layout: Layout) -> InputError:
    """Names the row that comes nearest to being the header, and what it lacks."""
    nearest: list[tuple[tuple[int, int], Sheet, Row, Matches]] = []
    for sheet in sheets:
        top = top_rows(sheet)
        found = [_matches(top, at, layout) for at in range(len(top))]
        nearest += [((len(m), len(row[1]) > 1), sheet, row, m) for row, m in zip(top, found, strict=True)]
        if nearest and sheet.separator:
            break
    if not nearest:
        return refusal(sheets[0].path, f"is empty; it needs a header such as {layout.example}, and rows below it")
    _, sheet, (number, cells), matches = max(nearest, key=lambda candidate: candidate[0])
    keys = min(layout.sets, key=lambda keys: (sum(key not in matches for key in keys), -len(keys)))
    lacking = " or ".join(key for key in keys if key not in matches)
    seen = some([quoted(text, 30) for cell in cells if (text := text_of(cell))])
    message = f"no {lacking} column among {seen}; head the columns with their names and units, like {layout.example}"
    return Table(sheet).refusal(message, number)
