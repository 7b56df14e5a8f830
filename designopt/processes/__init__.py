"""The list of processes. A process is imported only when a stage uses it, or a rule names one of its quantities."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from importlib import import_module

from designopt.caching import cached_by_identity
from designopt.processes.record import Process, fittings_of
from designopt.rules.catalogue import BUILT_IN
from designopt.rules.quantity import Quantity
from designopt.spec.flows import FLOW_NAMES
from designopt.spec.stage import Stage

__all__ = ["BUILT_IN", "every_process", "loading_quantity", "register", "section_title", "used_by"]

StageTest = Callable[[Stage], object]


@dataclass(eq=False)
class _Listed:
    module: str
    is_used_by: StageTest

    @cached_property
    def process(self) -> Process:
        process: Process = import_module(self.module).PROCESS
        for variant in process.quantities.variants:
            BUILT_IN[variant.name].variants.append((self.is_used_by, variant))
        return process


_LISTED: list[_Listed] = []


def register(module: str, is_used_by: StageTest, quantities: str = "") -> None:
    """Lists the `PROCESS` of a module, with the stages that use it and the names of the quantities it declares.

    A stage that gives one of its keys by mistake uses it too, so that the process can refuse the key.
    """
    listed = _Listed(f"{__name__}{module}" if module.startswith(".") else module, is_used_by)
    _LISTED.append(listed)
    for name in quantities.split():
        BUILT_IN.expect(name, lambda: import_module(listed.module))


@cached_by_identity(maxsize=16)
def used_by(stage: Stage) -> tuple[Process, ...]:
    """The processes of a stage, in the order of the list."""
    return tuple(listed.process for listed in _LISTED if listed.is_used_by(stage))


def every_process() -> list[Process]:
    """All of them, which takes longer than a check does."""
    return [listed.process for listed in _LISTED]


def section_title(name: str, stage: Stage | None = None) -> str:
    """The heading of a section of a stage's results."""
    titles = (process.sections.get(name) for process in (used_by(stage) if stage else every_process()))
    return next(filter(None, titles), name.replace("_", " ").capitalize())


def loading_quantity(stage: Stage, name: str) -> Quantity | None:
    """The quantity that one of a stage's loadings is printed as; None for one that means nothing there."""
    for process in used_by(stage):
        if name in process.loadings_shown_as:
            shown_as = process.loadings_shown_as[name]
            return BUILT_IN[shown_as] if shown_as else None
    return BUILT_IN[name].for_stage(stage)


def _every_stage(stage: Stage) -> bool:
    return True


def _model(*names: str) -> StageTest:
    return lambda stage: stage.settling and stage.settling.model in names


def _gives(*keys: str) -> StageTest:
    return lambda stage: not stage.model_fields_set.isdisjoint(keys)


def _has_target(*keys: str) -> StageTest:
    return lambda stage: stage.target and not stage.target.model_fields_set.isdisjoint(keys)


def _in_turbidity(stage: Stage) -> object:
    stated = _gives("influent_turbidity", "tss_per_turbidity")(stage) or _has_target("effluent_turbidity")(stage)
    return stated or getattr(stage.settling, "in_turbidity", False)


def _may_scour(stage: Stage) -> object:
    return _model("particle", "size_distribution")(stage) or (stage.hydraulics and stage.hydraulics.scour)


def _is_stirred(stage: Stage) -> object:
    if stage.service == "rapid_mix":
        return False  # a process of its own
    if stage.service == "flocculation" or stage.flocculation:
        return True
    return any(fittings.drive or fittings.compartments for fittings in fittings_of(stage))


def _is_filter(stage: Stage) -> object:
    has_target = stage.target and (stage.target.run_time or stage.target.filtration_rate)
    return stage.service == "filtration" or stage.media or stage.run or stage.backwash or has_target


def _has_parts(stage: Stage) -> object:
    return stage.sludge or any(tank.parts for tank in stage.tanks)


def _has_parts_and_no_return(stage: Stage) -> object:
    return stage.service != "secondary" and not _gives("return_flow", "return_ratio")(stage) and _has_parts(stage)


register(
    ".basin",
    _every_stage,
    "length width diameter depth freeboard plain_weir_length weir_length trays plate_area plate_angle "
    "projected_plate_area area volume settling_area flow_length length_to_width count total_area total_volume "
    f"active_fraction {' '.join(f'{name}_flow' for name in FLOW_NAMES)} flow return_flow mlss influent_tss temperature "
    "tank_flow overflow_rate capture_velocity detention_time weir_loading horizontal_velocity solids_loading",
)
register(".flow_split", lambda stage: any(tank.flow_share for tank in stage.tanks))
register(".return_sludge", lambda stage: stage.service == "secondary")
register(".removal", _every_stage, "removal stage_removal removal_lost train_share")
register(".settling.particle", _model("particle"))
register(
    ".settling.size_distribution", _model("size_distribution"), "removal_by_number removal_by_surface removal_by_volume"
)
register(".settling.grains", _model("particle", "size_distribution"))
register(".settling.discrete_column", _model("discrete_column"))
register(".settling.flocculent_column", _model("flocculent_column"))
register(".settling.flocculated", _model("flocculated"))
register(".settling.primary_empirical", _model("primary_empirical"), "bod_removal")
register(".effluent", _every_stage, "effluent_tss")
register(".settling.batch_curve", _model("batch_curve"))
register(".settling.solids_flux", _model("solids_flux"), "underflow_concentration limiting_flux")
register(".settling.zone", _model("batch_curve", "solids_flux"), "thickening_ratio clarification_ratio")
register(
    ".hydraulics", lambda stage: stage.hydraulics, "tanks_in_series hydraulic_radius reynolds_number froude_number"
)
register(".scour", _may_scour, "scour_velocity")
register(
    ".flocculation",
    _is_stirred,
    "compartments mixing_power velocity_gradient highest_velocity_gradient lowest_velocity_gradient camp_number "
    "baffle_spacing highest_channel_velocity lowest_channel_velocity",
)
register(
    ".filtration",
    _is_filter,
    "filtration_rate media_depth sand_depth sand_size anthracite_size clean_head_loss run_time backwash_rate "
    "backwash_flow bed_expansion least_bed_expansion backwash_duration air_scour_rate water_recovery run_volume "
    "uniformity_coefficient depth_to_size fluidization_velocity wash_rate_needed anthracite_depth media_size "
    "media_kinds sand_uniformity",
)
register(".volatile_solids", _gives("mlvss"))
register(".turbidity", _in_turbidity, "influent_turbidity effluent_turbidity")
register(".coagulation", lambda stage: stage.jar_test, "coagulant_dose settled_turbidity alkalinity_left")
register(".flocculation.rapid_mix", lambda stage: stage.service == "rapid_mix")
register(
    ".grit",
    lambda stage: stage.service == "grit" or stage.grit,
    "grit_cut_size air_per_length air_flow rated_flow grit_volume",
)
register(
    ".feed_loading",
    lambda stage: stage.service in ("thickening", "flotation") and not _gives("mlss", "mlvss")(stage),
    "feed_solids solids_load",
)
register(
    ".thickening",
    lambda stage: stage.service == "thickening" or stage.thickener,
    "thickened_solids underflow_flow net_overflow_rate thickener_depth",
)
register(
    ".flotation",
    lambda stage: stage.flotation or _has_target("air_to_solids")(stage),
    "saturator_pressure recycle_flow flotation_recycle_ratio air_dose air_to_solids",
)
register(".warmest_water", lambda stage: stage.flotation or stage.backwash)
register(".loading_targets", _has_target("overflow_rate", "solids_loading", "detention_time"))
register(".filtration.removal", lambda stage: getattr(stage.run, "count_removal", False))
register(".reliability", lambda stage: stage.record or _has_target("reliability")(stage), "reliability")
register(
    ".parts",
    _has_parts,
    "floor_slope floor_fall cone_volume sludge_depth total_depth hopper_count hopper_top hopper_bottom hopper_depth "
    "hopper_slope hopper_angle hopper_volume sludge_pipe_diameter scraper_speed drive_torque inlet_flow "
    "feed_well_diameter feed_well_depth feed_well_velocity feed_well_time port_count port_diameter port_velocity "
    "port_head_loss inlet_pipe_velocity inlet_pipe_head_loss notch_spacing notch_depth notch_angle notch_count "
    "notch_head launder_width launder_depth launder_length launder_flow launder_water_depth launder_velocity "
    "launder_outlet_depth launder_fall sludge_mass sludge_flow tank_sludge_flow sludge_storage_time "
    "sludge_pumping_time sludge_pipe_velocity",
)
register(".parts.no_return", _has_parts_and_no_return)
register(".part_sizing", lambda stage: stage.designed or any(tank.new for tank in stage.tanks))
register(".simulation", lambda stage: stage.simulation)
