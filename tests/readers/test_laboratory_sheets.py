import math

import numpy as np
import pytest

from designopt.errors import InputError
from designopt.readers.reading import Reading
from designopt.spec.faults import validated
from designopt.spec.hydraulics import Hydraulics
from designopt.spec.settling.discrete import DiscreteColumn
from designopt.spec.settling.flocculent import FlocculentColumn
from tests.readers.saving import Column, Sizes, read, save


@pytest.mark.parametrize(
    "content",
    [
        "Sieve opening (mm),Mass retained (g)\n1,0\n0.5,60\n0.25,120\nPan,20\n",
        "Sieve,Opening (mm),Retained (g)\nNo. 18,1,0\nNo. 35,0.5,60\nNo. 60,0.25,120\nPan,,20\nTotal,,200\n",
        "Size (um),% passing\n250,10\n500,70\n1000,100\n",
        "Sieve size (mm),Mass retained (g),Percent finer\n1,0,100\n0.5,60,70\n0.25,120,10\nPan,20,\n",
        "Size (mm),Cumulative % retained\n1,0\n0.5,30\n0.25,90\n",
        "Size (mm),Retained (%)\n1,0\n0.5,30\n0.25,60\n<0.25,10\n",
    ],
)
def test_a_sieve_analysis_in_any_form(tmp_path, content):
    sizes, _ = read(Sizes, tmp_path, content)
    assert sizes.diameter == pytest.approx((1e-3, 5e-4, 2.5e-4))
    assert sizes.mass_fraction == pytest.approx((0, 0.3, 0.6))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("Size (mm),Mass retained (g)\n1,10\n0.5,60\n", "no pan"),
        ("Size (mm),Passing (%)\n1,40\n0.5,60\n", "row 3.*coarser sieve"),
        ("Size (mm),Passing (%)\n1,90\n1,60\n", "repeats"),
    ],
)
def test_a_faulty_sieve_analysis(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read(Sizes, tmp_path, content)


@pytest.mark.parametrize(
    ("times", "start"),
    [
        (("09:20:00", "09:30:00", "09:40:00", "10:30:00"), "09:30"),
        (("12:20 PM", "12:30 PM", "12:40 PM", "1:30 PM"), "12:30"),
        (("23:45", "23:55", "0:05", "0:55"), "23:55"),
        (("2024-03-01 23:45", "2024-03-01 23:55", "2024-03-02 00:05", "2024-03-02 00:55"), "2024-03-01 23:55"),
    ],
)
def test_clock_times_count_from_the_start(tmp_path, times, start):
    text = "Time,Dye (mg/L)\n" + "".join(f"{time},{n // 2}\n" for n, time in enumerate(times))
    with pytest.raises(InputError, match="start = "):
        read(Column, tmp_path, text)
    column, reading = read(Column, tmp_path, text, start=start)
    assert column.time == (0, 600, 3600)
    assert "row 2 is from before the start" in reading.warnings[-1]


def test_a_loggers_columns_are_named_in_the_spec(tmp_path):
    text = "Clock count\tProbe A\tSupply (V)\n0\t0\t12\n60\t5\t12\n"
    column, _ = read(Column, tmp_path, text, column="Probe A", unit="g/L", time_column=1, time_unit="s")
    assert (column.time, column.concentration) == ((0, 60), (0, 5))


def test_a_note_among_the_samples_is_not_taken_for_the_header(tmp_path):
    with pytest.raises(InputError, match=r"row 1.*Probe A"):
        read(Column, tmp_path, "Count\tProbe A (mg/L)\n0\t0\ndye added\n60\t5\n120\t3\n")


def model(kind, folder, content=None, **keys):
    reading = Reading(folder)
    return validated(kind, keys | ({"data": save(folder, content).name} if content else {}), reading), reading


@pytest.mark.parametrize(("title", "initial"), [("Concentration (mg/L)", 0.2), ("Turbidity (NTU)", 200)])
def test_the_samples_at_time_zero_give_the_initial_reading(tmp_path, title, initial):
    text = f"{title}\nTime (min),1 m,2 m\n0,195,205\n30,120,160\n60,60,100\n"
    column, reading = model(FlocculentColumn, tmp_path, text, model="flocculent_column")
    assert (column.initial, column.in_turbidity) == (pytest.approx(initial), "NTU" in title)
    assert "time 0" in reading.assumptions[0]
    with pytest.raises(InputError, match=r"initial.*time 0"):
        model(FlocculentColumn, tmp_path, text.replace("0,195,205\n", ""), model="flocculent_column")


def test_a_column_test_in_turbidity(tmp_path):
    keys = {"model": "discrete_column", "depth": "1 m"}
    column, _ = model(DiscreteColumn, tmp_path, "time (min),Turbidity (NTU)\n0,50\n5,10\n9,5\n", **keys)
    assert (column.in_turbidity, column.concentration) == (True, (50, 10, 5))
    mixed = {"time": ["0 s", "9 s"], "concentration": ["50 NTU", "5 mg/L"]}
    with pytest.raises(InputError, match="value 2"):
        model(DiscreteColumn, tmp_path, **keys, **mixed)


def tracer(times, readings, **keys):
    series = {"time": {"unit": "s", "values": list(times)}, "concentration": {"unit": "g/L", "values": list(readings)}}
    return validated(Hydraulics, series | keys, Reading()).tracer()


@pytest.mark.parametrize("tanks", [1, 4])
@pytest.mark.parametrize("falling", [False, True])
def test_a_step_through_tanks_in_series(tanks, falling):
    # The closed form for N tanks with a mean of 100 s: 1 - F = exp(-x) times the sum of x^k / k!, x = N t / 100.
    times = np.arange(0, 1200.0, 5)
    left = np.exp(-tanks * times / 100) * sum((tanks * times / 100) ** k / math.factorial(k) for k in range(tanks))
    readings = 0.5 + 2 * (left if falling else 1 - left)
    curve = tracer(times.tolist(), readings.tolist(), test="step", background="0.5 g/L")
    assert (curve.mean_time, curve.tanks_in_series) == pytest.approx((100, tanks), rel=0.005)


@pytest.mark.parametrize(("readings", "message"), [((0, 1, 2, 3, 4), "levelled off"), ((0, 3, 2, 1, 0), "pulse")])
def test_a_step_must_level_off(readings, message):
    with pytest.raises(InputError, match=message):
        tracer(range(5), readings, test="step")


def test_a_background_is_taken_from_a_pulse():
    # A triangle of readings 1, 2, 1 at 100, 200, 300 s has a variance of 5000 s2 about 200 s.
    curve = tracer(range(0, 500, 100), (3, 4, 5, 4, 3), background="3 g/L")
    assert (curve.mean_time, curve.tanks_in_series) == pytest.approx((200, 8))


@pytest.mark.parametrize(
    ("heading", "times"),
    [
        ("Time", ("09:30", "09:40", "09:50", "10:30")),
        ("Time", ("12:40", "12:50", "1:00", "1:40")),
        ("Time (hh:mm)", ("11:50 PM", "12:00 AM", "12:10 AM", "12:50 AM")),
        ("Clock time", ("00:30:00", "00:40:00", "00:50:00", "01:30:00")),
    ],
)
def test_a_tracer_that_shows_in_the_second_sample_is_timed_from_the_first(tmp_path, heading, times):
    rows = "".join(f"{time},{dye}\n" for time, dye in zip(times, (0, 5, 8, 1), strict=True))
    keys = {"start": "12:40"} if times[2] == "1:00" else {}  # hours that small may be elapsed
    column, reading = read(Column, tmp_path, f"{heading},Dye (mg/L)\n{rows}", **keys)
    assert column.time == (0, 600, 1200, 3600)
    assert keys or "dosed at the first sample" in reading.assumptions[0]


@pytest.mark.parametrize(
    "rows", ["08:00,0\n09:40,5\n09:50,8\n", "09:30,200\n09:40,90\n09:50,50\n", "02:00,0\n02:10,5\n02:20,8\n"]
)
def test_the_first_row_is_not_the_start_where_that_is_in_doubt(tmp_path, rows):
    with pytest.raises(InputError, match="start = "):
        read(Column, tmp_path, f"Time,Conc (mg/L)\n{rows}")


def test_a_settling_time_is_elapsed_however_late_it_begins(tmp_path):
    column, _ = read(Column, tmp_path, "Settling time (h:mm),TSS (mg/L)\n2:00,9\n2:15,8\n2:30,7\n")
    assert column.time == (7200, 8100, 9000)


def test_decimal_hours_of_the_day_are_not_taken_as_elapsed(tmp_path):
    with pytest.raises(InputError, match="headed as times of day"):
        read(Column, tmp_path, "Time of day (h),Dye (mg/L)\n9.5,0\n10,5\n11,1\n")


@pytest.mark.parametrize(
    ("above", "below", "whole"),
    [
        ("Initial dry mass (g),400\n", "", 400),
        ("Mass of sample (kg),0.25\n", "", 250),
        ("", "Total,400\n", 400),
        ("Sample no.,900\nInitial wet mass (g),900\n", "Total,201\n", 200),
    ],
)
def test_what_a_washed_sample_has_lost_counts_as_fines(tmp_path, above, below, whole):
    sizes, _ = read(Sizes, tmp_path, f"{above}Size (mm),Mass retained (g)\n0.5,60\n0.25,120\nPan,20\n{below}")
    assert sizes.mass_fraction == pytest.approx((60 / whole, 120 / whole))
