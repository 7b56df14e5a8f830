import math

import numpy as np
import pytest

from designopt.errors import InputError
from designopt.readers.reading import Reading
from designopt.spec.faults import validated
from designopt.spec.hydraulics import Hydraulics
from designopt.spec.settling.discrete import DiscreteColumn
from designopt.spec.settling.flocculent import FlocculentColumn
from tests.readers.saving import Column, Flocculent, Sizes, read, save


@pytest.mark.parametrize(
    "content",
    [
        "Sieve opening (mm),Mass retained (g)\n1,0\n0.5,60\n0.25,120\nPan,20\n",
        "Sieve,Opening (mm),Retained (g)\nNo. 18,1,0\nNo. 35,0.5,60\nNo. 60,0.25,120\nPan,,20\nTotal,,200\n",
        "Size (um),% passing\n250,10\n500,70\n1000,100\n",
        "Sieve size (mm),Mass retained (g),Percent finer\n1,0,100\n0.5,60,70\n0.25,120,10\nPan,20,\n",
        "Size (mm),Cumulative % retained\n1,0\n0.5,30\n0.25,90\n",
        "Size (mm),Retained (%)\n1,0\n0.5,30\n0.25,60\n<0.25,10\n",
        "Sieve,Mass retained (g)\nNo. 18,0\n#35,60\n60 mesh,120\nPan,20\n",
        "Sieve No.,% passing\n18,100\n35,70\n60,10\n",
        "Sieve size (mm),% passing\nNo. 18 (1 mm),100\n#35 (500 µm),70\n0.25 (No. 60),10\n",
        "Size (mm),Cumulative mass retained (g)\n1,0\n0.5,60\n0.25,180\nPan,200\n",
        "Size (mm),Retained (g),Cumulative retained (g)\n1,0,0\n0.5,60,60\n0.25,120,180\nPan,20,200\n",
        "Dry mass: 200 g\nSize (mm),Cumulative mass retained (g)\n1,0\n0.5,60\n0.25,180\n",
        "Job,7,Sample mass,0.2,kg\nSize (mm),Mass passing (g)\n1,200\n0.5,140\n0.25,20\n",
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
        ("Size (mm),Mass retained (g)\n1,10\n0.5,60\nTotal mass,70\n", "no pan"),
        ("Size (mm),Mass passing (g)\n1,200\n0.5,60\n", "Sample mass"),
        ("Size (mm),% passing\n1,1\n0.5,0.7\n", "in percent"),
        ("Size (mm),Tare (g),Weight (g)\n1,400,400\n0.5,400,460\nPan,300,320\n", "tare"),
        ("Mesh,% passing\n28,90\n48,60\n", "row 2.*ASTM"),
        ("Tyler sieve no.,% passing\n35,90\n100,60\n", "ASTM"),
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
        ("Total dry mass before washing: 400 g\n", "", 400),
        ("Project,X,Dry mass (g),400\n", "", 400),
        ("Sample no.,900\nInitial wet mass (g),900\n", "Total,201\n", 200),
    ],
)
def test_what_a_washed_sample_has_lost_counts_as_fines(tmp_path, above, below, whole):
    sizes, _ = read(Sizes, tmp_path, f"{above}Size (mm),Mass retained (g)\n0.5,60\n0.25,120\nPan,20\n{below}")
    assert sizes.mass_fraction == pytest.approx((60 / whole, 120 / whole))


@pytest.mark.parametrize(
    ("heading", "values"),
    [("Passing A (%)", (60, 30, 10)), ("Cum. A (%)", (40, 70, 90)), ("A (%)", (40, 30, 20)), ("A (g)", (80, 60, 40))],
)
def test_a_chosen_column_of_a_sieve_analysis_is_what_its_heading_says(tmp_path, heading, values):
    rows = "".join(f"{size},{value},1\n" for size, value in zip((0.5, 0.25, 0.1), values, strict=True))
    sizes, _ = read(Sizes, tmp_path, f"Sample mass (g),200\nSize (mm),{heading},B\n{rows}", column=heading)
    assert sizes.mass_fraction == pytest.approx((0.4, 0.3, 0.2))


@pytest.mark.parametrize(
    ("heading", "times", "first", "warns"),
    [
        ("Time", ("00:20:00", "00:30:00", "00:40:00"), 1200, True),
        ("Time", ("2:00:00", "2:10:00", "2:20:00"), 7200, True),
        ("Time (h:mm)", ("2:00", "2:10", "2:20"), 7200, True),
        ("Time", ("0:10:00", "0:20:00", "0:30:00"), 600, False),
    ],
)
def test_times_that_may_be_of_the_small_hours_are_elapsed_and_it_is_said(tmp_path, heading, times, first, warns):
    text = f"{heading},Dye (mg/L)\n" + "".join(f"{time},{n}\n" for n, time in enumerate(times))
    column, reading = read(Column, tmp_path, text)
    assert column.time == (first, first + 600, first + 1200)
    assert "elapsed" in reading.assumptions[0]
    assert ("start = " in " ".join(reading.warnings)) == warns
    assert read(Column, tmp_path, text, start=times[0])[0].time == (0, 600, 1200)


def test_a_test_of_several_days_takes_its_dates_from_their_own_column(tmp_path):
    text = "Date,Time,Dye (mg/L)\n2024-03-13,09:30,0\n,10:30,5\n2024-03-14,11:30,2\n2024-03-15,08:30,0\n"
    assert read(Column, tmp_path, text, start="09:30")[0].time == (0, 3600, 26 * 3600, 47 * 3600)


@pytest.mark.parametrize(
    "text",
    [
        "TSS (mg/L)\nDepth (m),12:30:00,13:00:00\n1,100,50\n2,150,90\n",
        "Depth (m),Time,TSS (mg/L)\n1,12:30,100\n1,13:00,50\n2,12:30,150\n2,13:00,90\n",
        "Depth (m),Time,TSS (mg/L)\n1,12:30,100\n2,12:30,150\n1,1:00 PM,50\n2,1:00 PM,90\n",
    ],
)
def test_a_flocculent_column_timed_by_the_clock(tmp_path, text):
    with pytest.raises(InputError, match="start = "):
        read(Flocculent, tmp_path, text, initial="200 mg/L")
    column, _ = read(Flocculent, tmp_path, text, initial="200 mg/L", start="12:00")
    assert column.time == (1800, 3600)
    assert [value for row in column.concentration for value in row] == pytest.approx([0.1, 0.05, 0.15, 0.09])


def test_tests_of_two_tanks_are_not_mixed_and_repeats_are_named(tmp_path):
    rows = "".join(f"{name},{10 * n + late},{n}\n" for n in range(3) for late, name in enumerate("AB"))
    with pytest.raises(InputError, match=r'"Tank".*where'):
        read(Column, tmp_path, f"Tank,Time (s),Dye (g/L)\n{rows}")
    assert read(Column, tmp_path, f"Tank,Time (s),Dye (g/L)\n{rows}", where={"Tank": "B"})[0].time == (1, 11, 21)
    assert "repeats" in read(Column, tmp_path, f"Run,Time (s),Dye (g/L)\n{rows}")[1].warnings[0]
    assert not read(Column, tmp_path, f"Analyst,Time (s),Dye (g/L)\n{rows}")[1].warnings
