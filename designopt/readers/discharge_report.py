"""A regulator's discharge report, which has a row for each month and statistic."""

import re
from dataclasses import replace
from datetime import date

import numpy as np

from designopt import limits
from designopt.errors import quoted
from designopt.readers.column_units import give_unit
from designopt.readers.dated_table import Part, leave_out_excluded, read_with_gaps
from designopt.readers.finding import find_table
from designopt.readers.flow_statistics import DAY, Floats
from designopt.readers.headings import Wanted, phrase, tidy, unit_in
from designopt.readers.layout import Layout
from designopt.readers.marks import heed_qualifiers
from designopt.readers.sheet import Sheet, text_of
from designopt.readers.sites import refuse_named_sites
from designopt.readers.source import TableSource
from designopt.readers.table import Table, some
from designopt.readers.timestamps import read_times
from designopt.units import kinds

_FLOW = Wanted("flow", kinds.FLOW, "dmr value nmbr, dmr value, reported value, result, measurement", "value")
_LAYOUT = Layout(
    wanted=[
        Wanted("date", None, "monitoring period end date, monitoring period end, period end date, period end, "
               "monitoring period date, monitoring period, month, period"),
        Wanted("statistic", None, "statistical base short desc, statistical base, statistical basis, stat base, "
               "statistic type, stat", "statisticalbasetypedesc, statisticalbasetypecode, type, basis, base, "
               "valuetype, resulttype, aggregation, aggregate, measure"),
        Wanted("parameter", None, "parameter desc, parameter description, parameter name", "parametercode"),
        Wanted("unit", None, "dmr unit desc, dmr unit, dmr units, dmr value unit, units, uom"),
        _FLOW,
    ],
    sets=[("date", "statistic", "flow")],
    example="",
    most_rows=limits.TABLE_ROWS,
    value_key="flow",
    time_key="date",
)  # fmt: skip
_FLOW_PARAMETER = re.compile(r"\bflow\b|^50050$|^q$")  # 50050 is the US code for the flow through a plant
_OTHER_FLOW = re.compile(r"\b(?:sludge|ras|was|return|bypass|air|stream|river|receiving|upstream)\b")
# The design flow that each statistic gives; the first that fits counts. None is one that gives no design flow.
_STATISTICS: tuple[tuple[str, str | None], ...] = (
    (r"\bmi?n\b|minimum|\btot|ann|\byr|year|\broll|\bq(?:ua)?r|\b(?:12|6) ?mo|semi", None),
    (r"\b2 ?h", "peak_2h"),
    (r"\binst", "peak_instant"),
    (r"\bhr|hour", "peak_hour"),
    (r"wk|week|\b7 ?d", "max_week"),
    (r"\b(?:mx|max)\w* (?:mo\w*|30 ?d\w*) av", "flow"),
    (r"\bmx\b|max|peak|\bhi(?:gh|ghest)?\b", "max_day"),
    (r"\bav|mean", "flow"),
)


def find_report(sheet: Sheet, source: TableSource) -> Table | None:
    """The sheet's table, if it has a column that says which statistic each row gives."""
    if source.time_unit or len(source.time_columns) > 1:
        return None
    table = find_table(sheet, _LAYOUT, replace(source, unit=None), has_labels=True)
    if table is None or not table.rows or "statistic" in table.columns["statistic"].heading.lower():
        return table
    return table if _holds_statistics(table) else None


def _holds_statistics(table: Table) -> bool:
    """Whether a column headed "Type" or the like tells means from peaks. A plain record may have such a column too."""
    column = table.columns["statistic"]
    keys = {_design_flow(text_of(cell)) for cell in dict.fromkeys(column.cells)}
    if keys != {"flow"}:
        return "flow" in keys and len(keys - {""}) > 1
    # In a plain record's first column, "Average" would pass for the label of a summary.
    return column.index == 0 or bool(re.search("month|period", table.columns["date"].heading, re.IGNORECASE))


def read_report(table: Table, source: TableSource) -> Part:
    """The monthly means as the flow, and each kind of peak under the name of its design flow. Raises InputError."""
    _keep_flows(table)
    times = np.array(read_times(table, table.columns["date"], None, source.dates))
    table.raise_faults()
    times = leave_out_excluded(table, source, _period_starts(times))
    keys = _statistics(table, times)
    is_used = [bool(key) for key in keys]  # a month's total is no flow, and its unit none of flow
    table.keep(is_used)
    times, keys = times[np.array(is_used, dtype=bool)], list(filter(None, keys))
    _take_units(table, source)
    flows = read_with_gaps(table, table.columns["flow"], _FLOW)
    table.raise_faults()
    heed_qualifiers(table, table.columns["flow"], flows)
    if "parameter" in table.columns:
        table.others.append(table.columns["parameter"])
    refuse_named_sites(table, source)
    return _by_period(table, times, keys, flows)


def _by_period(table: Table, times: Floats, keys: list[str], flows: Floats) -> Part:
    """One reading for each period. The table keeps the row of each period's mean."""
    periods, period_of = np.unique(times, return_inverse=True)
    values = {key: np.full(len(periods), np.nan) for key in ("flow", *keys)}
    first_rows = [-1] * len(periods)
    for at, period in enumerate(period_of.tolist()):
        column = values[keys[at]]
        if abs(column[period] - flows[at]) > 0:
            fix = 'keep one outfall or location with where, like where = { perm_feature_nmbr = "001" }'
            raise table.refusal(f"gives its period's statistic again, with another value; {fix}", table.rows[at])
        column[period] = np.fmax(column[period], flows[at])
        if keys[at] == "flow" or first_rows[period] < 0:
            first_rows[period] = at
    table.pick(first_rows)
    return Part(table, periods, values)


def _keep_flows(table: Table) -> None:
    if not (column := table.columns.get("parameter")):
        return
    texts = [text_of(cell) for cell in column.cells]
    said = {text: phrase(text) for text in dict.fromkeys(texts)}
    is_flow = {text: bool(_FLOW_PARAMETER.search(one)) and not _OTHER_FLOW.search(one) for text, one in said.items()}
    others = some([quoted(text, 30) for text, flow in is_flow.items() if not flow], 4)
    if not any(is_flow.values()):
        raise table.refusal(f"has no flow among {others}; export the report with its flow", column=column)
    if others:
        table.warn(f"the rows of flow were read, and those of {others} passed over", column=column)
        table.keep([is_flow[text] for text in texts])


def _period_starts(times: Floats) -> Floats:
    """A report dates a month by its last day, but a reading stands for the time that follows it."""
    days = [date.fromordinal(int(time // DAY)) for time in times]
    if all(date.fromordinal(day.toordinal() + 1).day == 1 for day in days):
        return np.array([day.replace(day=1).toordinal() * DAY for day in days])
    return times


def _design_flow(statistic: str) -> str:
    """The key of what a statistic gives in a monthly report; empty if it gives no design flow."""
    said = phrase(statistic)
    return next((key for pattern, key in _STATISTICS if re.search(pattern, said)), None) or ""


def _statistics(table: Table, times: Floats) -> list[str]:
    """For each row, the key of what it gives; empty if it gives no design flow."""
    column = table.columns["statistic"]
    texts = [text_of(cell) for cell in column.cells]
    keys = {text: _design_flow(text) for text in dict.fromkeys(texts)}
    steps = np.diff(np.unique(times))
    if len(steps) and np.median(steps) <= DAY:  # a day's own maximum is no day's mean
        keys = {text: "peak_instant" if key == "max_day" else key for text, key in keys.items()}
    listed = some([quoted(text, 30) for text in keys], 6)
    if texts and "flow" not in keys.values():
        raise table.refusal(f'has no mean flow of a month, such as "MO AVG", among {listed}', column=column)
    roles = [f"{quoted(text)} as {'the mean' if key == 'flow' else key}" for text, key in keys.items() if key]
    table.assume(f"is a discharge report; it was read with {some(roles)}")
    if unused := [quoted(text, 30) for text, key in keys.items() if not key]:
        table.warn(f"the rows of {some(unused)} give no design flow, and were passed over", column=column)
    return [keys[text] for text in texts]


def _take_units(table: Table, source: TableSource) -> None:
    flow = table.columns["flow"]
    if column := table.columns.get("unit"):
        texts = [text_of(cell) for cell in column.cells]
        flow.row_units = [unit_in(tidy(text), kinds.FLOW) or text or flow.unit for text in texts]
    if source.unit:
        give_unit(table, flow, kinds.FLOW, "unit", source.unit)
