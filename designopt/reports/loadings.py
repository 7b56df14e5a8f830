"""Which of a stage's loadings are worth printing, and as what."""

from collections.abc import Iterator

from designopt.checker.results import StageResult
from designopt.processes import loading_quantity
from designopt.rules.quantity import Quantity
from designopt.spec.stage import Stage


def loading_rows(stage: Stage, result: StageResult) -> Iterator[tuple[Quantity, list[float | None]]]:
    """Each quantity with its value in SI at each flow."""
    left_out = set()
    if all(tank.settling_area == tank.area for tank in result.tanks):
        left_out.add("capture_velocity")  # it would repeat the overflow rate
    for name in dict.fromkeys(name for table in result.loadings.values() for name in table):
        quantity = loading_quantity(stage, name)
        if quantity and name not in left_out:
            values = [table.get(name) for table in result.loadings.values()]
            yield quantity, [None if value is None else quantity.kind.from_json(value) for value in values]
