"""The factors are those that handbooks print for each mg of coagulant."""

import pytest

from designopt.settling.coagulation import ALKALIS, COAGULANTS, jars


@pytest.mark.parametrize(
    ("name", "form", "expected"),
    [
        ("alum", "hydrate", (0.0908, 0.505, 0.444)),
        ("ferric_chloride", "salt", (0.344, 0.926, 0.992)),
        ("ferric_sulfate", "salt", (0.279, 0.751, 0.805)),
    ],
)
def test_metal_alkalinity_and_sludge(name, form, expected):
    coagulant = COAGULANTS[name]
    metal = coagulant.metal_fraction[form]
    assert (metal, coagulant.alkalinity_used(metal), coagulant.sludge(metal)) == pytest.approx(expected, abs=6e-4)


def test_basicity_spares_alkalinity():
    pacl = COAGULANTS["pacl"]
    assert (pacl.alkalinity_used(1, 0.6), pacl.sludge(1)) == pytest.approx((5.56 * 0.4, 4.89), abs=0.005)


def test_alkalis():
    assert pytest.approx({"lime": 0.74, "caustic_soda": 0.80, "soda_ash": 1.06}, abs=0.005) == ALKALIS


def test_jars_are_sorted_and_the_cloudiest_repeat_counts():
    series = jars(setting=[15, 10, 5, 10], turbidity=[4, 3, 9, 7])
    assert (series.setting.tolist(), series.turbidity.tolist()) == ([5, 10, 15], [9, 7, 4])
    assert (series.chosen(), series.chosen(7), series.chosen(1)) == (2, 1, 2)


@pytest.mark.parametrize("setting", [[5, 5], [5, float("nan")], [5, 6, 7]])
def test_unusable_series(setting):
    with pytest.raises(ValueError, match="setting"):
        jars(setting=setting, turbidity=[1, 2])
