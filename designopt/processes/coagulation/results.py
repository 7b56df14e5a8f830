"""Results of a jar test: the dose and the pH, the chemical, the alkalinity and the sludge."""

from collections.abc import Iterator

from designopt.arrays import above, below
from designopt.charts import Axis, Chart, Curve
from designopt.processes.coagulation import dosing
from designopt.processes.describing import curve
from designopt.processes.sheet import Sheet
from designopt.rules.missing import Missing
from designopt.rules.operating_point import OperatingPoint, StageTanks
from designopt.settling.coagulation import ALKALIS, COAGULANTS, Jars, jars
from designopt.spec.jar_test import LIQUID_FLOW
from designopt.units import kinds

SECTION = "coagulation"
_LEAST_ALKALINITY = 0.020  # kg/m3 as CaCO3 that should be left; recalled, so it only prompts a warning


def describe(tanks: StageTanks, sheet: Sheet) -> None:
    """Writes the section `coagulation`, at average flow."""
    for part in (_dose, _ph, _chemical, _alkalinity, _sludge):
        part(tanks.at(), sheet)


def _dose(at: OperatingPoint, sheet: Sheet) -> None:
    test = dosing.jar_test(at)
    series, index = dosing.chosen_jar(test)
    meets = test.max_turbidity is not None and not above(series.turbidity[index], test.max_turbidity)
    why = "the lowest tested dose that meets max_turbidity" if meets else "the clearest jar"
    basis = COAGULANTS[test.coagulant].metal if test.dose_as == "metal" else f"the {test.dose_as}"
    name = "PACl" if test.coagulant == "pacl" else test.coagulant.replace("_", " ")
    sheet.add(SECTION, "dose", f"Dose of {name}, as {basis}", at["coagulant_dose"], kinds.CONCENTRATION, why)
    sheet.add(SECTION, "turbidity", "Turbidity of that jar", at["settled_turbidity"], kinds.TURBIDITY)
    if test.sample_depth and test.settling_time:
        rate, title = test.sample_depth / test.settling_time, "Overflow rate that the jars stand for"
        sheet.add(SECTION, "overflow_rate", title, rate, kinds.OVERFLOW_RATE, "sample_depth / settling_time")
    if test.max_turbidity is not None and not meets:
        sheet.warn("no jar meets max_turbidity, so the figures are those of the clearest; try another pH or a polymer")
    _warn_of_series(sheet, series, index, "dose")


def _warn_of_series(sheet: Sheet, series: Jars, index: int, setting: str) -> None:
    if series.has_repeats:
        sheet.warn(f"jar test: a {setting} is tested more than once; its cloudiest jar counts")
    if index in (0, series.setting.size - 1):
        end, beyond = ("highest", "higher") if index else ("lowest", "lower")
        sheet.warn(
            f"jar test: the chosen {setting} is the {end} that was tested; a {beyond} one may do as well or better"
        )


def _ph_jars(at: OperatingPoint) -> Jars | None:
    series = dosing.jar_test(at).ph_series
    return jars(setting=series.ph, turbidity=series.turbidity) if series else None


def _ph(at: OperatingPoint, sheet: Sheet) -> None:
    if series := _ph_jars(at):
        sheet.add(SECTION, "ph", "Best pH", series.setting[series.chosen()], working="the clearest jar of ph_series")
        at.assume("the doses were tested at the best pH, and the plant is run at it")
        _warn_of_series(sheet, series, series.chosen(), "pH")


def _chemical(at: OperatingPoint, sheet: Sheet) -> None:
    test, show = dosing.jar_test(at), at.tanks.show
    coagulant, mass = COAGULANTS[test.coagulant], at["coagulant_dose"] * at["flow"]
    terms = f"dose × flow = {show(at['coagulant_dose'], kinds.CONCENTRATION, 5)} × {show(at['flow'], kinds.FLOW, 5)}"
    sheet.add(SECTION, "metal_dose", f"Dose as {coagulant.metal}", dosing.metal_dose(at), kinds.CONCENTRATION)
    sheet.add(SECTION, "chemical_mass", "Coagulant used at average flow", mass, kinds.MASS_RATE, terms)
    if test.dose_as == "liquid":
        liquid = mass
    elif "liquid" in coagulant.forms:
        liquid = dosing.metal_dose(at) * at["flow"] / coagulant.metal_fraction["liquid"]
        at.assume(f"as a liquid, the coagulant is {coagulant.forms['liquid']}")
    else:
        return
    density = test.liquid_density or coagulant.liquid_density
    if density:
        if not test.liquid_density:
            at.assume(f"the liquid's density is {show(density, kinds.DENSITY)} (jar_test.liquid_density)")
        terms = f"{show(liquid, kinds.MASS_RATE, 5)} / {show(density, kinds.DENSITY)}"
        sheet.add(SECTION, "liquid_flow", "The same as a liquid", liquid / density, LIQUID_FLOW, terms)


def _alkalinity(at: OperatingPoint, sheet: Sheet) -> None:
    used, show = dosing.alkalinity_used(at), at.tanks.show
    working = "1.5 mol of CaCO₃ for each mol of metal, × (1 − basicity) for PACl"
    sheet.add(SECTION, "alkalinity_used", "Alkalinity used, as CaCO₃", used, kinds.CONCENTRATION, working)
    if dosing.jar_test(at).alkalinity is None:
        at.assume("the water has alkalinity enough for the coagulant (jar_test.alkalinity)")
        return
    sheet.add_quantity(SECTION, at, "alkalinity_left")
    if below(at["alkalinity_left"], _LEAST_ALKALINITY):
        lacking, least = _LEAST_ALKALINITY - at["alkalinity_left"], show(_LEAST_ALKALINITY, kinds.CONCENTRATION)
        for alkali, factor in ALKALIS.items():
            title = f"{alkali.replace('_', ' ').capitalize()} that alone would leave {least}"
            sheet.add(SECTION, f"{alkali}_dose", title, factor * lacking, kinds.CONCENTRATION)
        sheet.warn(f"the coagulant leaves under {least} of alkalinity, so the pH may fall; add an alkali")


def _sludge(at: OperatingPoint, sheet: Sheet) -> None:
    chemical, show = dosing.chemical_sludge(at), at.tanks.show
    working = "flow × (the hydroxide with three waters + polymer)"
    title = "Dry sludge from the chemicals alone"
    sheet.add(SECTION, "chemical_sludge_mass", title, chemical * at["flow"], kinds.MASS_RATE, working)
    try:
        parts = [chemical, at["influent_tss"]]
    except Missing:
        fix = "add influent_tss, or influent_turbidity with tss_per_turbidity"
        sheet.warn(f"the whole sludge cannot be worked out without the raw water's solids; {fix}")
        return
    at.assume("all the raw water's solids end in the sludge, of the settlers or of the filters")
    terms = f"{show(at['flow'], kinds.FLOW, 5)} × ({' + '.join(show(part, kinds.CONCENTRATION) for part in parts)})"
    working = f"flow × (hydroxide and polymer + influent_tss) = {terms}"
    sheet.add(SECTION, "sludge_mass", "Dry sludge at average flow", sum(parts) * at["flow"], kinds.MASS_RATE, working)


def charts(tanks: StageTanks) -> Iterator[Chart]:
    """The turbidity against the dose, and against the pH."""
    at = tanks.at()
    test, turbidity = dosing.jar_test(at), Axis("Turbidity after settling", kinds.TURBIDITY)
    series, index = dosing.chosen_jar(test)
    curves = _response(series, index, "Chosen dose")
    if test.max_turbidity is not None:
        curves += (curve("Limit", series.setting[[0, -1]], [test.max_turbidity] * 2, "limit"),)
    caption = "Only a tested dose is chosen; the lines between the jars are a guide to the eye."
    yield Chart(
        "Jar test: dose and response",
        Axis(f"Dose, as the {test.dose_as}", kinds.CONCENTRATION),
        turbidity,
        curves,
        caption,
    )
    if by_ph := _ph_jars(at):
        yield Chart(
            "Jar test: pH and response",
            Axis("pH", kinds.NUMBER),
            turbidity,
            _response(by_ph, by_ph.chosen(), "Best pH"),
            "At one dose.",
        )


def _response(series: Jars, index: int, label: str) -> tuple[Curve, ...]:
    return (
        curve("Response", series.setting, series.turbidity),
        curve("Jars", series.setting, series.turbidity, "samples"),
        curve(label, series.setting[index], series.turbidity[index], "design_point"),
    )
