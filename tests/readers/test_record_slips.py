"""Records that a careless reading gets wrong with no sign of it."""

from datetime import datetime

import openpyxl
import pytest

from designopt.errors import InputError
from designopt.readers.flow_record import read_flow_record
from designopt.readers.reading import Reading
from designopt.readers.source import TableSource
from tests.readers.saving import save
from tests.readers.test_flow_record import DAY, HOUR
from tests.readers.test_records import read, table

MEGAGALLON = 3785.411784  # m3


@pytest.mark.parametrize(
    ("heading", "per_day"),
    [
        ("Zulaufmenge (m3/Tag)", 1),
        ("Zulauf [m³/Std]", 24),
        ("flow_m3d", 1),
        ("Q_m3h", 24),
        ("Flow (1000 m3/d)", 1000),
        ("Flow (10³ m³/d)", 1000),
        ("Daily flow (m3)", 1),
        ("Flow (MG)", MEGAGALLON),
        ('"Flow, m3/d (LGR S/N: 12, SEN S/N: 34)"', 1),
    ],
)
def test_units_as_exports_head_them(tmp_path, heading, per_day):
    assert read(tmp_path, table(f"date,{heading}"))[0]["average"] * 86400 == pytest.approx(3 * per_day)


@pytest.mark.parametrize(
    ("content", "keys", "message"),
    [
        (table("date,flow (m3)", values=(100, 103, 107)), {}, "running total"),
        (table("date,flow (m3)", "2024-03-13 0{n}:00,{q}"), {}, "a flow is expected"),
        (table("date,flow (gpd)\n,(x 1000)"), {}, "changes the unit"),
        (table("date,FIT1 x 1000 (gpd)"), {"column": 2}, "changes its unit"),
        (table("date,FIT1 Imperial (gpd)"), {"column": 2}, "changes its unit"),
        (table("date,flow (1000 m3/d)"), {"unit": "m3/d"}, "contradicts"),
        (table("date,flow (m3/d),notes", "{day},{q:,}", (900, 1200, 950)), {}, 'row 3.*"1,200" runs on'),
    ],
)
def test_a_number_that_is_not_what_it_seems_is_refused(tmp_path, content, keys, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, content, **keys)


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (table("Flows in thousands\ndate,flow (gpd)"), "row 1: says"),
        (table("date,flow (gpd)") + "Note: Imperial gallons\n", "row 5: says"),
        (table("date,flow (m3/d),pH", "{day},{q},7") + "2024-03-16,3", "row 5 has fewer cells"),
        (table("date,flow (m3/d),notes") + "2024-03-16,3,5", '"3,5" runs on'),
        ("time (d),flow (m3/d)\n" + "".join(f"{n},{900 + 30 * n}\n" for n in range(30)), "running total"),
    ],
)
def test_a_doubtful_number_gets_a_warning(tmp_path, content, said):
    assert said in read(tmp_path, content)[1]


@pytest.mark.parametrize(
    ("content", "keys"),
    [
        (table("Plant 1000: 10 x 1000 m sewers\ndate,flow (m3/s)"), {}),
        (table("date,FIT-1000"), {"column": 2, "unit": "m3/s"}),
        (table("date,flow (m3/s),notes", "{day},{q},rain") + "2024-03-16,3\n", {}),
        (table("remark,date,flow (m3/s)", "Total power cut,{day},{q}"), {}),
    ],
)
def test_a_sound_record_that_looks_like_one_of_those_gets_none(tmp_path, content, keys):
    flows, warnings, _ = read(tmp_path, content, **keys)
    assert flows["average"] == pytest.approx(3)
    assert "row" not in warnings


@pytest.mark.parametrize(
    ("row", "values", "litres"),
    [
        ("{day};{q};7,2", ("1.100", "1.253", "1.247"), 1200),
        ("{day};{q};7,2", ("21,101", "31,253", "37,646"), 30),
        ("{day};{q};", ("872", "1.253", "875"), 1000),
    ],
)
def test_the_rest_of_a_record_shows_its_decimal_mark(tmp_path, row, values, litres):
    rows = "".join(row.format(day=f"2024-03-0{n}", q=q) + "\n" for n, q in enumerate(values, 1))
    assert read(tmp_path, f"Datum;Zulauf (l/s);pH\n{rows}")[0]["average"] == pytest.approx(litres / 1000)


@pytest.mark.parametrize(
    ("header", "form"),
    [("Year,Month,Day,Hour,Minute", "%Y,%m,%d,%H,%M"), ("Date,Time,AM/PM", "%F,%I:%M,%p"), ("Date,Time", ",%H:%M")],
)
def test_a_time_spread_over_columns(tmp_path, header, form):
    times = [datetime(2024, 3, 13) + n * HOUR / 2 for n in range(96)]
    forms = ["%F" + form if form[0] == "," and not time.hour + time.minute else form for time in times]
    rows = (f"{time:{one}},{9 if time == times[80] else 1}\n" for time, one in zip(times, forms, strict=True))
    flows, _, _ = read(tmp_path, f"{header},flow (m3/s)\n" + "".join(rows))
    assert (flows["average"], flows["peak_hour"]) == pytest.approx((104 / 96, 5))


def test_a_reading_marked_as_not_valid_is_a_gap(tmp_path):
    text = table("date,flow (m3/s),Valid", "{day},{q},TRUE") + "2024-03-16,0,FALSE\n"
    assert read(tmp_path, text)[0]["average"] == pytest.approx(3)


def test_a_report_with_totals_and_other_flows(tmp_path):
    rows = ("Flow,Monthly Average,2,m3/s", "Flow,HI DAILY,5,m3/s", "Flow,Total,9,m3", "Sludge flow,MO AVG,1,m3/s")
    text = "".join(f"2024-0{month}-01,{row}\n" for month in (1, 2, 3) for row in rows)
    flows, warnings, _ = read(tmp_path, f"Month,Parameter,Statistic,Value,Units\n{text}")
    assert flows == pytest.approx({"average": 2, "max_month": 2, "max_day": 5})
    assert '"Total"' in warnings
    assert '"Sludge flow"' in warnings


@pytest.mark.parametrize(
    ("header", "row", "peaks"),
    [
        ("Flow (m3/s),Max month (m3/s),Max day (m3/s)", "2,3,5", {"max_month": 3, "max_day": 5}),
        ("Average,Maximum,Units", "2,5,m3/s", {"max_day": 5}),
    ],
)
def test_the_maxima_of_yearly_rows(tmp_path, header, row, peaks):
    text = f"Date,{header}\n" + "".join(f"{year}-01-01,{row}\n" for year in (2021, 2022, 2023))
    assert read(tmp_path, text)[0] == pytest.approx({"average": 2} | peaks)


def test_a_hidden_sheet_is_named(tmp_path):
    rows = [["date", "flow (m3/s)"], *([datetime(2024, 1, 1) + n * DAY, 2 + n] for n in range(3))]
    path = save(tmp_path, {"Jan": rows, "Feb": rows})
    book = openpyxl.load_workbook(path)
    book["Feb"].sheet_state = "hidden"
    book.save(path)
    reading = Reading(tmp_path)
    read_flow_record(TableSource(path.name), reading)
    assert '"Feb" is hidden' in reading.warnings[0]
