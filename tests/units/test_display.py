import random
from fractions import Fraction

import numpy as np
import pytest

from designopt.units import (
    Dimension,
    Kind,
    kind_of,
    kinds,
    parse_quantity,
    show,
    show_apart,
    show_number,
    write,
)

KINDS = [kind for kind in vars(kinds).values() if isinstance(kind, Kind)]


@pytest.mark.parametrize(
    ("text", "kind", "system", "shown"),
    [
        ("1200 gpd/ft2", kinds.OVERFLOW_RATE, "US", "1,200 gpd/ft²"),
        ("10 MLD", kinds.FLOW, "SI", "10,000 m³/d"),
        ("400 gpd", kinds.FLOW, "US", "400 gpd"),
        ("0.5 L/min", kinds.FLOW, "SI", "0.5 L/min"),
        ("0.5 ft", kinds.LENGTH, "US", "6 in"),
        ("12 in", kinds.LENGTH, "US", "1 ft"),
        ("0 m", kinds.LENGTH, "SI", "0 m"),
        ("0.05 mm", kinds.PARTICLE_SIZE, "US", "50 µm"),
        ("0.5 min", kinds.TIME, "SI", "30 s"),
        ("10 C", kinds.TEMPERATURE, "US", "50 °F"),
        ("60 deg", kinds.ANGLE, "SI", "60°"),
        ("50 %", kinds.RATIO, "SI", "0.5"),
        ("650 /yd3", kinds.PER_VOLUME, "US", "650 /yd³"),
        ("1 cP", kinds.VISCOSITY, "SI", "1 mPa·s"),
    ],
)
def test_show(text, kind, system, shown):
    assert show(parse_quantity(text, kind).value, kind, system) == shown


@pytest.mark.parametrize(
    ("value", "shown"), [(999.96, "1,000"), (-0.0, "0"), (-1234567.8, "-1,234,568"), (3e15, "3e15"), (np.nan, "n/a")]
)
def test_show_number(value, shown):
    assert show_number(value) == shown


def test_a_value_looks_equal_to_its_limit_only_if_it_is():
    chance = random.Random(1)
    for _ in range(1000):
        kind, system, limit = chance.choice(KINDS), chance.choice(["SI", "US"]), 10 ** chance.uniform(-4, 4)
        assert len(set(show_apart(limit * (1 + 10 ** chance.uniform(-8.9, 0)), limit, kind, system))) == 2
        assert len(set(show_apart(limit * (1 + 1e-10), limit, kind, system))) == 1


def test_a_value_and_its_limit_share_a_unit():
    assert show_apart(1800, 7200, kinds.TIME, "SI") == ("0.5 h", "2 h")


@pytest.mark.parametrize("system", ["SI", "US"])
def test_what_is_written_reads_back_in_one_way(system):
    chance = random.Random(2)
    for kind in [*KINDS, kind_of(Dimension(length=Fraction(1, 2), mass=1, time=-4))]:
        for _ in range(30):
            number = float(f"{10 ** chance.uniform(-8, 8):.{chance.choice([1, 4, 5, 6, 17])}g}")
            value = kind.meaning(kind.unit(system)).to_si(round(number) if kind == kinds.COUNT else number)
            parsed = parse_quantity(write(value, kind, system), kind)
            assert parsed.value == pytest.approx(value, rel=1e-12, abs=0)
            assert parsed.warning is None


def test_what_is_written_is_short():
    assert write(0.1 + 0.2, kinds.LENGTH, "SI") == "0.3 m"
    assert write(0.7, kinds.FRACTION, "SI") == "70 %"
    assert write(0, kinds.TEMPERATURE, "US") == "32 degF"
