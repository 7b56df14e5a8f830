"""What a pack asks of a stage beyond the spec's own keys."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from designopt.errors import quoted, suggestion
from designopt.rules.catalogue import BUILT_IN
from designopt.rules.conditions import Choice, Word
from designopt.rules.missing import Missing, NotApplicable, given
from designopt.rules.operating_point import OperatingPoint
from designopt.rules.pack_file import InputEntry
from designopt.rules.quantity import Quantity
from designopt.spec.base import Measured, word
from designopt.units import Kind, kinds, parse_quantity

_BOOLEANS = {"true": True, "yes": True, "false": False, "no": False}
# The built-in quantities of schema 1's first release. A pack that hides one of these is warned. One that hides a later
# name may be older than it, so it is not, and an input of that name takes the tank's own value where it is left out.
FIRST_QUANTITIES = frozenset(
    """length width diameter depth freeboard plain_weir_length weir_length trays plate_area plate_angle
    projected_plate_area area volume settling_area flow_length length_to_width count total_area total_volume
    minimum_flow average_flow max_month_flow max_day_flow peak_2h_flow peak_hour_flow peak_instant_flow flow return_flow
    mlss influent_tss temperature tank_flow overflow_rate capture_velocity detention_time weir_loading
    horizontal_velocity solids_loading active_fraction tanks_in_series hydraulic_radius reynolds_number froude_number
    scour_velocity compartments mixing_power velocity_gradient highest_velocity_gradient lowest_velocity_gradient
    camp_number removal stage_removal removal_by_number removal_by_surface removal_by_volume bod_removal effluent_tss
    underflow_concentration limiting_flux thickening_ratio clarification_ratio filtration_rate media_depth sand_depth
    sand_size anthracite_size clean_head_loss run_time backwash_rate backwash_flow bed_expansion""".split()  # noqa: SIM905
)


def _typed(value: Any) -> str:
    return str(value).lower() if isinstance(value, bool) else str(value)


def one_of(written: Any, words: tuple[Word, ...]) -> Word:
    """The word that was meant, whatever its case."""
    known: dict[str, Word] = dict(_BOOLEANS) if isinstance(words[0], bool) else {word(one): one for one in words}
    if (key := word(str(written))) not in known:
        raise ValueError(f"{quoted(written)} is not known; {suggestion(key, [str(one).lower() for one in words])}")
    return known[key]


@dataclass(frozen=True, eq=False)
class Input:
    """One input of a pack: how it is read, and its default."""

    entry: InputEntry

    def __post_init__(self) -> None:
        if (self.entry.type == "choice") != bool(self.entry.choices):
            raise ValueError('choices go with type = "choice", which needs them')
        if self.entry.type != "number" and self.entry.model_fields_set & {"unit", "min", "max"}:
            raise ValueError('unit, min and max go with type = "number" only')
        _ = self._measured, self.default

    @cached_property
    def kind(self) -> Kind:
        """The kind of a number."""
        if self.entry.unit == "%":
            return kinds.FRACTION
        return kinds.shown_in(self.entry.unit) if self.entry.unit else kinds.NUMBER

    @cached_property
    def _measured(self) -> Measured:
        least, most = (
            None if edge is None else parse_quantity(edge, self.kind).value for edge in (self.entry.min, self.entry.max)
        )
        return Measured(self.kind, least=least or 0, most=most)

    @property
    def words(self) -> tuple[Word, ...]:
        """The words that it may be; none for a number."""
        return (True, False) if self.entry.type == "boolean" else self.entry.choices

    @cached_property
    def default(self) -> Any:
        """In SI, or a word; None where the spec must give it."""
        return None if self.entry.default is None else self.read(self.entry.default, lambda _: None)

    @property
    def described(self) -> str:
        """Its form and its default, in words."""
        form = " or ".join(map(_typed, self.words)) or (
            f"a value in {self.entry.unit}" if self.entry.unit else "a number"
        )
        return f"{form}; {'no default' if self.default is None else f'default {_typed(self.entry.default)}'}"

    def read(self, written: Any, warn: Callable[[str], None]) -> Any:
        """The word, or the number in SI. Raises ValueError."""
        if self.words:
            return one_of(written, self.words)
        return np.float64(self._measured.read(written, warn))

    def same_type(self, other: "Input") -> bool:
        """Whether one written value can serve both."""
        return set(self.words) == set(other.words) and self.kind.dimension == other.kind.dimension

    def declared(self) -> Choice | Quantity:
        """What rules know it as."""
        if self.words:
            return Choice(self.entry.name, self.words, self._value)
        return Quantity(self.entry.name, self.entry.title, self.kind, "stage", compute=self._value)

    @cached_property
    def _built_in(self) -> Quantity | None:
        name = self.entry.name
        if self.words or name not in BUILT_IN or name in FIRST_QUANTITIES:
            return None
        same = BUILT_IN[name]
        return same if same.scope != "flow" and same.kind.dimension == self.kind.dimension else None

    def _value(self, at: OperatingPoint) -> Any:
        name, default = self.entry.name, self.entry.default
        if name in at.tanks.inputs:
            return at.tanks.inputs[name]
        if self._built_in:
            with suppress(Missing, NotApplicable):
                return at.value(self._built_in)
        value = given(self.default, f"stage.inputs.{name}")
        at.assume(f'"{self.entry.title}" is taken as {_typed(default)} (inputs.{name})')
        return value
