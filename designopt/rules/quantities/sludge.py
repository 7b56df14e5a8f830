"""Whether a stage has the area to thicken its sludge and to clarify its water."""

from designopt.arrays import Value
from designopt.rules.operating_point import OperatingPoint
from designopt.rules.quantities.settling import model_of, where_loaded
from designopt.rules.quantity import computed
from designopt.spec.settling import BatchCurve, SolidsFlux
from designopt.units import Kind, kinds


def active_area(at: OperatingPoint) -> Value:
    """The plan area that is not dead. Trays and plates add none, as a sludge blanket gets no use from them."""
    return at["total_area"] * at["active_fraction"] if at.stage.hydraulics else at["total_area"]


def feed_flow(at: OperatingPoint) -> Value:
    """All that enters. A clarifier of activated sludge is never taken to have no return flow."""
    stage = at.stage
    activated = stage.service == "secondary" and stage.process != "trickling_filter" and (stage.process or stage.mlss)
    if activated or stage.return_flow is not None or stage.return_ratio is not None:
        return sum(at.need("flow", "return_flow"))
    at.assume("no return flow enters with the feed (return_flow)")
    return at["flow"]


def _shown(at: OperatingPoint, value: Value, kind: Kind) -> str:
    return at.tanks.show(value, kind, 5)


def _underflow_terms(at: OperatingPoint) -> str:
    flow, returned = (_shown(at, at[name], kinds.FLOW) for name in ("flow", "return_flow"))
    return f"{_shown(at, at['mlss'], kinds.CONCENTRATION)} × ({flow} + {returned}) / {returned}"


@computed(
    "underflow_concentration",
    "Underflow concentration",
    kinds.CONCENTRATION,
    "flow",
    trend=1,
    worst="highest",
    method="mlss × (flow + return_flow) / return_flow",
    uses=("flow", "return_flow"),
    substituted=_underflow_terms,
)
def underflow_concentration(at: OperatingPoint) -> Value:
    model_of(at, SolidsFlux)
    mlss, flow, returned = at.need("mlss", "flow", "return_flow")
    return mlss * (flow + returned) / returned


def _velocity_terms(at: OperatingPoint, concentration: Value) -> str:
    sludge = model_of(at, SolidsFlux).sludge()
    v0, k = _shown(at, sludge.v0, kinds.OVERFLOW_RATE), _shown(at, sludge.k, kinds.SPECIFIC_VOLUME)
    return f"{v0} × exp(−{k} × {_shown(at, max(concentration, sludge.thinnest), kinds.CONCENTRATION)})"


def _flux_terms(at: OperatingPoint) -> str:
    u = at["return_flow"] / active_area(at)
    limiting = model_of(at, SolidsFlux).sludge().limiting_concentration(mlss=at["mlss"], underflow_velocity=u)
    speeds = f"{_velocity_terms(at, limiting)} + {_shown(at, u, kinds.OVERFLOW_RATE)}"
    return f"({speeds}) × {_shown(at, limiting, kinds.CONCENTRATION)}"


@computed(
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
    sludge = model_of(at, SolidsFlux).sludge()
    mlss, returned = at.need("mlss", "return_flow")
    return where_loaded(lambda u: sludge.limiting_flux(mlss=mlss, underflow_velocity=u), returned / active_area(at))


def _thickening_terms(at: OperatingPoint) -> str:
    feed, area = _shown(at, feed_flow(at), kinds.FLOW), _shown(at, active_area(at), kinds.AREA)
    if isinstance(model := at.stage.settling, BatchCurve):
        curve = model.curve()
        time, height = _shown(at, curve.underflow_time, kinds.TIME), _shown(at, curve.height[0], kinds.LENGTH)
        return f"Q tu / H₀ / A = {feed} × {time} / {height} / {area}"
    mlss, flux = _shown(at, at["mlss"], kinds.CONCENTRATION), _shown(at, at["limiting_flux"], kinds.SOLIDS_FLUX)
    return f"{feed} × {mlss} / {flux} / {area}"


@computed(
    "thickening_ratio",
    "Thickening ratio",
    kinds.RATIO,
    "flow",
    trend=1,
    worst="highest",
    method="area needed to thicken / active area",
    uses=("flow", "total_area", "active_fraction", "limiting_flux"),
    substituted=_thickening_terms,
)
def thickening_ratio(at: OperatingPoint) -> Value:
    if isinstance(model := at.stage.settling, BatchCurve):
        return model.curve().thickening_area(feed_flow(at)) / active_area(at)
    model_of(at, SolidsFlux)
    loading, limit = at.need("solids_loading", "limiting_flux")
    return loading / (limit * at["active_fraction"])


def _clarification_terms(at: OperatingPoint) -> str:
    area = _shown(at, active_area(at), kinds.AREA)
    if not isinstance(model := at.stage.settling, BatchCurve):
        return f"{_shown(at, at['flow'], kinds.FLOW)} / ({_velocity_terms(at, at['mlss'])}) / {area}"
    curve = model.curve()
    heights = " / ".join(_shown(at, height, kinds.LENGTH) for height in (curve.underflow_height, curve.height[0]))
    feed, velocity = _shown(at, feed_flow(at), kinds.FLOW), _shown(at, curve.settling_velocity, kinds.OVERFLOW_RATE)
    return f"Q (1 − Hu/H₀) / v / A = {feed} × (1 − {heights}) / {velocity} / {area}"


@computed(
    "clarification_ratio",
    "Clarification ratio",
    kinds.RATIO,
    "flow",
    trend=1,
    worst="highest",
    method="area needed to clarify / active area",
    uses=("flow", "total_area", "active_fraction"),
    substituted=_clarification_terms,
)
def clarification_ratio(at: OperatingPoint) -> Value:
    if isinstance(model := at.stage.settling, BatchCurve):
        return model.curve().clarification_area(feed_flow(at)) / active_area(at)
    sludge = model_of(at, SolidsFlux).sludge()
    mlss, rate = at.need("mlss", "overflow_rate")
    return rate / (sludge.velocity(mlss) * at["active_fraction"])
