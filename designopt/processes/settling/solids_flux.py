"""Type III: solids flux and the state point."""

from collections.abc import Iterator

import numpy as np

from designopt.arrays import Value, below
from designopt.charts import Axis, Chart
from designopt.processes.describing import curve, judged_case, unless_missing, warn_of_data
from designopt.processes.record import Process
from designopt.processes.removal import model_of, where_loaded
from designopt.processes.return_sludge import underflow_terms
from designopt.processes.settling.flux_doubts import DOUBTS
from designopt.processes.settling.zone import active_area, design_basis, feed_flow, shown
from designopt.processes.sheet import Sheet
from designopt.rules.declaring import Quantities
from designopt.rules.operating_point import OperatingPoint, StageTanks
from designopt.settling import svi
from designopt.spec.plant import Plant
from designopt.spec.settling.flux import SolidsFlux
from designopt.units import kinds

QUANTITIES = Quantities()


@QUANTITIES.computed(
    "underflow_concentration",
    "Underflow concentration",
    kinds.CONCENTRATION,
    "flow",
    trend=1,
    worst="highest",
    method="mlss × (flow + return_flow) / return_flow",
    uses=("flow", "return_flow"),
    substituted=underflow_terms,
)
def underflow_concentration(at: OperatingPoint) -> Value:
    """At which the return flow carries all the solids back [kg/m3]."""
    model_of(at, SolidsFlux)
    mlss, flow, returned = at.need("mlss", "flow", "return_flow")
    return mlss * (flow + returned) / returned


def _velocity_terms(at: OperatingPoint, concentration: Value) -> str:
    sludge = model_of(at, SolidsFlux).sludge()
    v0, k = shown(at, sludge.v0, kinds.OVERFLOW_RATE), shown(at, sludge.k, kinds.SPECIFIC_VOLUME)
    return f"{v0} × exp(−{k} × {shown(at, max(concentration, sludge.thinnest), kinds.CONCENTRATION)})"


def _flux_terms(at: OperatingPoint) -> str:
    u = at["return_flow"] / active_area(at)
    limiting = model_of(at, SolidsFlux).sludge().limiting_concentration(mlss=at["mlss"], underflow_velocity=u)
    speeds = f"{_velocity_terms(at, limiting)} + {shown(at, u, kinds.OVERFLOW_RATE)}"
    return f"({speeds}) × {shown(at, limiting, kinds.CONCENTRATION)}"


@QUANTITIES.computed(
    "limiting_flux",
    "Limiting solids flux",
    kinds.SOLIDS_FLUX,
    "flow",
    trend=1,
    worst="lowest",
    method="the least of (v0 exp(−k C) + return_flow / active area) × C over C ≥ mlss",
    uses=("return_flow", "total_area", "active_fraction"),
    substituted=_flux_terms,
)
def limiting_flux(at: OperatingPoint) -> Value:
    """The most solids that can pass down through the blanket [kg/m2/s]."""
    sludge = model_of(at, SolidsFlux).sludge()
    mlss, returned = at.need("mlss", "return_flow")
    return where_loaded(lambda u: sludge.limiting_flux(mlss=mlss, underflow_velocity=u), returned / active_area(at))


def _thickening_terms(at: OperatingPoint) -> str:
    feed, area = shown(at, feed_flow(at), kinds.FLOW), shown(at, active_area(at), kinds.AREA)
    mlss, flux = shown(at, at["mlss"], kinds.CONCENTRATION), shown(at, at["limiting_flux"], kinds.SOLIDS_FLUX)
    return f"{feed} × {mlss} / {flux} / {area}"


@QUANTITIES.variant(
    "thickening_ratio", uses=("flow", "total_area", "active_fraction", "limiting_flux"), substituted=_thickening_terms
)
def _thickening_ratio(at: OperatingPoint) -> Value:
    loading, limit = at.need("solids_loading", "limiting_flux")
    return loading / (limit * at["active_fraction"])


def _clarification_terms(at: OperatingPoint) -> str:
    area = shown(at, active_area(at), kinds.AREA)
    return f"{shown(at, at['flow'], kinds.FLOW)} / ({_velocity_terms(at, at['mlss'])}) / {area}"


@QUANTITIES.variant("clarification_ratio", substituted=_clarification_terms)
def _clarification_ratio(at: OperatingPoint) -> Value:
    mlss, rate = at.need("mlss", "overflow_rate")
    return rate / (model_of(at, SolidsFlux).sludge().velocity(mlss) * at["active_fraction"])


def _faults(plant: Plant, index: int) -> Iterator[tuple[str, str]]:
    for key in ("return_flow", "return_ratio"):
        if getattr(plant.stages[index], key) == 0:
            yield key, "must be above zero for the solids_flux model, as no solids leave without it"


def _describe(tanks: StageTanks, sheet: Sheet) -> None:
    model = model_of(tanks.at(), SolidsFlux)
    sludge, fit, source = model.sludge(), model.zone_fit(), ""
    if fit:
        source = "least squares on ln v = ln v0 − k X"
        warn_of_data(sheet, "zone tests", fit.notes)
    elif model.svi:
        source = _from_index(tanks, model, model.svi, sheet)
    sheet.add("settling", "v0", "Vesilind's v0", sludge.v0, kinds.VELOCITY, source)
    sheet.add("settling", "k", "Vesilind's k", sludge.k, kinds.SPECIFIC_VOLUME, source)
    if fit:
        sheet.add("settling", "r_squared", "Quality of the fit, r²", fit.r_squared)
    for report in (_operating_limits, _warn_beyond_data):
        with unless_missing(tanks):
            report(tanks, model, sheet)


def _from_index(tanks: StageTanks, model: SolidsFlux, index: float, sheet: Sheet) -> str:
    correlation, test = model.svi_correlation(), svi.TESTS[model.svi_test]
    sheet.add("settling", "svi_test", "Test that gave the index", model.svi_test, working=test)
    sheet.add("settling", "correlation", "Correlation", correlation.name, working=correlation.source)
    if "svi_test" not in model.model_fields_set:
        tanks.assume(f"the index is the {test} (settling.svi_test)")
    if model.correlation is None:
        tanks.assume(f"v0 and k follow from the index by {correlation.source} (settling.correlation)")
    if correlation.provenance == "recalled":
        sheet.warn(f"the constants of {correlation.source} for this test are recalled; check them against the paper")
    if below(1000 * index, svi.LOWEST_INDEX):
        sheet.warn(f"the index is beyond the correlation's data, and counts as {svi.LOWEST_INDEX:g} mL/g")
    return f"{correlation.source} for the {test}; provenance: {correlation.provenance}"


def _operating_limits(tanks: StageTanks, model: SolidsFlux, sheet: Sheet) -> None:
    """How far the return flow and the MLSS can each move, the other staying as it is."""
    case, factor = design_basis(tanks)
    at = tanks.busiest(case)
    area, sludge = active_area(at), model.sludge()
    duty = {"overflow_rate": at["flow"] / area, "safety_factor": factor}
    working = f"keeps both ratios within 1 / {factor:g} at {at.case}"
    with unless_missing(tanks):
        if least := sludge.least_underflow_velocity(mlss=at["mlss"], **duty):
            sheet.add("settling", "least_return_flow", "Least return flow", least * area, kinds.FLOW, working)
        else:
            sheet.warn(f"no amount of return flow {working}; lower the MLSS or add area")
    if highest := sludge.highest_mlss(underflow_velocity=at["return_flow"] / area, **duty):
        sheet.add("settling", "highest_mlss", "Highest MLSS", highest, kinds.CONCENTRATION, working)
    else:
        sheet.warn(f"no MLSS {working}; add area")


def _warn_beyond_data(tanks: StageTanks, model: SolidsFlux, sheet: Sheet) -> None:
    sludge, mlss = model.sludge(), tanks.at()["mlss"]
    if below(mlss, sludge.thinnest):
        sheet.warn(
            f"the MLSS is beyond the settling data, below {tanks.show(sludge.thinnest, kinds.CONCENTRATION)}; "
            "it is credited with the velocity there and no more"
        )
    at = tanks.busiest()  # the return flow is the same at every flow, and so is the layer that limits
    concentration = sludge.limiting_concentration(mlss=mlss, underflow_velocity=at["return_flow"] / active_area(at))
    if concentration > sludge.thickest:
        sheet.warn(
            f"the flux is limited at {tanks.show(concentration, kinds.CONCENTRATION, 3)}, beyond the settling data, "
            f"which end at {tanks.show(sludge.thickest, kinds.CONCENTRATION)}; it rests on Vesilind's law alone, "
            "so test a thicker sample or raise the return flow"
        )


def _charts(tanks: StageTanks) -> Iterator[Chart]:
    model = model_of(tanks.at(), SolidsFlux)
    sludge, at = model.sludge(), tanks.busiest(judged_case(tanks))
    mlss, underflow = at.need("mlss", "underflow_concentration")
    rate = at["flow"] / active_area(at)
    loading = at["solids_loading"] / at["active_fraction"]
    concentration = np.linspace(0, max(1.15 * underflow, 6 / sludge.k), 300)
    settling = sludge.velocity(concentration) * concentration
    curves = [
        curve("Settling flux", concentration, settling),
        curve("Overflow line", [0, 1.25 * mlss], [0, 1.25 * mlss * rate], "construction"),
        curve("Underflow line", [0, underflow], [loading, 0], "limit"),
        curve(f"State point at {at.case}", mlss, mlss * rate, "design_point"),
    ]
    if fit := model.zone_fit():
        curves.insert(1, curve("Zone tests", fit.concentration, fit.concentration * fit.velocity, "samples"))
    yield Chart(
        "State point",
        Axis("Concentration", kinds.CONCENTRATION),
        Axis("Solids flux", kinds.SOLIDS_FLUX),
        tuple(curves),
        "The tanks clarify if the state point is under the curve, and thicken if the underflow line stays under it "
        "to the right of that point. No safety factor is drawn.",
    )


PROCESS = Process(
    quantities=QUANTITIES,
    describe=_describe,
    sections={"settling": "Settling"},
    charts=_charts,
    doubts=DOUBTS,
    faults=_faults,
)
