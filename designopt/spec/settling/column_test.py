"""What the column tests share: their readings may be suspended solids or turbidity, since only the ratios count."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Annotated, Any

from pydantic.json_schema import SkipJsonSchema

from designopt.errors import Fault, InputError
from designopt.readers.reading import Reading
from designopt.readers.source import TableSource
from designopt.spec.base import Measured, Serves
from designopt.spec.series import Checked, Series, Tabular, series_of
from designopt.spec.settling.base import SettlingModel
from designopt.units import Kind, kinds

_TURBIDITY_UNIT = re.compile(r"(?<![a-z])(?:ntu|ftu|fnu)(?![a-z])", re.IGNORECASE)


def is_turbidity(written: Any) -> bool:
    """Whether a quantity or a series, as it is written, has a unit of turbidity."""
    return bool(_TURBIDITY_UNIT.search(str(written)))


@dataclass(frozen=True)
class SolidsOrTurbidity(Measured):
    """Marks a concentration that may be written as a turbidity."""

    def read(self, written: Any, warn: Callable[[str], None]) -> float:
        """The written value in kg/m3, or in NTU. Raises ValueError if it cannot be read."""
        return Measured(kinds.TURBIDITY).read(written, warn) if is_turbidity(written) else super().read(written, warn)


class ColumnTest(SettlingModel, Tabular):
    """A settling column's samples."""

    # Whether `concentration`, and any `initial`, hold NTU and not kg/m3. It follows from their unit.
    in_turbidity: Annotated[SkipJsonSchema[bool], Serves("reading")] = False

    def kind_held(self, declared: Kind) -> Kind:
        """A turbidity in place of a concentration, where the readings are so."""
        return kinds.TURBIDITY if self.in_turbidity and declared is kinds.CONCENTRATION else declared

    @classmethod
    def with_series(cls, written: dict[str, Any], source: TableSource | None, context: Reading) -> dict[str, Any]:
        """The keys as they are written, with the table's series and with `in_turbidity`."""
        if "in_turbidity" in written:
            raise InputError(Fault("follows from the unit of the readings; remove it", key="in_turbidity"))
        in_turbidity = _has_turbidity(written, source, context)
        initial = written.get("initial")
        if initial is not None and is_turbidity(initial) != in_turbidity:
            message = "one of initial and the readings is a turbidity, and the other is not; give both in one way"
            raise InputError(Fault(message, key="initial"))
        inline = _inline(cls, written, in_turbidity, context)
        return super().with_series(written | inline | {"in_turbidity": in_turbidity}, source, context)

    @classmethod
    def markers(cls, written: Mapping[str, Any]) -> dict[str, Series]:
        """The model's series by key, with the readings as turbidity if they are so."""
        markers = series_of(cls)
        if written.get("in_turbidity"):
            return markers | {"concentration": replace(markers["concentration"], kind=kinds.TURBIDITY)}
        return markers


def _inline(model: type[ColumnTest], written: dict[str, Any], in_turbidity: bool, context: Reading) -> dict[str, Any]:
    """Readings in the spec that are turbidities, which the field itself would refuse."""
    if not in_turbidity or written.get("concentration") is None:
        return {}
    warnings: list[str] = []
    try:
        values = model.markers({"in_turbidity": True})["concentration"].read(written["concentration"], warnings)
    except ValueError as error:
        raise InputError(Fault(str(error), key="concentration")) from None
    context.warnings.extend(f"concentration: {warning}" for warning in warnings)
    return {"concentration": Checked(values)}


def _has_turbidity(written: dict[str, Any], source: TableSource | None, context: Reading) -> bool:
    """A table with both is read as solids, unless the spec's `initial`, `unit` or `column` says otherwise."""
    if source is None:
        return is_turbidity(written.get("concentration"))
    if source.unit:
        return is_turbidity(source.unit)
    from designopt.readers.series_table import headings_with

    turbid, solid = headings_with(source, context.folder, (kinds.TURBIDITY, kinds.CONCENTRATION))
    return is_turbidity(written.get("initial")) if turbid == solid else turbid
