"""A plant's quantities as formulas of its inputs, so that a spreadsheet can work them out again.

Each formula is the quantity's own declaration, with every name in it bound to a tank and a load case. A quantity that
no formula gives, or whose formula does not give the checker's own value, is fixed at that value.
"""

import math
import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import reduce

import numpy as np

from designopt.arrays import Value
from designopt.checker.printed_methods import read_method
from designopt.checker.variables import Aspects, Role, Variable, place_of, variables_in
from designopt.rules.catalogue import BUILT_IN
from designopt.rules.expression import Binary, Call, Constant, ExpressionError, Named, Power
from designopt.rules.missing import Missing, NotApplicable
from designopt.rules.operating_point import OperatingPoint, StageTanks
from designopt.rules.quantity import Expression, Quantity
from designopt.spec.flows import FLOW_TITLES
from designopt.spec.tanks import PLAN_KEYS
from designopt.units import DIMENSIONLESS, Kind, kinds

_OF_A_TANK, _OF_A_FLOW, _OF_AN_OUTAGE = (frozenset([aspect]) for aspect in ("tank", "flow", "outage"))
_SIZES = ("length", "width", "diameter", "depth", "freeboard", "weir_length")
_LONGEST_FORMULA = 6000  # characters; a spreadsheet takes 8,192


class Arithmetic:
    """The variables of a plant, each after those that it needs. More are added as formulas are asked for."""

    def __init__(self, train: Iterable[StageTanks]) -> None:
        self.variables: list[Variable] = []
        self._names: set[str] = set()
        self._made: dict[tuple[object, ...], Variable] = {}
        self._bound: dict[tuple[Quantity, OperatingPoint], Variable] = {}
        stages = list(train)
        # The flows of this stage have plain names, such as average_flow.
        self._main = next((tanks for tanks in stages if not tanks.stage.flow), stages[0]) if stages else None
        for tanks in stages:
            for flow in tanks.flows.given():
                self._design_flow(tanks, flow)
        for at in (at for tanks in stages for at in tanks.each()):
            self.group_count(at)
            for key in (*PLAN_KEYS[at.group.shape], "depth"):
                self.formula(Named(BUILT_IN[key]), at)

    def formula(self, expression: Expression, at: OperatingPoint) -> Expression | None:
        """The expression at this point, in terms of variables; None where it has no finite value."""
        try:
            with np.errstate(all="ignore"):
                bound = self._bind(expression, at)
                return bound if math.isfinite(bound.at(at)) else None
        except (Missing, NotApplicable):
            return None

    def group_count(self, at: OperatingPoint) -> Variable:
        """The input that is the number of tanks in this point's group."""
        return self._add(at, "count", "Number of tanks", kinds.COUNT, at.group.count, "input", _OF_A_TANK)

    def _bind(self, expression: Expression, at: OperatingPoint) -> Expression:
        match expression:
            case Named():
                if (expression.quantity, at) not in self._bound:
                    self._bound[expression.quantity, at] = self._variable(expression.quantity, at)
                return self._bound[expression.quantity, at]
            case Binary():
                return Binary(expression.symbol, self._bind(expression.left, at), self._bind(expression.right, at))
            case Power():
                return Power(self._bind(expression.base, at), expression.exponent, expression.text)
            case Call():
                return type(expression)(expression.function, [self._bind(one, at) for one in expression.arguments])
        return expression

    def _named(self, name: str, at: OperatingPoint) -> Expression:
        return self._bind(Named(BUILT_IN[name]), at)

    def _variable(self, quantity: Quantity, at: OperatingPoint) -> Variable:
        value, own = float(at.value(quantity)), quantity.for_stage(at.stage)
        if not math.isfinite(value):
            raise NotApplicable
        name, flow = own.name, own.name.removesuffix("_flow")
        if flow in FLOW_TITLES and own is BUILT_IN.get(name):
            return self._design_flow(at.tanks, flow)
        by_scope = {"tank": _OF_A_TANK, "stage": frozenset[str](), "flow": _OF_A_TANK | _OF_A_FLOW | _OF_AN_OUTAGE}
        if _is_given(quantity, at, value):
            return self._add(at, name, own.title, own.kind, value, "input", by_scope[own.scope])
        try:
            formula, declared, aspects = self._declared(quantity, at)
        except (Missing, NotApplicable, ExpressionError):
            formula = None
        if formula and math.isclose(formula.at(at), value, rel_tol=1e-11) and len(str(formula)) < _LONGEST_FORMULA:
            return self._add(at, name, own.title, own.kind, value, "formula", aspects, formula, declared)
        aspects = by_scope[own.scope] or _OF_AN_OUTAGE
        return self._add(at, name, own.title, own.kind, value, "fixed", aspects, None, own.method)

    def _declared(self, quantity: Quantity, at: OperatingPoint) -> tuple[Expression | None, str, Aspects]:
        """A quantity's formula in variables and in words, and what it depends on."""
        own = quantity.for_stage(at.stage)
        declared = own.formula(at.group.shape)
        if declared is None and quantity is BUILT_IN.get(quantity.name):
            restated = self._restated(quantity, at)
            if restated:
                return restated
        if declared is None:
            return self._bound_in_words(read_method(own.method, at.stage), own.method, at)
        return self._bound_in_words(declared, str(declared), at)

    def _bound_in_words(self, declared: Expression, words: str, at: OperatingPoint) -> tuple[Expression, str, Aspects]:
        formula = self._bind(declared, at)
        return formula, words, frozenset().union(*(one.aspects for one in variables_in(formula)))

    def _restated(self, quantity: Quantity, at: OperatingPoint) -> tuple[Expression, str, Aspects] | None:
        """The few quantities that are functions only because they pick a flow, or add up the groups of tanks."""
        name, case, each = quantity.name, at.case, at.tanks.each(at.case)
        if name == "total_area" and quantity.for_stage(at.stage) is not quantity:
            return self._area_by_shares(at), quantity.for_stage(at.stage).method, _OF_A_TANK | _OF_AN_OUTAGE
        if quantity.for_stage(at.stage) is not quantity:
            return None
        plates = at.group.fittings.plates
        match name:
            case "flow":
                return (
                    _scaled(self._design_flow(at.tanks, case.flow), case.fraction),
                    str(case.all_in_service),
                    _OF_A_FLOW,
                )
            case "return_flow":
                returned, words = self._returned(at)
                share = "" if case.fraction == 1 else f"{case.fraction:g} × "
                return _scaled(returned, case.fraction), share + words, _OF_A_FLOW if share else frozenset()
            case "count":
                return _sum(map(self._running, each)), "Σ count, less the tanks out", _OF_AN_OUTAGE
            case "total_area" | "total_volume":
                size = name.removeprefix("total_")
                terms = (Binary("*", self._running(one), self._named(size, one)) for one in each)
                return _sum(terms), quantity.method, _OF_AN_OUTAGE
            case "weir_length":
                return self._named("plain_weir_length", at), "plain_weir_length", _OF_A_TANK
            case "plate_area" | "projected_plate_area" if not plates:
                return Constant(0, kinds.AREA.dimension, "0"), "no plates", _OF_A_TANK
            case "plate_area" if plates:
                title, given = "Plate area over plan area", plates.area_ratio or 0
                ratio = self._add(at, "plate_area_ratio", title, kinds.NUMBER, given, "input", _OF_A_TANK)
                return Binary("*", ratio, self._named("area", at)), "plates.area_ratio × area", _OF_A_TANK
            case "feed_solids":
                source = "mlss" if at.stage.mlss else "influent_tss"
                return self._named(source, at), source, frozenset()
            case "recycle_flow" if at.stage.flotation and at.stage.flotation.recycle_flow:
                title, given = "Recycle flow, as given", at.stage.flotation.recycle_flow
                return self._add(at, name, title, kinds.FLOW, given, "input"), name, frozenset()
            case "recycle_flow":
                words = "recycle_ratio × flow"
                return self._bound_in_words(read_method(words, at.stage), words, at)
        return None

    def _returned(self, at: OperatingPoint) -> tuple[Expression, str]:
        stage = at.stage
        if stage.return_ratio is None:
            title = "Return sludge flow, as given"
            return self._add(at, "return_flow", title, kinds.FLOW, stage.return_flow, "input"), "return_flow"
        ratio = self._add(at, "return_ratio", "Return ratio", kinds.NUMBER, stage.return_ratio, "input")
        return Binary("*", ratio, self._design_flow(at.tanks, "average")), "return_ratio × average_flow"

    def _area_by_shares(self, at: OperatingPoint) -> Expression:
        """Where every group states its share of the flow. With only some, the value differs and is left fixed."""

        def share(one: OperatingPoint) -> Expression:
            stated = getattr(one.group.fittings, "flow_share", None)
            if stated is None:
                raise NotApplicable
            return self._add(one, "flow_share", "Share of the flow", kinds.NUMBER, stated, "input", _OF_A_TANK)

        each = at.tanks.each(at.case)
        if not at.running:
            return _sum(Binary("*", self._running(one), self._named("area", one)) for one in each)
        shares = _sum(Binary("*", self._running(one), share(one)) for one in each)
        return Binary("/", Binary("*", self._named("area", at), shares), share(at))

    def _running(self, at: OperatingPoint) -> Expression:
        case, count = at.case, self.group_count(at)
        out = case.outage[at.index] if case.outage else case.out_of_service
        return Call("max", [Binary("-", count, _number(out)), _number(0)]) if out else count

    def _design_flow(self, tanks: StageTanks, flow: str) -> Variable:
        flows, own = tanks.flows, bool(tanks.stage.flow)
        suffix = f"_s{tanks.position + 1}" if own and tanks is not self._main else ""
        stage, title = tanks.stage.name if own else "", FLOW_TITLES[flow].capitalize()

        def add(name: str, make: Callable[[str], Variable]) -> Variable:
            return self._once((name, stage), name + suffix, make)

        value = float(flows.named(flow) or 0)
        if flow != "peak_hour" or flows.peak_factor is None:
            return add(f"{flow}_flow", lambda name: Variable(name, title, kinds.FLOW, stage, "", value, "input"))
        given = flows.peak_factor
        factor = add("peak_factor", lambda name: Variable(name, "Peak factor", kinds.NUMBER, stage, "", given, "input"))
        formula, words = Binary("*", factor, self._design_flow(tanks, "average")), "peak_factor × average_flow"
        return add(
            "peak_hour_flow",
            lambda name: Variable(name, title, kinds.FLOW, stage, "", value, "formula", frozenset(), formula, words),
        )

    def _add(
        self,
        at: OperatingPoint,
        quantity: str,
        title: str,
        kind: Kind,
        value: Value,
        role: Role,
        aspects: Aspects = frozenset(),
        formula: Expression | None = None,
        declared: str = "",
    ) -> Variable:
        """The variable of a stage, shared by all the points that agree in what it depends on."""
        suffixes, basis = zip(*place_of(at, aspects), strict=True)
        wanted = "_".join((quantity, *suffixes))
        words = ", ".join(filter(None, basis))

        def make(name: str) -> Variable:
            return Variable(name, title, kind, at.stage.name, words, float(value), role, aspects, formula, declared)

        return self._once((wanted, words, title, role, str(formula) if formula else float(value)), wanted, make)

    def _once(self, key: tuple[object, ...], wanted: str, make: Callable[[str], Variable]) -> Variable:
        if key not in self._made:
            name = base = re.sub(r"\W", "_", wanted.lower(), flags=re.ASCII)[-200:]
            number = 1
            while name in self._names:
                number += 1
                name = f"{base}_{number}"
            self._names.add(name)
            self._made[key] = make(name)
            self.variables.append(self._made[key])
        return self._made[key]


def _is_given(quantity: Quantity, at: OperatingPoint, value: float) -> bool:
    """Whether the spec gives it: it has no working of its own, and other sizes and flows leave it as it is."""
    own = quantity.for_stage(at.stage)
    if own.formulas or own.method or own.substituted or own.scope == "flow" or own is not quantity:
        return False
    if own.name == "feed_solids":  # another name for a key that may be an input itself
        return False
    if own.name in _SIZES and own is BUILT_IN[own.name]:
        return getattr(at.group, own.name) is not None
    groups = tuple(
        replace(
            group,
            count=group.count + 1,
            **{key: getattr(group, key) * (1.1 + n / 50) for n, key in enumerate(_SIZES) if getattr(group, key)},
        )
        for group in at.tanks.groups
    )
    try:
        return float(replace(at.tanks, groups=groups, scale=1.3).at(at.case, at.index).value(quantity)) == value
    except (Missing, NotApplicable):
        return False


def _number(value: float) -> Constant:
    return Constant(value, DIMENSIONLESS, f"{value:g}")


def _scaled(formula: Expression, fraction: float) -> Expression:
    return formula if fraction == 1 else Binary("*", _number(fraction), formula)


def _sum(terms: Iterable[Expression]) -> Expression:
    return reduce(lambda left, right: Binary("+", left, right), terms)
