"""Type III: solids flux and the state point."""

from contextlib import suppress

import numpy as np

from designopt.arrays import below
from designopt.charts import Axis, Chart
from designopt.checker.analyses.settling.common import curve, judged_case, warn_of_data
from designopt.checker.analyses.sheet import Sheet
from designopt.rules.missing import Missing
from designopt.rules.operating_point import LoadCase, StageTanks
from designopt.rules.quantities.sludge import active_area
from designopt.settling import svi
from designopt.spec.settling import SolidsFlux
from designopt.spec.stage import Target
from designopt.units import kinds


def describe(tanks: StageTanks, model: SolidsFlux, sheet: Sheet) -> None:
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
        with suppress(Missing):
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
    target, (usual_flow, usual_factor) = tanks.stage.target or Target(), model.sludge_targets or ("", 1.0)
    at, factor = tanks.at(LoadCase(target.flow or usual_flow)), target.safety_factor or usual_factor
    area, sludge = active_area(at), model.sludge()
    duty = {"overflow_rate": at["flow"] / area, "safety_factor": factor}
    working = f"keeps both ratios within 1 / {factor:g} at {at.case}"
    with suppress(Missing):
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
    at = tanks.at()  # the return flow is the same at every flow, and so is the layer that limits
    concentration = sludge.limiting_concentration(mlss=mlss, underflow_velocity=at["return_flow"] / active_area(at))
    if concentration > sludge.thickest:
        sheet.warn(
            f"the flux is limited at {tanks.show(concentration, kinds.CONCENTRATION, 3)}, beyond the settling data, "
            f"which end at {tanks.show(sludge.thickest, kinds.CONCENTRATION)}; it rests on Vesilind's law alone, "
            "so test a thicker sample or raise the return flow"
        )


def chart(tanks: StageTanks, model: SolidsFlux) -> Chart:
    sludge, at = model.sludge(), tanks.at(judged_case(tanks))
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
    return Chart(
        "State point",
        Axis("Concentration", kinds.CONCENTRATION),
        Axis("Solids flux", kinds.SOLIDS_FLUX),
        tuple(curves),
        "The tanks clarify if the state point is under the curve, and thicken if the underflow line stays under it "
        "to the right of that point. No safety factor is drawn.",
    )
