"""Refusing a record that holds several works, meters or outfalls, which would be averaged as one."""

import re

import numpy as np

from designopt.errors import InputError, quoted
from designopt.readers.flow_statistics import DAY, Floats
from designopt.readers.header import columns_called, is_value, top_rows
from designopt.readers.headings import tidy, words
from designopt.readers.rows import cells_of
from designopt.readers.sheet import cell_at, text_of
from designopt.readers.source import TableSource
from designopt.readers.table import Column, Table, some

_SITE = re.compile(
    r"(?:treatment |monitoring |sampl(?:e|ing) |flow |water )?"
    r"(?:site|plant|works|ww?t[pwf]|wrr?f|stp|stw|potw|wt[pw]|station|facility|location|outfall|permit|npdes"
    r"|perm ?feature|meter|sensor|tag|point|train|catchment|parameter|variable|kl[aä]ranlage|anlage|edar|ete|rwzi)"
    r" ?(?:name|id|no|nr|nmbr|number|code|desc|description)?"
)
_FEW_SITES = 4
_MOST_SITES = 2000


def refuse_named_sites(table: Table, source: TableSource) -> None:
    """Raise InputError if a column whose heading names a site has several values."""
    named = [column for column in _untested(table, source) if _names_sites(column)]
    for column, cells in zip(named, cells_of(table, *named), strict=True):
        names = list({text.casefold(): text for cell in dict.fromkeys(cells) if (text := text_of(cell))}.values())
        if len(names) > 1:
            raise _several(table, column, names)


def refuse_several_sites(table: Table, source: TableSource, times: Floats, values: Floats) -> None:
    """Raise InputError if a column that is not read parts the rows into records of their own.

    Its heading may say so, or the times: each part has the same ones, or runs through them again.
    """
    refuse_named_sites(table, source)
    others = _untested(table, source)
    steps = np.diff(times)
    if (steps > 0).all() or (steps < 0).all():
        # Then only words can tell, and a wide record's numbers need not be read.
        top = [cells for number, cells in top_rows(table.sheet) if number >= table.rows[0]] if others else []
        others = [column for column in others if all(_is_word(text_of(cell_at(row, column.index))) for row in top[:2])]
    found = []
    for column, cells in zip(others, cells_of(table, *others), strict=True):
        if len(set(cells)) == 1:
            continue
        numbering: dict[str, int] = {}
        parts = np.array([numbering.setdefault(text_of(cell), len(numbering)) for cell in cells])
        if 1 < len(numbering) <= min(_MOST_SITES, len(times) / 2) and "" not in numbering:
            found.append((column, list(numbering), parts))
    # Of several columns that part the rows, the one with the fewest values is likeliest to name the sites.
    for column, names, parts in sorted(found, key=lambda one: (len(one[1]), not _is_word(one[1][0]))):
        if _are_records(parts, times):
            raise _several(table, column, names)
        if all(map(_is_word, names)) and _have_own_levels(parts, values):
            # Within a day the parts may be shifts, and more than a few may be the days of the week.
            if len(names) <= _FEW_SITES and np.median(np.abs(steps)) >= DAY:
                raise _several(table, column, names)
            said = f"has {_listed(names)}, each with flows of its own, yet all were read as one record"
            table.warn(f"{said}; {_fix(column, names)}", column=column)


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
    return bool(_SITE.fullmatch(" ".join(words(tidy(column.heading)))))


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


def _have_own_levels(parts: np.ndarray, values: Floats) -> bool:
    """Whether the parts take turns, and the values of one lie wholly above those of another."""
    read = ~np.isnan(values)
    levels = [values[read & (parts == part)] for part in range(min(parts.max() + 1, 20))]
    levels = [level for level in levels if len(level) >= 3]
    takes_turns = np.count_nonzero(np.diff(parts)) > len(parts) / 2
    return bool(takes_turns and levels and max(map(np.min, levels)) > 1.5 * min(map(np.max, levels)))
