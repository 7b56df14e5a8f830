"""From a rule as written to a rule that can be judged, with every name and dimension checked."""

import re
from collections import ChainMap
from collections.abc import Iterator, Mapping, MutableMapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any, cast

from designopt.arrays import at_least, at_most
from designopt.errors import quoted, suggestion
from designopt.rules.catalogue import BUILT_IN
from designopt.rules.conditions import CHOICES, RELATIONS, Choice, Compared, Condition, OneOf
from designopt.rules.expression import FUNCTIONS, Constant, Named
from designopt.rules.inputs import FIRST_QUANTITIES, Input, one_of
from designopt.rules.operating_point import AVERAGE, LoadCase
from designopt.rules.pack_file import CriterionEntry, Header, InputEntry, QuantityEntry, RuleEntry
from designopt.rules.parser import NAME, parse
from designopt.rules.quantity import Expression, Quantity, from_formulas
from designopt.rules.rule import Bound, Criterion, Rule, Side
from designopt.spec.base import listed
from designopt.spec.stage import PROCESSES
from designopt.spec.tanks import USUAL_SIZES
from designopt.units import DIMENSIONLESS, AmbiguousNumber, Kind, UnitError, kind_in, kind_of, kinds, parse_quantity

_BOUNDS: dict[str, tuple[Side, bool]] = {
    "min": ("min", False),
    "above": ("min", True),
    "max": ("max", False),
    "below": ("max", True),
    "multiple_of": ("multiple_of", False),
}
# Never add to these: a rule file that already uses the name would stop loading.
_RESERVED = ("service", "shape", "new", "settler", "process", *FUNCTIONS, "pi")


class KeyFault(ValueError):
    """A fault in a rule file, with the key that it is under."""

    def __init__(self, key: str, message: str) -> None:
        super().__init__(message)
        self.key = key


@contextmanager
def _under(key: str) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise KeyFault(f"{key}.{error.key}" if isinstance(error, KeyFault) else key, str(error)) from None


@dataclass
class Vocabulary:
    """The names that a pack's rules may use. A pack's own name hides a built-in one, so new built-ins break no pack."""

    own_quantities: dict[str, Quantity] = field(default_factory=dict)
    choices: dict[str, Choice] = field(default_factory=lambda: dict(CHOICES))
    inputs: dict[str, Input] = field(default_factory=dict)
    own: set[str] = field(default_factory=set)
    warnings: list[str] = field(default_factory=list)

    @property
    def quantities(self) -> Mapping[str, Quantity]:
        """The pack's own, and behind them the built-in ones."""
        return ChainMap(self.own_quantities, cast(MutableMapping[str, Quantity], BUILT_IN))

    @property
    def _of_geometry(self) -> Mapping[str, Quantity]:
        """For what involves no flow. There `total_area` is the tanks' own, however the flow divides among them."""
        return ChainMap(self.own_quantities, _as_built(), cast(MutableMapping[str, Quantity], BUILT_IN))

    def extended(self) -> "Vocabulary":
        """A copy, for a pack that extends this one."""
        return Vocabulary(dict(self.own_quantities), dict(self.choices), dict(self.inputs), set(self.own))

    def add_input(self, entry: InputEntry) -> None:
        """Makes an input usable in conditions and formulas."""
        self._claim(entry.name)
        self.inputs[entry.name] = Input(entry)
        declared = self.inputs[entry.name].declared()
        if isinstance(declared, Choice):
            self.choices[entry.name] = declared
        else:
            self.own_quantities[entry.name] = declared

    def add_quantity(self, entry: QuantityEntry) -> None:
        """Makes a named formula usable in conditions and formulas."""
        self._claim(entry.name)
        with _under("formula"):
            formula = parse(entry.formula, self.quantities)
        title = f"{entry.title} ({entry.clause})" if entry.clause else entry.title
        formulas = {"rectangular": formula, "circular": formula}
        self.own_quantities[entry.name] = from_formulas(entry.name, title, _kind(formula, entry.unit), formulas, None)

    def _claim(self, name: str) -> None:
        if name in self.own or name in _RESERVED:
            raise KeyFault("name", f"the name {quoted(name)} is taken; choose another")
        self.choices.pop(name, None)
        if name in FIRST_QUANTITIES:
            self.warnings.append(f"{name} is defined here, in place of the built-in quantity of that name")
        self.own.add(name)

    def rule(self, entry: RuleEntry, pack: Header) -> Rule:
        """The rule, ready to be judged. Raises KeyFault."""
        criterion, recheck = None, None
        if entry.level == "manual" or entry.recheck:
            what = "a recheck" if entry.recheck else "a manual item"
            for key in ("quantity", *_BOUNDS, "or_else", "flow" if entry.recheck else "recheck"):
                if key in entry.model_fields_set:
                    raise KeyFault(key, f"{what} has no {key}; remove it")
            if entry.recheck and not entry.out_of_service:
                raise KeyFault("out_of_service", "a recheck needs it; add out_of_service = 1")
            recheck = _load_case(entry, AVERAGE) if entry.recheck else None
        else:
            criterion = self._criterion(entry, AVERAGE, ())
        with _under("or_else"):
            case = _load_case(entry, AVERAGE)
            alternatives = tuple(self._criterion(other, case, self._conditions(other.when)) for other in entry.or_else)
        return Rule(
            id=f"{pack.id}/{entry.id}",
            title=entry.title,
            clause=entry.clause,
            level=entry.level,
            criterion=criterion,
            conditions=self._conditions(entry.when),
            alternatives=alternatives,
            recheck=recheck,
            provenance=entry.provenance,
            url=entry.url or pack.url,
            water=entry.water or pack.water,
            note=entry.note,
            manual_if_absent=entry.if_absent == "manual",
            tightens=f"{pack.id}/{entry.tightens}" if entry.tightens else None,
            unread=entry.unread,
            usual=self._usual(entry, criterion),
        )

    def _usual(self, entry: RuleEntry, criterion: Criterion | None) -> Criterion | None:
        """The criterion with the usual figure in place of the one that was never read."""
        if not (entry.unread and criterion):
            if entry.usual is not None:
                raise KeyFault("usual", "goes with unread = true on a limit; add that, or remove it")
            return None
        bound, *others = criterion.bounds
        if others or not isinstance(bound.limit, Named) or bound.limit.quantity.name not in self.inputs:
            raise KeyFault("unread", "needs one limit, which names the input that gives its figure")
        if entry.usual is None:
            return None
        with _under("usual"):
            usual = self._limit(entry.usual, criterion.kind, criterion.quantity)
        return replace(criterion, bounds=(replace(bound, limit=usual),))

    def _criterion(self, entry: CriterionEntry, inherited: LoadCase, conditions: tuple[Condition, ...]) -> Criterion:
        if entry.quantity is None:
            raise KeyFault("quantity", 'is missing; name what is limited, such as quantity = "depth"')
        with _under("quantity"):
            quantity = parse(entry.quantity, self.quantities)
            if not quantity.quantities:
                raise ValueError("names no quantity, so it cannot depend on the design")
        kind = _kind(quantity, entry.unit)
        bounds = []
        for key, (side, strict) in _BOUNDS.items():
            if (written := getattr(entry, key)) is not None:
                with _under(key):
                    bounds.append(Bound(side, self._limit(written, kind, quantity), strict))
        _check_bounds(bounds)
        if quantity.trend == 0 and all(bound.limit.trend == 0 for bound in bounds):
            quantity = parse(entry.quantity, self._of_geometry)
        criterion = Criterion(quantity, kind, tuple(bounds), _load_case(entry, inherited), conditions)
        if (entry.flow or entry.flow_fraction) and quantity.trend != 0 and not criterion.at_flow:
            self.warnings.append(
                f'flow and flow_fraction do not act on {quantity}; write "flow" for the flow of the rule'
            )
        return criterion

    def _limit(self, written: Any, kind: Kind, quantity: Expression) -> Expression:
        try:
            return Constant(self._value(written, kind, str(quantity)), kind.dimension, str(written))
        except UnitError:
            names = re.findall(NAME, written.lower()) if isinstance(written, str) else []
            if not (names and ("[" in written or any(name in self.quantities or "_" in name for name in names))):
                raise
        formula = parse(written, self.quantities)
        if formula.dimension != kind.dimension:
            raise ValueError(f"the formula gives {kind_of(formula.dimension).name}, but the quantity is {kind.name}")
        return formula

    def _value(self, written: Any, kind: Kind, name: str) -> float:
        try:
            parsed = parse_quantity(written, kind)
        except AmbiguousNumber:
            parsed = parse_quantity(written, kind, usual=USUAL_SIZES.get(name))
        if kind.dimension == DIMENSIONLESS and re.fullmatch(r"\s*[1-9]\d{0,2},\d{3}\s*", str(written)):
            self.warnings.append(f"{quoted(written)} is read as {parsed.value:g}; write it without a comma to be sure")
        if parsed.warning:
            self.warnings.append(parsed.warning)
        return parsed.value

    def _conditions(self, when: dict[str, Any]) -> tuple[Condition, ...]:
        conditions: list[Condition] = []
        # The spec's own words come first, so that an input's default is assumed only where it matters.
        for name in sorted(when, key=lambda name: (name not in CHOICES, name in self.inputs)):
            with _under(f"when.{name}"):
                conditions += self._condition(name, when[name])
        words = {c.choice.name: set(c.words) for c in conditions if isinstance(c, OneOf)}
        if "service" in words and "process" in words:
            possible = {process for service in words["service"] for process in PROCESSES.get(str(service), ())}
            if not words["process"] & possible:
                raise KeyFault("when.process", "is no process of that service, so the rule could never apply")
        return tuple(conditions)

    def _condition(self, name: str, written: Any) -> list[Condition]:
        if written in ([], {}):
            raise ValueError("is empty; give a value, or remove it")
        if choice := self.choices.get(name):
            return [OneOf(choice, tuple(one_of(item, choice.words) for item in listed(written)))]
        if not (quantity := self._of_geometry.get(name)):
            raise ValueError(f"unknown quantity; {suggestion(name, [*self.choices, *self.quantities])}")
        if not isinstance(written, dict):
            values = tuple(self._value(item, quantity.kind, name) for item in listed(written))
            return [Compared(quantity, "is", values, " or ".join(map(str, listed(written))))]
        if unknown := sorted(set(written) - set(RELATIONS)):
            raise ValueError(f"unknown key {quoted(unknown[0])}; use one of: {', '.join(RELATIONS)}")
        edges = {relation: self._value(item, quantity.kind, name) for relation, item in written.items()}
        lows = [edge for relation, edge in edges.items() if relation in ("above", "at_least")]
        highs = [edge for relation, edge in edges.items() if relation in ("below", "at_most")]
        if lows and highs and not all(RELATIONS[r]((max(lows) + min(highs)) / 2, edge) for r, edge in edges.items()):
            raise ValueError("no value is within these bounds, so the rule could never apply; swap them")
        return [Compared(quantity, relation, (edge,), str(written[relation])) for relation, edge in edges.items()]


@cache
def _as_built() -> dict[str, Quantity]:
    return {"total_area": replace(BUILT_IN["total_area"])}  # a copy has none of the original's variants


def _kind(expression: Expression, unit: str | None) -> Kind:
    natural = expression.quantity.kind if isinstance(expression, Named) else kind_of(expression.dimension)
    with _under("unit"):
        if unit and kind_in(unit).dimension != expression.dimension:
            raise ValueError(f"{quoted(unit)} is no unit of {natural.name}, which is what {expression} gives")
        return kinds.shown_in(unit, natural) if unit else natural


def _load_case(entry: CriterionEntry, inherited: LoadCase) -> LoadCase:
    out = inherited.out_of_service if entry.out_of_service is None else entry.out_of_service
    return LoadCase(entry.flow or inherited.flow, entry.flow_fraction or inherited.fraction, out)


def _check_bounds(bounds: list[Bound]) -> None:
    sides = [bound.side for bound in bounds]
    if not sides:
        raise ValueError('has no limit; give min, max, above, below or multiple_of, or set level = "manual"')
    if len(set(sides)) < len(sides):
        raise ValueError("has two limits on one side; keep one of min and above, and one of max and below")
    fixed = {bound.side: bound.limit.value for bound in bounds if isinstance(bound.limit, Constant)}
    if "multiple_of" in fixed and not fixed["multiple_of"] > 0:
        raise KeyFault("multiple_of", "must be greater than zero")
    if "min" in fixed and "max" in fixed:
        touching = at_least(fixed["min"], fixed["max"]) and any(bound.strict for bound in bounds)
        if touching or not at_most(fixed["min"], fixed["max"]):
            raise KeyFault("min", "the minimum is above the maximum; swap them, or check their units")
