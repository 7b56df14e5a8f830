"""A record's columns of maxima, which give peaks that its means are too coarse to show."""

import re

import numpy as np

from designopt.readers import names
from designopt.readers.cells import read_numbers
from designopt.readers.dated_table import Part
from designopt.readers.flow_statistics import DAY
from designopt.readers.headings import is_about_other, name_of, tidy, unit_in, unit_of, words
from designopt.readers.marks import blank_marks
from designopt.readers.rows import cells_of
from designopt.readers.sheet import cell_at, text_of
from designopt.readers.table import Column, Table, some
from designopt.units import kinds

# The word stands alone, or is set off by a capital as in "MaxFlow".
MAXIMUM = re.compile(r"(?:(?<![a-zA-Z])|(?<=[a-z])(?=[A-Z]))(?i:q?(?:max(?:imum)?|mx|peak|highest))(?![a-z]|[A-Z]{2})")

_FLOW = names.column("flow", kinds.FLOW)
_PLAIN_WORDS = frozenset(
    words(
        "max maximum mx peak highest qmax q flow rate daily day monthly month weekly week hourly hour hr h 2 2h two "
        "instantaneous instant inst of the in recorded influent inf inflow"
    )
)
# The period that a heading names.
_PERIODS = (
    (r"\binst", "peak_instant"),
    (r"\b(?:2|two) ?h", "peak_2h"),
    (r"\bhour|\bhr\b", "peak_hour"),
    (r"\bweek", "max_week"),
)


def add_peaks(part: Part) -> None:
    """Add each column of the flow's maxima to the part's values, under the name of the design flow that it gives."""
    table, flow = part.table, part.table.columns["flow"]
    steps = np.diff(np.unique(part.times))
    step = float(np.median(steps)) if len(steps) else 0.0
    for other in table.others:
        if not MAXIMUM.search(other.title):
            continue
        unit, said = _unit(table, other, flow), _words(name_of(other.title, _FLOW))
        key = _design_flow(" ".join(said), step)
        own_words = set(said) - _PLAIN_WORDS
        is_of_flow = own_words <= set(_words(flow.heading)) and not is_about_other(" ".join(own_words))
        if not (unit or is_of_flow):
            continue  # such as the day's highest temperature
        if not (unit and key and is_of_flow) or flow.added:
            fix = f"if it is a peak of this flow, give {'that in the spec' if unit else 'its unit in the heading'}"
            table.warn(f"was passed over; {fix}", column=Column(other.index, other.title))
            continue
        column = Column(other.index, other.title, unit, cells_of(table, other)[0])
        blank_marks(table, column)
        peaks = np.array(read_numbers(table, column, kinds.FLOW, gaps=True))
        table.raise_faults()
        means = part.values["flow"]
        if lacking := [table.rows[at] for at in np.flatnonzero(np.isnan(peaks) & ~np.isnan(means))]:
            table.warn(f"no value in row {some(lacking)}, so a peak there is missed", column=column)
        if below := [table.rows[at] for at in np.flatnonzero(peaks < 0.99 * means)]:
            table.warn(f"is below the mean flow in row {some(below)}; check the column and its unit", column=column)
        part.values[key] = np.fmax(part.values.get(key, peaks), peaks)
        table.assume(f"column {column.label} was read as {key}")


def _words(heading: str) -> list[str]:
    return words(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading))


def _unit(table: Table, column: Column, flow: Column) -> str:
    """The column's own unit of flow; or the flow's, if the heading names a flow and gives no unit."""
    below = tidy(text_of(cell_at(table.units_row, column.index)))
    own = unit_of(column.title, _FLOW, sure=True) or (unit_in(below, kinds.FLOW) if below else "")
    names_a_flow = bool({"flow", "q", "qmax"} & set(_words(column.title)))
    is_shared = (names_a_flow and flow.unit_is_given) or (_is_bare(column) and _is_bare(flow) and not table.units_row)
    return own or (flow.unit if is_shared and "(" not in column.title else "")


def _is_bare(column: Column) -> bool:
    """Whether the heading names only a statistic, so that the whole table is about one thing."""
    return set(_words(column.title)) <= _PLAIN_WORDS | {"average", "avg", "mean", "value"}


def _design_flow(said: str, step: float) -> str | None:
    """What the maxima of rows this far apart [s] are; None if that is not clear."""
    if key := next((key for pattern, key in _PERIODS if re.search(pattern, said)), None):
        return key
    if re.search(r"\b(?:max\w*|peak|highest) month\b", said):
        return "max_month" if step > 32 * DAY else None  # of a month's own row, it may be the highest day
    if step <= 1.05 * DAY:
        return "peak_instant"
    return "max_day" if step >= 6.5 * DAY or re.search(r"\bda(?:il)?y\b", said) else None
