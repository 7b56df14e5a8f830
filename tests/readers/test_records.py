"""Records as regulators, historians and loggers write them, read through the keys of `[flow]`."""

from datetime import date, timedelta

import pytest

from designopt.errors import InputError
from designopt.readers import names
from designopt.readers.dated_table import read_dated
from designopt.readers.reading import Reading
from designopt.readers.source import TableSource
from designopt.spec.faults import validated
from designopt.spec.flows import Flows
from designopt.units import kinds
from tests.readers.saving import save
from tests.readers.test_flow_record import DAY, HOUR, record


def read(folder, content, **keys):
    reading = Reading(folder)
    flows = validated(Flows, {"data": save(folder, content).name, **keys}, reading)
    return flows.given(), " ".join(reading.warnings), " ".join(reading.assumptions)


def table(header, row="{day},{q}", values=(2, 4, 3)):
    rows = [row.format(day=f"2024-03-{13 + n}", q=q, n=n, half=q / 2, h=24 * n) for n, q in enumerate(values)]
    return "\n".join([header, *rows] if header else rows) + "\n"


@pytest.mark.parametrize(
    ("content", "keys", "said"),
    [
        (table("DATESTAMP,Q_inf (m3/s)"), {}, ""),
        (table(",Q in [m3/s]"), {}, ""),
        (table("t_stamp,flow"), {"unit": "m3/s"}, ""),
        (table("date,flow (m3/s)"), {"unit": "m³/s"}, ""),
        (table("date,FIT101 (m3/s),FIT102 (m3/s)", "{day},{q},9"), {"column": "fit101"}, ""),
        (table("date,FIT101 (m3/s),FIT102 (m3/s)", "{day},9,{q}"), {"column": 3}, ""),
        (table("Export,of March\nwhen,101,102\n,m3/s,m3/s", "{day},9,{q}"), {"column": "102"}, ""),
        (table("date,A (m3/s),B (m3/s)", "{day},{half},{half}"), {"column": ["A", 3]}, ""),
        (table("date,A,B\n,m3/s,m3/s", "{day},{half},{half}"), {"column": [2, 3]}, ""),
        (table("from date,to date,flow (m3/s)", "{day},2025-01-01,{q}"), {"time_column": "from date"}, ""),
        (table("a,b,c", "{day},06:00,{q}"), {"time_column": [1, 2], "column": 3, "unit": "m3/s"}, ""),
        (table(""), {"unit": "m3/s"}, "has no header"),
        (table("", "{n},7,{q}"), {"column": 3, "unit": "m3/s", "time_column": 1, "time_unit": "d"}, "has no header"),
        (table("time (h),flow (m3/s)", "{h},{q}"), {}, ""),
        (table("time,flow (m3/s)", "{h},{q}"), {"time_unit": "h"}, ""),
        (table("Day,flow (m3/s)", "{n},{q}"), {}, ""),
        (table("date,Influent flow (m3/s),Effluent flow (m3/s)", "{day},{q},1"), {}, 'C "Effluent flow (m3/s)" passed'),
        (table('date,10" Flow (m3/s)'), {}, '10" Flow'),
        (table(",Influent,,Effluent,\nDate,pH,Flow (m3/s),pH,Flow (m3/s)", "{day},7,{q},7,1"), {}, "Effluent Flow"),
        (table("Date,RAS,Influent\n,Flow (m3/s),Flow (m3/s)", "{day},1,{q}"), {}, "RAS Flow"),
        (table("Date,Influent,,Effluent\n,Total (m3/s),pH,Total (m3/s)", "{day},{q},7,1"), {}, "Effluent Total"),
        (table(",Old,New\nDate,Flow (m3/s),Flow (m3/s)", "{day},1,{q}"), {"column": "New Flow"}, ""),
        (table("site,date,flow (m3/s)", "B,{day},9\nA,{day},{q}"), {"where": {"site": "a"}}, "(3 of 6)"),
        (table("tag,date,value,unit", "pH,{day},7,-\nF1,{day},{q},m3/s"), {"where": {"tag": "F1"}}, "(3 of 6)"),
        ("date,value,unit\n2024-03-01,2,m3/s\n2024-03-02,4000,L/s\n2024-03-03,3,m3/s\n", {}, ""),
    ],
)
def test_each_export_gives_the_same_flows(tmp_path, content, keys, said):
    flows, warnings, assumptions = read(tmp_path, content, **keys)
    assert flows == pytest.approx({"average": 3, "max_day": 4})
    assert said in warnings + assumptions


@pytest.mark.parametrize(
    ("content", "keys", "message"),
    [
        (table("date,flow"), {}, 'add unit = "'),
        (table("date,flow (m3/s)"), {"unit": "m3/h"}, "contradicts"),
        (table("date,flow", "{day},{q} L/s"), {"unit": "m3/h"}, "contradicts"),
        (table("date,flow x 1000"), {"unit": "m3/h"}, "contradicts"),
        (table("date,TSS (mg/L)"), {"column": 2, "unit": "m3/h"}, "contradicts"),
        (table("date,flow (m3/s),unit", "{day},{q},MGD"), {}, "differs"),
        (table("date,FIT101 (m3/s)"), {}, "FIT101.*column = "),
        (table("date,FIT101 (m3/s)"), {"column": "FIT1"}, 'no column "FIT1"'),
        (table("date,FIT101 (m3/s)"), {"column": 3}, "from 1 to 2"),
        (table("date,A (m3/s)"), {"column": ["A", 2]}, "twice"),
        (table("date,Flow A (m3/s),Flow B (m3/s)", "{day},1,1"), {}, "could each be.*column = "),
        (table(",RAS\ndate,Flow (m3/s)"), {}, "no flow column"),
        (table("time,flow (m3/s)", "{n},{q}"), {}, "time_unit"),
        (table("site,date,flow (m3/s)", "A,{day},{q}"), {"where": {"site": "B"}}, 'one of: "A"'),
        (table("date,flow (m3/s)"), {"where": {"site": "B"}}, 'where needs one column "site"'),
        (table("Plant name,date,flow (m3/s)", "P{n},{day},{q}"), {}, "Plant name.*where"),
        (table("x,date,flow (m3/s)", "1,{day},{q}\n2,{day},9"), {}, 'column A "x".*where'),
        ("x,date,flow (m3/s)\nA,2024-03-01,1\nA,2024-03-03,1\nB,2024-03-02,5\nB,2024-03-04,5\n", {}, '"x".*where'),
        (
            table("date,flow (m3/s)"),
            {"exclude": {"from": "2024-01-01", "to": "2025-01-01", "reason": "x"}},
            "no reading",
        ),
        (table("date,flow (m3/s)"), {"exclude": {"from": "2024-01-02", "to": "2024-01-01", "reason": "x"}}, "before"),
        (table("date,flow (m3/s)"), {"exclude": {"from": "2024-01-01", "to": "2024-01-01"}}, "reason"),
        (table("date,flow (m3/s)"), {"start": "09:30"}, "start.*no use"),
    ],
)
def test_a_doubt_is_refused_with_the_key_that_settles_it(tmp_path, content, keys, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, content, **keys)


def test_a_weekday_or_the_weather_is_no_site(tmp_path):
    rows = (f"{date(2024, 3, 1) + n * DAY:%a,%F},{'wet' if n % 9 < 2 else 'dry'},{n % 3 + 1}\n" for n in range(30))
    flows, warnings, _ = read(tmp_path, "weekday,date,weather,flow (m3/s)\n" + "".join(rows))
    assert flows["average"] == pytest.approx(2)
    assert "where" not in warnings


@pytest.mark.parametrize("mark", ["Bad", "?", "I/O Timeout", "[-11059] No Good Data For Calculation", "Comm Fail"])
def test_a_historians_mark_is_a_gap(tmp_path, mark):
    flows, warnings, _ = read(tmp_path, record([2, mark, 4], DAY))
    assert flows["average"] == pytest.approx(3)
    assert "in row 3 is no reading" in warnings


def test_a_reading_of_bad_quality_is_a_gap(tmp_path):
    text = "date,flow (m3/s),quality\n2024-03-01,2,Good\n2024-03-02,0.1,Bad\n2024-03-03,4,Good\n"
    assert read(tmp_path, text)[0]["average"] == pytest.approx(3)


def test_sheets_are_joined_each_in_its_own_unit(tmp_path):
    book = {
        "Feb": [["date", "flow (L/s)"], [date(2024, 2, 1), 4000], [date(2024, 2, 2), 0]],
        "Jan": [["flow (m3/s)", "date"], [2, date(2024, 1, 30)], [2, date(2024, 1, 31)]],
    }
    flows, warnings, _ = read(tmp_path, book, sheet=["Feb", "Jan"])
    assert flows == pytest.approx({"average": 2, "max_day": 4})
    assert 'row 3 of "Feb"' in warnings


FROZEN = [1, 3] * 12 + ["7.250"] * 24 + [1, 3] * 24


def test_a_frozen_meter_is_named_as_the_file_has_it(tmp_path):
    assert "stays at 7.250 for 1 d from 2023-01-11" in read(tmp_path, record(FROZEN, HOUR))[1]
    assert "stays" not in read(tmp_path, record(FROZEN[:47] + FROZEN[48:], HOUR))[1]


def test_excluded_days_are_left_out_whole_and_shown(tmp_path):
    exclude = [{"from": date(2023, 1, 11), "to": date(2023, 1, 11), "reason": "Meter frozen"}]
    text = record(FROZEN, HOUR).replace("7.250", "-9999", 1)
    flows, warnings, assumptions = read(tmp_path, text, exclude=exclude)
    assert (flows["average"], flows["peak_hour"]) == pytest.approx((2, 3))
    assert "2023-01-11 to 2023-01-11 is left out (24 of its readings): Meter frozen" in assumptions
    assert "gap" not in warnings


def test_each_year_has_its_figures(tmp_path):
    flows, warnings, assumptions = read(tmp_path, record([1] * 365 + [2] * 364 + [9], DAY, start=date(2021, 1, 1)))
    assert flows["max_week"] == pytest.approx(3)
    assert "in 2021 (365 days read): average 1 m" in assumptions
    assert "maximum week 3 m" in assumptions and "last 12 months have 2.019" in assumptions
    assert "last 12 months is 34 % above" in warnings


@pytest.mark.parametrize(("days", "key"), [(30, "max_day"), (1, "peak_instant")])
def test_a_column_of_maxima(tmp_path, days, key):
    rows = (f"{date(2024, 1, 1) + timedelta(days * n)},2,{peak},99,30\n" for n, peak in enumerate((3, 7, 4)))
    header = "date,Avg flow (m3/s),Max flow (m3/s),Max RAS flow (m3/s),Max temperature\n"
    flows, warnings, _ = read(tmp_path, header + "".join(rows))
    assert flows[key] == pytest.approx(7) == max(flows.values())
    assert "Max RAS flow" in warnings


def report(outfalls=("001",)):
    rows = ["Outfall Number,Parameter Description,Statistical Base,Monitoring Period End Date,DMR Value,DMR Value Unit"]
    for outfall in outfalls:
        for end, mean, most in (("01/31/2023", 1, 3), ("02/28/2023", 2, 5), ("03/31/2023", 1, "")):
            rows += [
                f'{outfall},"Flow, in conduit",{s},{end},{q},m3/s' for s, q in (("MO AVG", mean), ("DAILY MX", most))
            ]
            rows += [f'{outfall},"Flow, in conduit",ANNL AVG,{end},0.1,m3/s', f"{outfall},BOD,MO AVG,{end},<2,mg/L"]
    return "\n".join(rows)


def test_a_discharge_report(tmp_path):
    flows, warnings, _ = read(tmp_path, report())
    assert flows == pytest.approx({"average": (31 + 56 + 31) / 90, "max_month": 2, "max_day": 5}, rel=0.01)
    assert '"BOD" passed over' in warnings and '"ANNL AVG"' in warnings


def test_a_report_of_two_outfalls_needs_where(tmp_path):
    with pytest.raises(InputError, match=r"Outfall Number.*where"):
        read(tmp_path, report(("001", "002")))
    assert read(tmp_path, report(("001", "002")), where={"Outfall Number": 2})[0]["max_day"] == pytest.approx(5)


def test_a_records_week_yields_to_the_specs_own_day(tmp_path):
    flows, warnings, _ = read(tmp_path, record([1] * 10 + [5] * 10, DAY), max_day="4 m3/s")
    assert flows == pytest.approx({"average": 3, "max_day": 4})
    assert "max_week: the record's" in warnings


def test_a_dated_table_of_several_columns(tmp_path):
    text = "Date,RAS flow (m3/s),Flow (m3/s),MLSS (g/L)\n2024-03-02,1,Bad,3\n2024-03-01,2,5,\n"
    of_kind = {"flow": kinds.FLOW, "mlss": kinds.CONCENTRATION, "return_flow": kinds.FLOW, "svi": kinds.SLUDGE_INDEX}
    columns = [names.column(key, kind) for key, kind in of_kind.items()]
    dated = read_dated(TableSource(save(tmp_path, text)), Reading(), columns, ("svi",))
    gap = pytest.approx(float("nan"), nan_ok=True)
    assert {key: list(v) for key, v in dated.values.items()} == {
        "flow": [5, gap],
        "mlss": [gap, 3],
        "return_flow": [2, 1],
    }


def test_a_reading_over_the_meters_range_is_kept(tmp_path):
    text = "date,flow (m3/s),status\n2024-03-01,2,\n2024-03-02,9,Over range\n2024-03-03,4,\n"
    flows, warnings, _ = read(tmp_path, text)
    assert flows["max_day"] == pytest.approx(9)
    assert "Over range" in warnings


def test_works_that_take_turns_are_refused_under_any_heading(tmp_path):
    rows = "".join(f"{'AB'[n % 2]},2024-03-{n + 1:02},{1 + 3 * (n % 2)}\n" for n in range(20))
    with pytest.raises(InputError, match=r'"label".*where'):
        read(tmp_path, "label,date,flow (m3/s)\n" + rows)


def test_a_monthly_summary_need_not_say_flow(tmp_path):
    text = "Month,Average (m3/s),Maximum (m3/s)\nJan 2024,1,2\nFeb 2024,1,3\nMar 2024,1,2\n"
    assert read(tmp_path, text)[0] == pytest.approx({"average": 1, "max_month": 1, "max_day": 3})
