"""The keys of `[stage.settling]`, a model a module. Each is imported only when a spec names it."""

from typing import TYPE_CHECKING, Annotated, Any, TypeAlias

from designopt.spec.on_demand import ByModel, Module, OnDemand, tables_in

if TYPE_CHECKING:
    from designopt.spec.settling.batch import BatchCurve as BatchCurve
    from designopt.spec.settling.discrete import DiscreteColumn as DiscreteColumn
    from designopt.spec.settling.flocculated import Flocculated as Flocculated
    from designopt.spec.settling.flocculent import FlocculentColumn as FlocculentColumn
    from designopt.spec.settling.flux import SolidsFlux as SolidsFlux
    from designopt.spec.settling.particles import Particle as Particle
    from designopt.spec.settling.primary import PrimaryEmpirical as PrimaryEmpirical
    from designopt.spec.settling.sizes import SizeDistribution as SizeDistribution

_AnyModel: TypeAlias = (
    OnDemand["Particle", Module("settling.particles")]
    | OnDemand["SizeDistribution", Module("settling.sizes")]
    | OnDemand["DiscreteColumn", Module("settling.discrete")]
    | OnDemand["FlocculentColumn", Module("settling.flocculent")]
    | OnDemand["Flocculated", Module("settling.flocculated")]
    | OnDemand["PrimaryEmpirical", Module("settling.primary")]
    | OnDemand["BatchCurve", Module("settling.batch")]
    | OnDemand["SolidsFlux", Module("settling.flux")]
)
Settling: TypeAlias = Annotated[_AnyModel, ByModel(_AnyModel)]


def __getattr__(name: str) -> Any:
    for table in tables_in(_AnyModel):
        if table.name == name:
            return table.model()
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
