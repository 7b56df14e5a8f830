"""The model that a stage asks for, with every setting that it leaves out filled in and shown."""

from designopt.rules.operating_point import StageTanks
from designopt.settling import flux
from designopt.settling.clarifier import BurgerDiehl, Compression, Model, Sludge, Takacs
from designopt.spec.settling.flux import SolidsFlux
from designopt.spec.simulation import STRESS, Simulation
from designopt.units import Kind, kinds

MODEL_TITLES = {"takacs": "Takács", "burger_diehl": "Bürger-Diehl"}

_BSM1 = "as in the BSM1 benchmark"
_BURGER = "as in an example of Bürger et al. (2013)"
# The value in SI, its kind, and the assumption that it makes.
_DEFAULTS: dict[str, tuple[float, Kind, str]] = {
    "rp": (2.86, kinds.SPECIFIC_VOLUME, f"the exponent of the flocculent zone is {{}}, {_BSM1}"),
    "fns": (0.00228, kinds.FRACTION, f"{{}} of the feed's solids never settle, {_BSM1}"),
    "threshold": (3.0, kinds.CONCENTRATION, f"above the feed, a layer over {{}} holds sludge back, {_BSM1}"),
    "critical_concentration": (6.0, kinds.CONCENTRATION, f"compression begins at {{}}, {_BURGER}"),
    "alpha": (4.0, STRESS, f"alpha of the compressive stress is {{}}, {_BURGER}"),
    "beta": (4.0, kinds.CONCENTRATION, f"beta of the compressive stress is {{}}, {_BURGER}"),
    "blanket_tss": (
        3.0,
        kinds.CONCENTRATION,
        "the blanket is sludge over {}, or over 80 % of the feed if that is less",
    ),
}


def setting(tanks: StageTanks, spec: Simulation, key: str) -> float:
    """A key's value in SI: as given, or else its default, which is then listed as an assumption."""
    return _given_or(tanks, spec, key, *_DEFAULTS[key])


def tested_sludge(tanks: StageTanks) -> flux.Sludge | None:
    """The sludge of the stage's solids_flux data, if it has them."""
    settling = tanks.stage.settling
    return settling.sludge() if isinstance(settling, SolidsFlux) else None


def model_of(tanks: StageTanks, spec: Simulation) -> Model:
    """The clarifier model of a stage that has no faults. Each default that it takes is listed as an assumption."""
    if "model" not in spec.model_fields_set:
        tanks.assume("the simulation uses Takács's model (simulation.model)")
    layers = spec.layer_count
    if spec.layers is None:
        tanks.assume(f"a tank is divided into {layers} layers (simulation.layers)")
    feed_layer = spec.feed_layer or (layers + 1) // 2
    if spec.feed_layer is None:
        tanks.assume(f"the feed enters at mid-depth, in layer {feed_layer} from the top (simulation.feed_layer)")
    sludge = _sludge(tanks, spec)
    if spec.model == "takacs":
        return Takacs(sludge=sludge, layers=layers, feed_layer=feed_layer, threshold=setting(tanks, spec, "threshold"))
    critical, alpha, beta = (setting(tanks, spec, key) for key in ("critical_concentration", "alpha", "beta"))
    compression = Compression(critical=critical, alpha=alpha, beta=beta)
    return BurgerDiehl(sludge=sludge, layers=layers, feed_layer=feed_layer, compression=compression)


def _sludge(tanks: StageTanks, spec: Simulation) -> Sludge:
    if spec.v0 is not None and spec.rh is not None:
        v0, rh, fastest = spec.v0, spec.rh, spec.v0
    else:
        tested = tested_sludge(tanks)
        assert tested is not None
        v0 = _given_or(tanks, spec, "v0", tested.v0, kinds.VELOCITY, "v0 is {}, from the settling data")
        rh = _given_or(tanks, spec, "rh", tested.k, kinds.SPECIFIC_VOLUME, "rh is {}, the k of the settling data")
        # Sludge thinner than any that was tested is credited with no more speed.
        fastest = float(flux.Sludge(v0, rh, tested.thinnest).velocity(0.0))
    v0_max = _given_or(tanks, spec, "v0_max", fastest, kinds.VELOCITY, "no sludge settles faster than {}")
    return Sludge(v0=v0, v0_max=v0_max, rh=rh, rp=setting(tanks, spec, "rp"), fns=setting(tanks, spec, "fns"))


def _given_or(tanks: StageTanks, spec: Simulation, key: str, default: float, kind: Kind, assumption: str) -> float:
    given: float | None = getattr(spec, key)
    if given is not None:
        return given
    tanks.assume(f"{assumption.format(tanks.show(default, kind))} (simulation.{key})")
    return default
