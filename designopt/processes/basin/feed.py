"""What reaches a stage: its flows, its solids and the water's temperature."""

import numpy as np

from designopt.arrays import Value
from designopt.rules.declaring import Quantities
from designopt.rules.missing import given
from designopt.rules.operating_point import OperatingPoint
from designopt.spec.flows import FLOW_NAMES, FLOW_TITLES
from designopt.units import kinds

QUANTITIES = Quantities()


def _design_flow(at: OperatingPoint, name: str) -> Value:
    key = f"stage.flow.{name}" if at.stage.flow else f"flow.{name}"
    return np.float64(given(at.tanks.flows.named(name), key)) * at.tanks.scale


def _declare(name: str) -> None:
    title = FLOW_TITLES[name].capitalize()
    QUANTITIES.computed(f"{name}_flow", title, kinds.FLOW, "stage", trend=1)(lambda at: _design_flow(at, name))


for _name in FLOW_NAMES:
    _declare(_name)


def _share(at: OperatingPoint) -> str:
    return f"{at.case.fraction:g} × " if at.case.fraction != 1 else ""


def _flow_terms(at: OperatingPoint) -> str:
    return f"{_share(at)}{at.tanks.show(_design_flow(at, at.case.flow), kinds.FLOW, 5)} ({FLOW_TITLES[at.case.flow]})"


@QUANTITIES.computed("flow", "Flow to the stage", kinds.FLOW, "flow", trend=1, substituted=_flow_terms)
def flow(at: OperatingPoint) -> Value:
    """The design flow of the load case, times its fraction [m3/s]."""
    return _design_flow(at, at.case.flow) * at.case.fraction


def _return_terms(at: OperatingPoint) -> str:
    if at.stage.return_ratio is None:
        return _share(at) + at.tanks.show(at.stage.return_flow, kinds.FLOW, 5) if _share(at) else ""
    return f"{_share(at)}{at.stage.return_ratio:g} × {at.tanks.show(at['average_flow'], kinds.FLOW, 5)} (average flow)"


@QUANTITIES.computed("return_flow", "Return sludge flow", kinds.FLOW, "flow", trend=1, substituted=_return_terms)
def return_flow(at: OperatingPoint) -> Value:
    """The same at every design flow, times the load case's fraction [m3/s]."""
    if at.stage.return_ratio is not None:
        return at.stage.return_ratio * at["average_flow"] * at.case.fraction
    return np.float64(given(at.stage.return_flow, "stage.return_flow")) * at.case.fraction


@QUANTITIES.computed("mlss", "Mixed liquor suspended solids", kinds.CONCENTRATION, "stage")
def mlss(at: OperatingPoint) -> Value:
    """As the stage gives it [kg/m3]."""
    return np.float64(given(at.stage.mlss, "stage.mlss"))


@QUANTITIES.computed("influent_tss", "Influent suspended solids", kinds.CONCENTRATION, "stage")
def influent_tss(at: OperatingPoint) -> Value:
    """As the stage gives it [kg/m3]."""
    return np.float64(given(at.stage.influent_tss, "stage.influent_tss"))


@QUANTITIES.computed("temperature", "Water temperature", kinds.TEMPERATURE, "stage")
def temperature(at: OperatingPoint) -> Value:
    """Of the water [degC]."""
    water = at.plant.water
    if "temperature" not in water.model_fields_set:
        at.assume(f"the water is at {at.tanks.show(water.temperature, kinds.TEMPERATURE)} (water.temperature)")
    return np.float64(water.temperature)
