"""Refusing a table that holds several works, meters, outfalls or tests, which would be averaged as one."""

import re
from collections.abc import Sequence

import numpy as np

from designopt.errors import InputError, quoted
from designopt.readers.flow_statistics import DAY, Floats
from designopt.readers.header import columns_called, is_value, top_rows
from designopt.readers.headings import phrase, words
from designopt.readers.rows import cells_of, filled_down
from designopt.readers.sheet import cell_at, text_of
from designopt.readers.source import TableSource
from designopt.readers.table import Column, Table, some

_SITE = re.compile(
    r"(?:treatment |monitoring |sampl(?:e|ing) |flow |water )?"
    r"(?:site|plant|works|ww?t[pwf]|wrr?f|stp|stw|potw|wt[pw]|station|facility|location|outfall|permit|npdes"
    r"|perm ?feature|meter|sensor|tag|point|train|catchment|parameter|variable|kl[aä]ranlage|kl[aä]rwerk|anlage"
    r"|standort|messstelle|edar|ptar|planta|estaci[oó]n|ete|usine|impianto|rwzi|locatie)"
    r" ?(?:name|id|no|nr|nmbr|number|code|ref|desc|description)?"
)
_IDENTIFIER = re.compile(r"(?:^| )(?:id|code|ref|key)$")  # a heading under which numbers are names
# What a laboratory tests, and its repeats of one test.
_SUBJECT = re.compile(r"(?:tank|basin|clarifier|coagulant|chemical|sludge|depth|port)\b")
_REPEAT = re.compile(r"(?:run|test|trial|sample|column|series|batch|experiment)\b")
# Words that part one works' record by season, weather or standing.
_CONDITION = re.compile(
    r"(?:jan|feb|mar|apr|may|june?|july?|aug|sept?|oct|nov|dec)(?:uary|ruary|ch|il|ust|t?ember|ober)?\b"
    r"|(?:wet|dry|rainy?|storm|monsoon|spring|summer|autumn|fall|winter|weekday|weekend|yes|no|true|false"
    r"|good|bad|ok|approved|provisional|estimated|measured|[qh][1-4]|[fw]y ?\d+)\b",
    re.IGNORECASE,
)
_APART = 1.5  # how many times the highest value of one part the lowest of another must be
_FEW_SITES = 4
_MOST_SITES = 2000


def refuse_named_sites(table: Table, source: TableSource) -> None:
    """Raise InputError if a column whose heading names a site has several values."""
    named = [column for column in _untested(table, source) if _names_sites(column)]
    for column, cells in zip(named, cells_of(table, *named), strict=True):
        names = list({text.casefold(): text for cell in dict.fromkeys(cells) if (text := text_of(cell))}.values())
        if len(names) > 1:
            raise _several(table, column, names)


def refuse_sheets_of_several_sites(tables: list[Table], source: TableSource) -> None:
    """Raise InputError if sheets that are joined name different sites, each in a column of the same heading."""
    first_named: dict[str, str] = {}
    for table in tables if len(tables) > 1 else ():
        named = [column for column in _untested(table, source) if _names_sites(column)]
        for column, cells in zip(named, cells_of(table, *named), strict=True):
            if name := next(filter(None, map(text_of, cells)), ""):
                first = first_named.setdefault(column.heading.casefold(), name)
                if first.casefold() != name.casefold():
                    said = f"has {quoted(name)} where an earlier sheet has {quoted(first)}, and two must not be mixed"
                    raise table.refusal(f"{said}; set sheet to those of one", column=column)


def refuse_several_tests(table: Table, source: TableSource, along: Sequence[float]) -> None:
    """Raise InputError if a column parts a laboratory's rows into tests of several things. Repeats get a warning.

    Each test has three rows or more, over the same range of `along`, which is their time or dose.
    """
    others = _untested(table, source)
    for column, cells in zip(others, cells_of(table, *others), strict=True):
        parts: dict[str, list[float]] = {}
        for cell, value in zip(filled_down(cells), along, strict=True):
            parts.setdefault(text_of(cell), []).append(value)
        if len(parts) < 2 or min(map(len, parts.values())) < 3:
            continue
        if max(map(min, parts.values())) < min(map(max, parts.values())):
            names, heading = list(parts), phrase(column.heading)
            if _names_sites(column) or _SUBJECT.match(heading):
                raise _several(table, column, names)
            if _REPEAT.match(heading):
                said = f"has {_listed(names)}, which were read together as repeats of one test"
                table.warn(f"{said}; if they are not, {_fix(column, names)}", column=column)


def refuse_several_sites(table: Table, source: TableSource, times: Floats, values: Floats) -> None:
    """Raise InputError if a column that is not read parts the rows into records of their own.

    Its heading may say so; or the times, if each part has the same ones or runs through them again; or the values, if
    parts that take turns or follow one another lie far apart. Where they do not, such parts get a warning.
    """
    refuse_named_sites(table, source)
    others = _untested(table, source)
    steps = np.diff(times)
    if (steps > 0).all() or (steps < 0).all():
        # Then only words can tell, and a wide record's numbers need not be read.
        top = [cells for number, cells in top_rows(table.sheet) if number >= table.rows[0]] if others else []
        firsts = [(one, filled_down([cell_at(row, one.index) for row in top[:2]])) for one in others]
        others = [one for one, cells in firsts if _are_names(one, list(map(text_of, cells)))]
    found = []
    for column, cells in zip(others, cells_of(table, *others), strict=True):
        if len(set(cells)) == 1:
            continue
        if column.index < min(read.index for read in table.all_columns):
            cells = filled_down(cells)  # a name may stand beside its first row only
        numbering: dict[str, int] = {}
        part_of = {cell: numbering.setdefault(text_of(cell), len(numbering)) for cell in dict.fromkeys(cells)}
        parts = np.array([part_of[cell] for cell in cells])
        if 1 < len(numbering) <= min(_MOST_SITES, len(times) / 2) and "" not in numbering:
            found.append((column, list(numbering), parts))
    # Of several columns that part the rows, the one with the fewest values is likeliest to name the sites.
    for column, names, parts in sorted(found, key=lambda one: (len(one[1]), not _is_word(one[1][0]))):
        if _are_records(parts, times):
            raise _several(table, column, names)
        if _are_names(column, names):
            _check_levels(table, column, names, parts, values, is_daily=bool(np.median(np.abs(steps)) >= DAY))


def _check_levels(
    table: Table, column: Column, names: list[str], parts: np.ndarray, values: Floats, *, is_daily: bool
) -> None:
    """Refuse, or warn of, named parts that never share a time."""
    if all(map(_CONDITION.match, names)):
        return
    changes = np.count_nonzero(np.diff(parts))
    take_turns, follow = changes > len(parts) / 2, changes == len(names) - 1
    are_apart = _lie_apart(parts, values)
    # Within a day the parts may be shifts, and more than a few may be the days of the week.
    are_few_days = len(names) <= _FEW_SITES and is_daily
    may_be_sites = follow or (are_few_days and (take_turns or words(column.heading) in (["name"], ["id"])))
    if are_apart and may_be_sites:
        raise _several(table, column, names)
    if are_apart or may_be_sites:
        said = f"has {_listed(names)}, each with rows of its own, yet all were read as one record"
        table.warn(f"{said}; if they are several works, {_fix(column, names)}", column=column)


def _untested(table: Table, source: TableSource) -> list[Column]:
    """The columns that are not read, but for those that `where` has settled and their twins, as a code and a name."""
    settled = {column.index for name, _ in source.where for column in columns_called(name, table.others)}
    settled |= {int(name) - 1 for name, _ in source.where if name.isdecimal()}
    if any(len(values) > 1 for _, values in source.where):
        settled |= {column.index for column in table.others if _names_sites(column)}
    return [column for column in table.others if column.index not in settled]


def _several(table: Table, column: Column, names: list[str]) -> InputError:
    said = f"tells several records apart ({_listed(names)}), which must not be mixed"
    return table.refusal(f"{said}; {_fix(column, names)}", column=column)


def _listed(names: list[str]) -> str:
    return some([quoted(name, 30) for name in names], 4)


def _fix(column: Column, names: list[str]) -> str:
    key = quoted(column.heading) if column.heading else column.index + 1
    return f"keep one, like where = {{ {key} = {quoted(names[0])} }}, or list there all that are one record"


def _names_sites(column: Column) -> bool:
    return bool(_SITE.fullmatch(phrase(column.heading)))


def _are_names(column: Column, texts: list[str]) -> bool:
    return all(map(_is_word, texts)) or bool(_IDENTIFIER.search(" ".join(words(column.heading))))


def _is_word(text: str) -> bool:
    return bool(text) and not is_value(text)


def _are_records(parts: np.ndarray, times: Floats) -> bool:
    """Whether each part has its times once, while the parts share many or stand in blocks that overlap in time."""
    order = np.lexsort((times, parts))
    same_part = np.diff(parts[order]) == 0
    repeats_within = np.count_nonzero(same_part & (np.diff(times[order]) == 0))
    repeats = len(times) - len(np.unique(times))
    if repeats > max(1, 0.02 * len(times)) and repeats_within <= 0.1 * repeats:
        return True
    starts = np.flatnonzero(np.append(True, np.diff(parts) != 0))
    if len(starts) != parts.max() + 1:
        return False
    first, last = np.minimum.reduceat(times, starts), np.maximum.reduceat(times, starts)
    by_start = np.argsort(first)
    return bool((first[by_start][1:] < last[by_start][:-1]).any())


def _lie_apart(parts: np.ndarray, values: Floats) -> bool:
    """Whether the values of one part lie wholly and far above those of another."""
    read = ~np.isnan(values)
    levels = [values[read & (parts == part)] for part in range(min(parts.max() + 1, 20))]
    levels = [level for level in levels if len(level) >= 3]
    return bool(levels and max(map(np.min, levels)) > _APART * min(map(np.max, levels)))
