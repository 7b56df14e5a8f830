"""Design flows from a plant's own record of flow."""

import numpy as np

from designopt.readers import names
from designopt.readers.dated_table import Dated, Part, dated_layout, join_parts, read_part
from designopt.readers.discharge_report import find_report, read_report
from designopt.readers.finding import find_table, read_tables
from designopt.readers.flow_checks import one_reading_a_time, report_frozen, report_gaps, report_odd_readings, span
from designopt.readers.flow_peaks import MAXIMUM, add_peaks
from designopt.readers.flow_statistics import DAY, PERIODS, Record
from designopt.readers.flow_years import report_years
from designopt.readers.reading import Reading
from designopt.readers.sheet import Sheet
from designopt.readers.source import TableSource
from designopt.readers.table import Table
from designopt.units import UnitError, kinds, parse_unit, pretty, show, show_number

_FLOW = names.column("flow", kinds.FLOW)


def read_flow_record(source: TableSource, reading: Reading) -> dict[str, float]:
    """The average flow, and each other design flow that the record is long and fine enough for, in m3/s."""
    layout = dated_layout([_FLOW], (), source, read_later=MAXIMUM)

    def find(sheet: Sheet) -> Table | None:
        return find_report(sheet, source) or find_table(sheet, layout, source)

    tables = read_tables(source, reading, layout, find)
    dated = join_parts([_read_part(table, source) for table in tables], source, reading)
    times, flows, firsts = one_reading_a_time(dated)
    if np.count_nonzero(~np.isnan(flows)) < 2 or not np.nanmax(flows) > 0:
        raise tables[0].refusal("needs flows at two or more times, and not all zero", column=tables[0].columns["flow"])
    record = Record(times, flows)
    report_gaps(dated, record, source.exclude)
    report_odd_readings(dated, record.average)
    report_frozen(dated, record, firsts)
    report_years(dated, record, lambda flow: _in_own_unit(flow, tables[0]))
    return _design_flows(dated, record)


def _read_part(table: Table, source: TableSource) -> Part:
    if "statistic" in table.columns:
        return read_report(table, source)
    part = read_part(table, source, [_FLOW])
    add_peaks(part)
    return part


def _in_own_unit(flow: float, table: Table) -> str:
    column = table.columns["flow"]
    unit = next(filter(None, column.row_units), column.unit)
    try:
        return f"{show_number(parse_unit(unit, kinds.FLOW).from_si(float(flow)))} {pretty(unit)}"
    except UnitError:
        return show(float(flow), kinds.FLOW)


def _design_flows(dated: Dated, record: Record) -> dict[str, float]:
    design = {"average": record.average}
    lacking: dict[str, list[str]] = {}
    # A shorter period's peak cannot be below a longer one's, though gaps and the record's ends can hide it.
    floor = record.average
    for key in (*PERIODS, "peak_instant"):
        stated = float(np.fmax.reduce(dated.values[key])) if key in dated.values else np.nan
        derived, reason = _extreme(record, key) if key in PERIODS else (np.nan, "")
        flow = float(np.fmax(stated, derived))
        if np.isnan(flow):
            lacking.setdefault(reason, []).append(key)
        elif key == "minimum":
            design[key] = min(flow, record.average)
        else:
            design[key] = floor = max(floor, flow)
    for reason, keys in lacking.items():
        if reason:
            dated.warn(f"gives no {', '.join(keys)}: {reason}")
    if record.duration < 360 * DAY:
        dated.warn(f"has only {span(record.duration)} of readings, so it may miss the wet season's flows")
    return design


def _extreme(record: Record, key: str) -> tuple[float, str]:
    """The design flow of one period; or else NaN, and why the record cannot give it."""
    period = PERIODS[key]
    if not record.is_fine_enough(period):
        step = span(float(np.median(record.spans[record.spans > 0])))
        return np.nan, f"its readings are {step} apart, or more in part"
    if record.duration < period.shortest_record:
        return np.nan, f"it has only {span(record.duration)} of readings"
    means, bounds = record.means(period)
    if not len(means):
        return np.nan, "it has too many gaps"
    if key != "minimum":
        return float(np.concatenate([means, bounds]).max()), ""
    least = float(means.min())
    return (least, "") if least > 1e-6 * record.average else (np.nan, "its least flow is zero")
