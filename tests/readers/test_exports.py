"""The marks, statistics and forms of time that other exporters write."""

from datetime import datetime

import pytest

from designopt.errors import InputError
from tests.readers.test_flow_record import HOUR
from tests.readers.test_records import read, table

MONTHS = (("2023-01-31", 1, 3), ("2023-02-28", 1, 5), ("2023-03-31", 1, 4))


def report(header, row, periods=MONTHS):
    rows = [row.format(day, *said) for day, mean, most in periods for said in (("Average", mean), ("Maximum", most))]
    return "\n".join([header, *rows])


@pytest.mark.parametrize(
    "text",
    [
        report("Date,Parameter,Type,Value,Unit", "{},Flow,{},{},m3/s"),
        report("Date,Basis,Flow (m3/s),limit_value_qualifier_code", "{},{},{},>="),
        report("Month,Statistic,Flow (m3/s)", "{},{},{}", (("Jan-23", 1, 3), ("Feb-23", 1, 5), ("Mar-23", 1, 4))),
        report("Month,Statistic,Flow (m3/s)", "{},{},{}", (("01/2023", 1, 3), ("02/2023", 1, 5), ("03/2023", 1, 4))),
    ],
)
def test_a_report_under_other_headings(tmp_path, text):
    assert read(tmp_path, text)[0] == pytest.approx({"average": 1, "max_month": 1, "max_day": 5})


def test_a_days_maximum_is_an_instant(tmp_path):
    text = report("Date,Statistic,Flow (m3/s)", "{},{},{}", [(f"2023-01-0{n}", 1, n + 2) for n in (1, 2, 3)])
    assert read(tmp_path, text)[0] == pytest.approx({"average": 1, "max_day": 1, "peak_instant": 5})


@pytest.mark.parametrize("heading", ["Type", "Stat"])
def test_a_plain_record_with_such_a_heading_is_no_report(tmp_path, heading):
    text = table(f"date,flow (m3/s),{heading}", "{day},{q},Average").replace("4,Average", "4,Estimated")
    assert read(tmp_path, text)[0] == pytest.approx({"average": 3, "max_day": 4})


@pytest.mark.parametrize(
    "text",
    [
        report("Date,Statistic,Flow (m3/s),dmr_value_qualifier_code", "{},{},{},=").replace("5,=", "5,SIGN"),
        table("date,flow (m3/s),Qualifier", "{day},{q},", (2, 5, 3)).replace(",5,", ",5,SIGN"),
    ],
)
def test_a_bound_in_a_column_of_its_own(tmp_path, text):
    flows, warnings, _ = read(tmp_path, text.replace("SIGN", "<"))
    assert flows["max_day"] == pytest.approx(5)
    assert "below the one given" in warnings
    with pytest.raises(InputError, match="above the one given"):
        read(tmp_path, text.replace("SIGN", ">"))


@pytest.mark.parametrize(
    ("heading", "good", "bad", "average"),
    [
        ("Quality", 192, 0, 3),
        ("Flow status", "Good", "Bad_NoCommunication", 3),
        ("Quality", 192, 64, 4),
        ("Pump status", "OK", "Fault", 4),
    ],
)
def test_the_quality_of_a_reading(tmp_path, heading, good, bad, average):
    text = f"date,flow (m3/s),{heading}\n2024-03-01,2,{good}\n2024-03-02,6,{bad}\n2024-03-03,4,{good}\n"
    assert read(tmp_path, text)[0]["average"] == pytest.approx(average)


@pytest.mark.parametrize(
    ("header", "form"),
    [("Date,Time", "{0:%F,%H:%M}-{1:%H:%M}"), ("Date", "{0:%F %H:%M}-{1:%H:%M}"), ("Timestamp", "{0:%Y%m%d%H%M}")],
)
def test_hours_as_ranges_or_run_together(tmp_path, header, form):
    start = datetime(2024, 3, 1)
    rows = [f"{form.format(start + n * HOUR, start + (n + 1) * HOUR)},{n + 1}" for n in range(48)]
    flows = read(tmp_path, "\n".join([f"{header},Flow (m3/s)", *rows]))[0]
    assert (flows["average"], flows["max_day"], flows["peak_hour"]) == pytest.approx((24.5, 36.5, 48))


@pytest.mark.parametrize("headings", ["AvgFlow (m3/s),MaxFlow (m3/s)", "Raw sewage (m3/s),Peak influent flow (m3/s)"])
def test_maxima_under_other_headings(tmp_path, headings):
    assert read(tmp_path, table(f"date,{headings}", "{day},{half},{q}"))[0]["peak_instant"] == pytest.approx(4)


def test_maxima_with_no_unit_are_named(tmp_path):
    assert '"Max": was passed over' in read(tmp_path, table("date,Flow (m3/s),Max", "{day},{half},{q}"))[1]


def test_a_workbooks_own_dates_with_and_without_a_column_of_times(tmp_path):
    hours = [datetime(2024, 3, 1) + n * HOUR for n in range(48)]
    together = [["Date", "Flow (m3/s)"], *([hour, n + 1] for n, hour in enumerate(hours))]
    apart = [["Date", "Time", "Flow (m3/s)"], *([hour.date(), hour.time(), n + 1] for n, hour in enumerate(hours))]
    for rows in (together, apart):
        flows = read(tmp_path, rows)[0]
        assert (flows["average"], flows["max_day"], flows["peak_hour"]) == pytest.approx((24.5, 36.5, 48))
