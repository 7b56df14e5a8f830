"""What the settling models share."""

from collections.abc import Callable, Sequence
from functools import lru_cache, wraps
from typing import Annotated, Any, ClassVar, TypeVar

from designopt.errors import Fault, InputError
from designopt.spec.base import Measured, Model
from designopt.spec.series import Series
from designopt.units import kinds

T = TypeVar("T")

Times = Annotated[tuple[float, ...], Series(kinds.TIME)]
Concentrations = Annotated[tuple[float, ...], Series(kinds.CONCENTRATION, gaps=True)]
ParticleSize = Annotated[float, Measured(kinds.PARTICLE_SIZE, usual=(1e-7, 1e-2))]
Sizes = Annotated[tuple[float, ...], Series(kinds.PARTICLE_SIZE)]
Counts = Annotated[tuple[float, ...], Series(kinds.NUMBER_CONCENTRATION)]
SpecificGravity = Annotated[float, Measured(kinds.NUMBER, usual=(0.5, 8), most=25)]


class SettlingModel(Model):
    """The keys of one settling model, which its key `model` names."""

    # The default flow and safety factor of a model that adds the thickening and clarification targets.
    sludge_targets: ClassVar[tuple[str, float] | None] = None


def remembered(work: Callable[..., T]) -> Callable[..., T]:
    """A method whose result is worked out once for equal data.

    The result is cached outside the model, so models stay comparable and a changed copy never has a stale result.
    Calling it counts as a use of every key of the table.
    """
    cached = lru_cache(maxsize=128)(work)

    @wraps(work)
    def method(*arguments: Any) -> T:
        return cached(*arguments)

    return method


def one_set(model: Model, *sets: Sequence[str]) -> None:
    """Requires all the keys of just one of the sets."""
    begun = [keys for keys in sets if any(getattr(model, key) is not None for key in keys)]
    if len(begun) != 1:
        raise ValueError(f"give {'only ' if begun else ''}one of: " + "; ".join(" and ".join(keys) for keys in sets))
    if lacking := [key for key in begun[0] if getattr(model, key) is None]:
        raise InputError(*(Fault(f"is missing; {' and '.join(begun[0])} go together", key=key) for key in lacking))
