"""Finding a table in a file, and saying what was chosen on the way: its sheet, its header row and its columns."""

from collections.abc import Callable

from designopt.errors import InputError, quoted
from designopt.readers.column_units import heed_remarks_on_units, take_given_units, take_unit_column, take_units_row
from designopt.readers.decoding import refusal
from designopt.readers.header import (
    Header,
    chosen_columns,
    columns_called,
    is_data_row,
    no_header,
    read_headers,
    top_rows,
)
from designopt.readers.headings import LOOSE, tidy, unit_in, unit_of
from designopt.readers.layout import Layout
from designopt.readers.opening import open_sheets
from designopt.readers.reading import Reading
from designopt.readers.rows import Filter, read_rows
from designopt.readers.sheet import Row, Sheet, cell_at, letters, text_of
from designopt.readers.source import TableSource
from designopt.readers.table import Column, Table, some
from designopt.readers.timestamps import is_date

_TIME_KEYS = ("date", "clock", "elapsed", "time")

Find = Callable[[Sheet], Table | None]


def read_tables(source: TableSource, reading: Reading, layout: Layout, find: Find | None = None) -> list[Table]:
    """The table of each sheet that is named, or else the file's one table. Raises InputError if it has several.

    `find` looks for the table in a sheet, in place of `find_table`.
    """
    sheets = open_sheets(source.path, source.sheets, reading)
    _refuse_unused_keys(sheets[0], layout, source)
    groups = [[sheet] for sheet in sheets] if source.sheets and sheets[0].name else [sheets]
    find = find or (lambda sheet: find_table(sheet, layout, source))
    return [_only_table(group, layout, source, find) for group in groups]


def find_table(sheet: Sheet, layout: Layout, source: TableSource, *, has_labels: bool = False) -> Table | None:
    """The table under the sheet's best header row, or None if no row has a full set of the layout's columns.

    With `has_labels`, a word such as "Average" in a row tells what the row holds, and marks no summary.
    """
    top = top_rows(sheet)
    headers = read_headers(top, layout, source)
    complete = [at for at, header in enumerate(headers) if layout.first_set(header.matches)]
    table = Table(sheet, has_labels=has_labels)
    if complete:
        at = _best(complete, headers, top, layout)
        header, table.header_row = headers[at], top[at][0]
        _take_columns(table, header, layout, source)
        has_units = at + 1 < len(top) and take_units_row(table, top[at + 1], layout)
        after = top[at + has_units][0]
        _report_header_row(table, top[:at], [top[other][0] for other in complete if other < at - 1])
        _report_choices(table, header, layout, source)
    elif bare := no_header(top, layout, source):
        header, after = bare
        _take_columns(table, header, layout, source)
        roles = [f"{letters(column.index)} as the {key}" for key, column in table.columns.items()]
        table.assume(f"has no header; its columns were read from row {after + 1}: {', '.join(roles)}")
    else:
        return None
    repeatable = [column.heading for column in header.columns] if layout.is_dated else []
    read_rows(
        table, after, len(header.columns), layout.most_rows, filters_of(table, header.columns, source), repeatable
    )
    take_unit_column(table, layout)
    take_given_units(table, layout, source)
    heed_remarks_on_units(table, layout, [row for row in top if row[0] < (table.header_row or after + 1)] + table.notes)
    return table


def filters_of(table: Table, columns: list[Column], source: TableSource) -> list[Filter]:
    """The columns that the spec's `where` names, each with its values. Raises InputError if one is not there."""
    filters: list[Filter] = []
    for name, values in source.where:
        found = columns_called(name, columns)
        if not found and name.isdecimal() and int(name) > 0:
            found = columns[int(name) - 1 : int(name)]
        if len(found) != 1:
            seen = some([quoted(column.heading, 30) for column in columns if column.heading], 12)
            message = f"where needs one column {quoted(name)}, and there are {len(found)} among {seen}"
            raise table.refusal(f"{message}; give a heading, or a number from 1", table.header_row)
        filters.append((found[0], values))
    return filters


def _refuse_unused_keys(sheet: Sheet, layout: Layout, source: TableSource) -> None:
    has_no_use = {
        "column": source.columns and not layout.value_key,
        "unit": source.unit and not layout.value_key,
        "time_column": len(source.time_columns) > (2 if layout.time_key == "date" else 1 if layout.time_key else 0),
        "time_unit": source.time_unit and not layout.time_key,
        "exclude": source.exclude and not layout.is_dated,
        "start": source.start and (layout.is_dated or not layout.time_key),
    }
    if unused := [key for key, is_unused in has_no_use.items() if is_unused]:
        raise refusal(sheet.path, f"{unused[0]}, as it is given, has no use in a table of this kind; remove it")


def _only_table(sheets: list[Sheet], layout: Layout, source: TableSource, find: Find) -> Table:
    """The table in the first splitting of a text that has one, or in the one sheet of a workbook that has."""
    tables = filter(None, map(find, sheets))
    if not (table := next(tables, None)):
        raise _not_found(sheets, layout, source)
    if table.sheet.name and (other := next(tables, None)):
        first, second = quoted(table.sheet.name), quoted(other.sheet.name)
        fix = f"choose one: sheet = {first}, or join them: sheet = [{first}, {second}]"
        raise refusal(table.sheet.path, f"has such a table in both {first} and {second}; {fix}")
    if table.sheet.name and layout.is_dated:
        _report_other_sheets(table, sheets)
    if not table.rows and not table.faults:
        table.fault("has a header but no rows of data below it", table.header_row)
    table.raise_faults()
    return table


def _report_other_sheets(table: Table, sheets: list[Sheet]) -> None:
    """A month whose sheet is headed otherwise than the rest must not be lost without a word."""
    others = [sheet for sheet in sheets if sheet.name != table.sheet.name]
    rows_of = {sheet.name: [cells for _, cells in top_rows(sheet) if is_data_row(cells)] for sheet in others}
    if dated := [quoted(name) for name, rows in rows_of.items() if sum(any(map(is_date, row)) for row in rows) > 1]:
        table.warn(f"was read alone; {some(dated)} has dated rows too, but not these headings, and was passed over")


def _best(complete: list[int], headers: list[Header], top: list[Row], layout: Layout) -> int:
    """The row that names the columns best, but the lower row of a header of two, and never one below the data."""
    first = complete[0]
    in_data = next((at for at in range(first + 1, len(top)) if is_data_row(top[at][1])), len(top))
    runs_on = sum(is_data_row(cells) for _, cells in top[in_data : in_data + 2]) == 2
    at = max((at for at in complete if at < in_data or not runs_on), key=lambda at: headers[at].score)
    if at + 1 not in complete or top[at + 1][0] != top[at][0] + 1 or is_data_row(top[at + 1][1]):
        return at
    for key, ((column, _), *_) in headers[at].matches.items():
        kind, below = layout.column(key).kind, tidy(text_of(cell_at(top[at + 1][1], column.index)))
        if kind and below and unit_in(below.strip("()[]"), kind):
            return at  # over a row of units
    lower = headers[at + 1]
    # A row with nothing under the wanted headings is no part of the header.
    adds_to_them = any(lower.columns[column.index].heading for (column, _), *_ in lower.matches.values())
    return at + 1 if adds_to_them and any(column.group for column in lower.columns) else at


def _take_columns(table: Table, header: Header, layout: Layout, source: TableSource) -> None:
    chosen = chosen_columns(layout, source)
    unused = {key for keys in layout.sets for key in keys} - set(layout.first_set(header.matches))
    for key, matches in sorted(header.matches.items(), key=lambda item: item[1][0][0].index):
        if key in unused:
            continue
        columns = [column for column, _ in matches]
        table.columns[key] = columns[0]
        if len({column.index for column in columns}) < len(columns):
            table.fault(f"column names {columns[0].label} or another twice; name each once", table.header_row)
        elif len(columns) > len(chosen.get(key, "1")):
            fix = _how_to_choose(key, layout, columns[0], header) or "rename all but the one to be used"
            both = some([column.label for column in columns], 4)
            table.fault(f"columns {both} could each be the {key}; {fix}", table.header_row)
        elif key in chosen:
            columns[0].added = columns[1:]
    used = {column.index for column in table.all_columns}
    table.others = [column for column in header.columns if column.index not in used]


def _how_to_choose(key: str, layout: Layout, column: Column, header: Header) -> str:
    is_unique = [other.index for other in columns_called(column.heading, header.columns)] == [column.index]
    name = quoted(column.heading) if is_unique and '"' not in column.heading else column.index + 1
    if key == layout.value_key:
        return f"say so beside data, like column = {name}"
    return f"say so beside data, like time_column = {name}" if key in _TIME_KEYS and layout.time_key else ""


def _report_header_row(table: Table, above: list[Row], rivals: list[int]) -> None:
    with_values = [number for number, cells in above if is_data_row(cells)]
    if passed := sorted({*rivals, *with_values}):
        table.warn(f"was taken as the header, so {table.row_list(passed)} above it was passed over", table.header_row)


def _report_choices(table: Table, header: Header, layout: Layout, source: TableSource) -> None:
    """Name a doubtful heading, and other columns that might have been meant: by name, or for the values by unit."""
    chosen = chosen_columns(layout, source)
    for key, column in table.columns.items():
        wanted = layout.column(key)
        if key in chosen:
            continue
        weaker = header.weaker.get(key, [])
        rivals = {other.index: other for other, heading in weaker if heading.has_unit or key in ("date", "flow")}
        for other in table.others if key == layout.value_key and wanted.kind else ():
            below = tidy(text_of(cell_at(table.units_row, other.index)))
            if unit_of(other.title, wanted, sure=True) or (wanted.kind and below and unit_in(below, wanted.kind)):
                rivals.setdefault(other.index, Column(other.index, other.title))
        read_later = layout.read_later.search if layout.read_later else lambda _: False
        if passed := [other.label for _, other in sorted(rivals.items()) if not read_later(other.heading)]:
            fix = _how_to_choose(key, layout, column, header).replace("say so", "choose")
            table.warn(f"was read as the {key}, and {some(passed, 5)} passed over{fix and '; '}{fix}", column=column)
        elif header.matches[key][0][1].closeness == LOOSE and key not in ("date", "clock"):
            fix = _how_to_choose(key, layout, column, header) or f'head it "{key}"'
            table.warn(f"was read as the {key}; if that is right, {fix}", column=column)


def _not_found(sheets: list[Sheet], layout: Layout, source: TableSource) -> InputError:
    """Names the row that comes nearest to being the header, and what it lacks."""
    nearest: list[tuple[tuple[bool, bool, int], Sheet, Row, Header]] = []
    for sheet in sheets:
        top = top_rows(sheet)
        first_data = next((at for at, (_, cells) in enumerate(top) if is_data_row(cells)), len(top))
        for at, (row, header) in enumerate(zip(top, read_headers(top, layout, source), strict=True)):
            # A lone note or a remark among the values may have a column's name in it, and is still no header.
            has_several = sum(map(bool, map(text_of, row[1]))) > 1
            is_placed = at < first_data or len(header.matches) > 1
            nearest.append(((has_several, is_placed, len(header.matches)), sheet, row, header))
        if nearest and sheet.separator:
            break
    if not nearest:
        return refusal(sheets[0].path, f"is empty; it needs a header such as {layout.example}, and rows below it")
    _, sheet, (number, cells), header = max(nearest, key=lambda candidate: candidate[0])
    seen = some([quoted(text, 30) for cell in cells if (text := text_of(cell))])
    for key, names in chosen_columns(layout, source).items():
        absent = [n for n in names if (n > len(cells) if isinstance(n, int) else not columns_called(n, header.columns))]
        if absent:
            name = "column" if key == layout.value_key else "time_column"
            fix = f"set {name} to a heading, or to a number from 1 to {len(cells)}"
            return Table(sheet).refusal(f"no column {quoted(absent[0])} among {seen}; {fix}", number)
    found = {*header.matches, *chosen_columns(layout, source)}
    keys = min(layout.sets, key=lambda keys: (sum(key not in found for key in keys), -len(keys)))
    lacking = " or ".join([key for key in keys if key not in found] or keys)
    fix = f"head the columns with their names and units, like {layout.example}"
    if layout.value_key:
        fix += ', or name them beside data: column = 2 with unit = "..."' + (
            ', time_column = 1 with time_unit = "..."' if layout.time_key else ""
        )
    return Table(sheet).refusal(f"no {lacking} column among {seen}; {fix}", number)
