import pytest

from designopt.units import AmbiguousNumber, kinds, parse_any, parse_quantity

FLOW = kinds.FLOW, (1 / 86400, 1e7 / 86400)
DEPTH = kinds.LENGTH, (0.5, 12)
MLSS = kinds.CONCENTRATION, (0.5, 20)
PLATES = kinds.AREA, (1, 1e5)
WATER = kinds.TEMPERATURE, (0, 40)


def read(text, field):
    kind, usual = field
    parsed = parse_quantity(text, kind, usual=usual)
    return kind.to_json(parsed.value), parsed.warning


@pytest.mark.parametrize(
    ("text", "field", "value"),
    [
        ("12,000 m3/d", FLOW, 12000),
        ("250,000 m3/d", FLOW, 250000),
        ("0.570 m3/s", FLOW, 49248),
        ("1.250 m3/s", FLOW, 108000),
        ("3.657 m", DEPTH, 3.657),
        ("3,500 mm", DEPTH, 3.5),
        ("2,700 mg/L", MLSS, 2700),
        ("2.700 g/L", MLSS, 2700),
        ("1,200 gpd/ft2", (kinds.OVERFLOW_RATE, None), 48.895),
        ("1.222 m/h", (kinds.OVERFLOW_RATE, None), 29.328),
        ("20,000 gpd/ft", (kinds.WEIR_LOADING, None), 248.3866),
        ("20,000", (kinds.NUMBER, None), 20000),
        ("1.125", (kinds.NUMBER, None), 1.125),
    ],
)
def test_read_in_silence(text, field, value):
    assert read(text, field) == (pytest.approx(value, rel=1e-6), None)


@pytest.mark.parametrize(
    ("text", "field", "value"),
    [
        ("3.785 MLD", FLOW, 3785),
        ("2.500 MLD", FLOW, 2500),
        ("3,785 MLD", FLOW, 3_785_000),
        ("3,250 m", DEPTH, 3.25),
        ("3.500 mm", DEPTH, 3.5),
        ("2.700 mg/L", MLSS, 2700),
        ("1,500 m2", PLATES, 1500),
        ("1,125", (kinds.NUMBER, None), 1125),
    ],
)
def test_read_with_a_warning_whose_fix_is_read_in_silence(text, field, value):
    found, warning = read(text, field)
    assert found == pytest.approx(value)
    assert text in warning
    fix = warning.split("; write ")[1].removesuffix(" to leave no doubt")
    assert read(fix, field) == (found, None)


@pytest.mark.parametrize(
    ("text", "field"),
    [
        ("10.000 m3/d", FLOW),
        ("12.345 m3/d", FLOW),
        ("750.000 m3/d", FLOW),
        ("25,000 m", DEPTH),
        ("1.200 gpd/ft2", (kinds.OVERFLOW_RATE, None)),
        ("3,250 m", (kinds.LENGTH, None)),
    ],
)
def test_refused(text, field):
    with pytest.raises(AmbiguousNumber, match=r"write .* or "):
        read(text, field)


@pytest.mark.parametrize("unit", ["m3/d", "MLD", "MGD", "L/s", "gpm", "gpd", "m3/h"])
def test_the_smaller_of_two_plausible_flows_is_never_taken_in_silence(unit):
    one, _ = read(f"1 {unit}", FLOW)
    for digits in [*range(1000, 1_000_000, 9973), *range(1000, 1_000_000, 20_500)]:
        for mark in ".,":
            try:
                value, warning = read(f"{digits // 1000}{mark}{digits % 1000:03} {unit}", FLOW)
            except AmbiguousNumber:
                continue
            assert warning or value == pytest.approx(digits * one) or not 1 <= digits * one <= 1e7


def test_a_literal_cannot_warn_so_doubt_refuses_it():
    with pytest.raises(AmbiguousNumber):
        parse_any("3.785 MLD")


@pytest.mark.parametrize(
    ("text", "field", "hint"),
    [
        ("14 m", DEPTH, "did you mean 14 ft?"),
        ("3500 m", DEPTH, "did you mean 3,500 mm?"),
        ("3.5 mm", DEPTH, "did you mean 3.5 m?"),
        ("2.7 mg/L", MLSS, "did you mean 2.7 g/L?"),
        ("2700 g/L", MLSS, "did you mean 2,700 mg/L?"),
        ("55 C", WATER, "did you mean 55 degF?"),
        ("1e6 ft", DEPTH, "usually at most 39.4 ft); check the number and its unit"),
        (50, (kinds.RATIO, (0.1, 2)), "did you mean 50 %?"),
    ],
)
def test_an_unusual_value_is_kept_and_its_likely_slip_named(text, field, hint):
    assert hint in read(text, field)[1]


def test_a_bench_tank_is_read_as_typed():
    assert read("6 in", DEPTH)[0] == 0.1524


def test_a_table_s_mark_settles_a_quantity():
    assert parse_quantity("10.000 m3/d", kinds.FLOW, decimal=",").value == pytest.approx(10000 / 86400)
