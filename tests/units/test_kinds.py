from fractions import Fraction

import numpy as np
import pytest

from designopt.units import (
    DIMENSIONLESS,
    Kind,
    kind_in,
    kind_of,
    kinds,
    parse_quantity,
    show,
)

KINDS = [kind for kind in vars(kinds).values() if isinstance(kind, Kind)]


@pytest.mark.parametrize("kind", KINDS, ids=lambda kind: kind.name)
def test_a_kind_s_example_and_units_are_of_its_dimension(kind):
    value = parse_quantity(kind.example, kind).value
    assert kind.from_json(kind.to_json(value)) == pytest.approx(value)
    assert {kind.meaning(unit).dimension for unit in kind.slips} <= {kind.dimension}


def test_json_numbers_carry_no_noise_from_conversion():
    assert kinds.FLOW.to_json(parse_quantity("7 MLD", kinds.FLOW).value) == 7000


def test_convert_takes_arrays():
    assert kinds.TEMPERATURE.convert(np.array([0.0, 100.0]), "US") == pytest.approx([32, 212])


def test_kinds_by_dimension_and_by_unit():
    assert kind_of(kinds.AREA.dimension ** Fraction(1, 2)) is kinds.LENGTH
    assert kind_of(kinds.VELOCITY.dimension * kinds.DENSITY.dimension) is kinds.SOLIDS_FLUX
    assert kind_of(DIMENSIONLESS) is kinds.NUMBER
    filter_rate = kind_in("gpm/ft2")
    assert filter_rate.json_unit == "m/d"
    assert show(parse_quantity("2880 gpd/ft2", filter_rate).value, filter_rate, "SI") == "2 gpm/ft²"
    assert show(0.25, kind_in("mL/L")) == "250 mL/L"
