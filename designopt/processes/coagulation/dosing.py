"""The dose that a jar test gives, and what it takes from the water."""

import numpy as np

from designopt.arrays import Value
from designopt.rules.declaring import Quantities
from designopt.rules.missing import given
from designopt.rules.operating_point import OperatingPoint
from designopt.settling.coagulation import COAGULANTS, Jars, jars
from designopt.spec.jar_test import JarTest
from designopt.units import kinds

QUANTITIES = Quantities()


def jar_test(at: OperatingPoint) -> JarTest:
    """The stage's jar test; raises Missing where it has none."""
    return given(at.stage.jar_test, "stage.jar_test")


def chosen_jar(test: JarTest) -> tuple[Jars, int]:
    """The jars in order of dose, and the index of the one that is chosen."""
    series = jars(setting=test.dose, turbidity=test.turbidity)
    return series, series.chosen(test.max_turbidity)


@QUANTITIES.computed(
    "coagulant_dose", "Dose of coagulant", kinds.CONCENTRATION, "stage", method="that of the chosen jar"
)
def coagulant_dose(at: OperatingPoint) -> Value:
    """Of the chosen jar, on the basis of `dose_as` [kg/m3]."""
    series, index = chosen_jar(jar_test(at))
    return series.setting[index]


@QUANTITIES.computed(
    "settled_turbidity", "Turbidity of the chosen jar", kinds.TURBIDITY, "stage", method="read from the jar test"
)
def settled_turbidity(at: OperatingPoint) -> Value:
    """After settling."""
    series, index = chosen_jar(jar_test(at))
    return series.turbidity[index]


def metal_fraction(at: OperatingPoint) -> float:
    """The mass of Al or Fe in a unit mass of what is dosed."""
    test = jar_test(at)
    if test.dose_as == "metal":
        return 1.0
    if test.metal_fraction:
        return test.metal_fraction
    coagulant, form = COAGULANTS[test.coagulant], str(test.dose_as)
    share = coagulant.metal_fraction[form]
    content = f"{at.tanks.show(share, kinds.FRACTION, 3)} {coagulant.metal}"
    at.assume(f"the doses are of {coagulant.forms[form]}, which is {content} (jar_test.metal_fraction)")
    return share


def metal_dose(at: OperatingPoint) -> float:
    """The dose as Al or Fe [kg/m3]."""
    return float(at["coagulant_dose"]) * metal_fraction(at)


def chemical_sludge(at: OperatingPoint) -> float:
    """The dry hydroxide and the polymer, for each volume of water [kg/m3]."""
    test = jar_test(at)
    return COAGULANTS[test.coagulant].sludge(metal_dose(at)) + (test.polymer or 0.0)


def alkalinity_used(at: OperatingPoint) -> float:
    """As CaCO3 [kg/m3]."""
    test = jar_test(at)
    if test.coagulant == "pacl" and test.basicity is None:
        at.assume("the PACl has no basicity, and so takes the most alkalinity that it can (jar_test.basicity)")
    return COAGULANTS[test.coagulant].alkalinity_used(metal_dose(at), test.basicity or 0.0)


def _left_terms(at: OperatingPoint) -> str:
    amounts = (jar_test(at).alkalinity, alkalinity_used(at))
    return " − ".join(at.tanks.show(amount, kinds.CONCENTRATION, 5) for amount in amounts)


@QUANTITIES.computed(
    "alkalinity_left",
    "Alkalinity left, as CaCO₃",
    kinds.CONCENTRATION,
    "stage",
    method="alkalinity − alkalinity used",
    substituted=_left_terms,
)
def alkalinity_left(at: OperatingPoint) -> Value:
    """Below zero where the water has too little [kg/m3]."""
    return np.float64(given(jar_test(at).alkalinity, "stage.jar_test.alkalinity") - alkalinity_used(at))
