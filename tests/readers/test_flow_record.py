import random
from datetime import datetime, timedelta
from statistics import fmean

import pytest

from designopt.errors import InputError
from designopt.readers.flow_record import read_flow_record
from designopt.readers.reading import Reading
from designopt.readers.source import TableSource
from tests.readers.saving import save

START = datetime(2023, 1, 10)
HOUR, DAY = timedelta(hours=1), timedelta(days=1)


def flows(folder, content, dates=None):
    reading = Reading(folder)
    return read_flow_record(TableSource(save(folder, content), dates=dates), reading), " ".join(reading.warnings)


def record(values, step, form="%Y-%m-%d %H:%M", header="date", start=START):
    rows = (f"{start + n * step:{form}},{value}\n" for n, value in enumerate(values) if value is not None)
    return f"{header},flow (m3/s)\n" + "".join(rows)


def test_design_flows_match_plain_moving_means(tmp_path):
    chance = random.Random(1)
    values = [round(chance.uniform(1, 3), 2) for _ in range(70 * 24)]

    def means(hours):
        return [fmean(values[at : at + hours]) for at in range(len(values) - hours + 1)]

    expected = {"average": fmean(values), "minimum": min(values), "peak_hour": max(values)}
    expected |= {
        "max_month": max(means(720)),
        "max_week": max(means(168)),
        "max_day": max(means(24)),
        "peak_2h": max(means(2)),
    }
    assert flows(tmp_path, record(values, HOUR))[0] == pytest.approx(expected)


def test_a_peak_hour_is_a_mean_of_finer_readings(tmp_path):
    assert flows(tmp_path, record([1] * 100 + [5] + [1] * 100, HOUR / 4))[0]["peak_hour"] == pytest.approx(2)


def test_a_daily_record_gives_no_peak_hour(tmp_path):
    design, warnings = flows(tmp_path, record([1] * 399 + [4], DAY))
    assert design == pytest.approx({"average": 403 / 400, "max_month": 33 / 30, "max_week": 10 / 7, "max_day": 4})
    assert "gives no minimum, peak_2h, peak_hour" in warnings


def test_a_monthly_record_gives_no_maximum_day(tmp_path):
    text = "month,flow (m3/s)\n" + "".join(f"2023-{month:02},{2 if month == 3 else 1}\n" for month in range(1, 13))
    assert flows(tmp_path, text)[0] == pytest.approx({"average": 396 / 365, "max_month": 2}, rel=1e-3)


def test_a_short_record_gives_no_maximum_month(tmp_path):
    design, warnings = flows(tmp_path, record([1] * 20, DAY))
    assert set(design) == {"average", "max_week", "max_day"}
    assert "only 20 d" in warnings


def test_readings_count_for_their_time_where_the_step_changes(tmp_path):
    hourly = record([3] * 240, HOUR, start=START + 10 * DAY).partition("\n")[2]
    design, _ = flows(tmp_path, record([1] * 10, DAY) + hourly)
    assert design == pytest.approx({"average": 2, "max_week": 3, "max_day": 3})


def test_gaps_are_reported_and_not_counted_as_zero(tmp_path):
    design, warnings = flows(tmp_path, record([2] * 20 + [None] * 5 + [2] * 20 + ["", 2], DAY))
    assert design["average"] == pytest.approx(2)
    assert "5 d from 2023-01-30" in warnings
    assert "row 42" in warnings


def test_clock_changes_and_repeats_are_reported(tmp_path):
    _, spring = flows(tmp_path, record([1] * 26 + [None] + [1] * 26, HOUR, start=datetime(2023, 3, 11)))
    assert "2023-03-12, as when clocks go forward" in spring
    text = record([1] * 52, HOUR, start=datetime(2023, 11, 4)) + "2023-11-05 01:00,3\n2023-11-04 09:00,1\n"
    design, autumn = flows(tmp_path, text)
    assert design["peak_hour"] == pytest.approx(3)
    assert "2023-11-05, as when clocks go back" in autumn
    assert "row 55 repeats" in autumn


VALUES = [1 + n % 7 for n in range(120)]
STAMPS = [START + n * HOUR for n in range(120)]


@pytest.mark.parametrize(
    "content",
    [
        record(VALUES, HOUR, "%d/%m/%Y %H:%M"),
        record(VALUES, HOUR, "%m/%d/%y %I:%M:%S %p", "Date/Time"),
        record(VALUES, HOUR, "%Y-%m-%dT%H:%M:%S+01:00", "time"),
        record(VALUES, HOUR, "%d.%m.%Y,%H:%M", "Date,Time"),
        record(VALUES, HOUR, "%H%M,%d-%b-%y", "Time,Date"),
        record(VALUES, HOUR, '%a,"%B %d, %Y",%H', "Weekday,Date,Hour"),
        record(VALUES, HOUR, "%Y%m%d,%I %p", "Date,Time"),
        record(VALUES, HOUR, "%Y,%m,%d,%H", "Year,Month,Day,Hour"),
        record(VALUES, HOUR, "%A,%Y-%m-%d %H:%M", "Day,Date"),
        "date,flow (m3/s)\n" + "".join(f"{44936 + n / 24:.5f},{value}\n" for n, value in enumerate(VALUES)),
        [["Date", "Flow (m3/s)"], *zip(STAMPS, VALUES, strict=True)],
        [["Date", "Time", "Q (m3/s)"], *([s.date(), s.time(), v] for s, v in zip(STAMPS, VALUES, strict=True))],
    ],
    ids=range(12),
)
def test_any_way_of_writing_dates_gives_the_same_flows(tmp_path, content):
    design, warnings = flows(tmp_path, content)
    assert design == pytest.approx(flows(tmp_path, record(VALUES, HOUR))[0])
    assert "gap" not in warnings


def test_day_and_month_are_never_guessed(tmp_path):
    text = record([1, 2, 3], DAY, "%d/%m/%Y")
    with pytest.raises(InputError, match='dates = "day_first"'):
        flows(tmp_path, text)
    assert "max_day" in flows(tmp_path, text, "day_first")[0]
    assert "max_day" not in flows(tmp_path, text, "month_first")[0]
    assert "max_day" in flows(tmp_path, text.replace("date", "date (dd/mm/yyyy)"))[0]
    with pytest.raises(InputError, match="does not fit"):
        flows(tmp_path, record([1] * 9, DAY, "%d/%m/%Y"), "month_first")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("date,flow (m3/s)\n13/01/2024,1\n01/14/2024,1\n", "all in one way"),
        ([["date", "flow (m3/s)"], [datetime(2024, 12, 1), 1], ["13/01/2024", 1]], "swapped"),
        (record([1] * 40, DAY, "%y/%m/%d"), "four digits"),
        (record([1] * 400, DAY, "%y-%m-%d"), "four digits"),
        ("date,flow (m3/s)\n2024-02-28,1\n2024-02-30,1\n", "row 3, column A.*not a date"),
        (record([1, -999], DAY), "row 3, column B.*negative"),
        (record([1, "l2"], DAY), "row 3, column B.*l2"),
        (record(VALUES, HOUR, "%Y-%m-%d"), "time of day"),
        (record([0, 0], DAY), "not all zero"),
        (record([1, 2], DAY).replace(" (m3/s)", ""), "no unit"),
        (record([1, 2], DAY).replace("flow", "RAS flow"), "no flow column"),
    ],
    ids=range(11),
)
def test_a_fault_is_named(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        flows(tmp_path, content)


def test_february_can_be_the_maximum_month(tmp_path):
    rows = "".join(f"2023-{month:02}-01,{2 if month == 2 else 1}\n" for month in range(1, 13))
    assert flows(tmp_path, f"date,flow (m3/s)\n{rows}")[0]["max_month"] == 2
