"""Small random problems, and their answers by a plain loop that shares no code with designopt. Units are m and days."""

import itertools
import math
from typing import NamedTuple

from tests.plants import long_tanks, round_tanks, rule, stage, steps

UNITS = {"overflow_rate": " m/d", "detention_time": " d", "weir_loading": " m3/m/d", "horizontal_velocity": " m/d"}
UNITS |= {"depth": " m", "diameter": " m", "length": " m", "count": ""}
PEAK, WALL, CLEARANCE, FREEBOARD = 2, 0.3, 3, 0.5
PRICES = {"concrete": 800, "excavation": 30, "weir": 200, "land": 15, "mechanism": 40_000}


class Tanks(NamedTuple):
    count: int
    plan: tuple  # (diameter,) or (length, width)
    depth: float
    weir: float = 0
    existing: bool = False

    @property
    def round(self):
        return len(self.plan) == 1

    @property
    def area(self):
        return math.pi * self.plan[0] ** 2 / 4 if self.round else math.prod(self.plan)

    @property
    def plain_weir(self):
        return math.pi * self.plan[0] if self.round else self.plan[1]

    @property
    def footprint(self):
        if self.round:
            return self.count * (self.plan[0] + 2 * WALL + CLEARANCE) ** 2
        return (self.count * self.plan[1] + (self.count + 1) * WALL + CLEARANCE) * (self.plan[0] + 2 * WALL + CLEARANCE)

    @property
    def cost(self):
        n, outer = self.count, self.plan[0] + 2 * WALL
        base = n * math.pi * outer**2 / 4 if self.round else outer * (n * self.plan[1] + (n + 1) * WALL)
        concrete = (base - n * self.area) * (self.depth + FREEBOARD) + base * WALL
        amounts = (concrete, base * (self.depth + WALL), n * self.weir, self.footprint, n)
        return sum(amount * price for amount, price in zip(amounts, PRICES.values(), strict=True))


class Limit(NamedTuple):
    quantity: str
    side: str
    value: float
    peak: bool = False
    out: int = 0
    wider_than: float | None = None
    waived_up_to: float | None = None  # for the existing tanks

    def entry(self, id):
        keys = {self.side: f"{self.value:.6f}{UNITS[self.quantity]}", "out_of_service": self.out}
        keys |= {"flow": "peak_hour"} if self.peak else {}
        keys |= {"when": {"diameter": {"above": f"{self.wider_than} m"}}} if self.wider_than else {}
        return rule(id, self.quantity, **keys)

    def values(self, groups, flow):
        """Of each tank left in service, for every way of taking one out; None if there is none left."""
        every = [group for group in groups for _ in range(group.count)]
        for out in set(every) if self.out else [None]:
            running = list(every)
            if out:
                running.remove(out)
            for tank in set(running or every):
                if not self.wider_than or (tank.round and tank.plan[0] > self.wider_than):
                    yield from ((tank, value) for value in self._of(tank, running, flow * (PEAK if self.peak else 1)))

    def _of(self, tank, running, flow):
        if not running:
            return [None]
        own = flow * tank.area / sum(one.area for one in running)
        known = {"overflow_rate": own / tank.area, "detention_time": tank.area * tank.depth / own, "depth": tank.depth}
        known |= {"weir_loading": own / (tank.weir or tank.plain_weir), "count": len(running)}
        known |= {"diameter": tank.plan[0]} if tank.round else {"length": tank.plan[0]}
        known |= {} if tank.round else {"horizontal_velocity": own / tank.plan[1] / tank.depth}
        return [known[self.quantity]] if self.quantity in known else []

    def holds(self, groups, flow):
        def within(tank, value):
            limit = self.waived_up_to if tank.existing and self.waived_up_to else self.value
            if self.side == "multiple_of":
                return value % limit == 0
            return value <= limit * (1 + 1e-9) if self.side == "max" else value >= limit * (1 - 1e-9)

        return all(value is not None and within(tank, value) for tank, value in self.values(groups, flow))


class Stage(NamedTuple):
    old: list
    counts: range
    plans: list
    depths: list
    design: dict

    def table(self, name, **keys):
        tanks = [
            (round_tanks if one.round else long_tanks)(one.count, *one.plan, one.depth, weir_length=f"{one.weir} m")
            for one in self.old
        ]
        return stage(*tanks, name=name, design=self.design, **keys)

    def designs(self, limits, flow):
        """Every new group, or None for nothing new, with which the stage meets the limits."""
        if 0 in self.counts and all(limit.holds(self.old, flow) for limit in limits):
            yield None
        for count, plan, depth in itertools.product(filter(None, self.counts), self.plans, self.depths):
            new = self._with_weir(Tanks(count, plan, depth), limits, flow)
            if all(limit.holds([*self.old, new], flow) for limit in limits):
                yield new

    def _with_weir(self, new, limits, flow):
        needed = plain = new.plain_weir
        for limit in limits:
            for tank, value in limit.values([*self.old, new], flow) if limit.quantity == "weir_loading" else ():
                if tank is new and value and value > limit.value * (1 + 1e-9):
                    needed = max(needed, plain * value / limit.value)
        if new.round:
            return new._replace(weir=1.7 * plain if needed > plain else plain)
        return new._replace(weir=min(needed, plain + 2 * (plain // 3) * new.plan[0] / 3))


def random_stage(random, old_share=0.4, size=4):
    def axis(low, step, points):
        return [low + step * i for i in range(points)], steps(low, low + step * (points - 1), step)

    shapes = random.choice([["circular"], ["rectangular"], ["rectangular", "circular"]])
    diameters, lengths = axis(random.randint(8, 16), 3, size + 2), axis(random.randint(15, 30), 6, size)
    widths, depths = axis(random.randint(4, 6), 1.5, size), axis(2.5, 0.75, 3)
    plans = [(one,) for one in diameters[0] if "circular" in shapes]
    plans += [
        plan
        for plan in itertools.product(lengths[0], widths[0])
        if "rectangular" in shapes and 3 <= plan[0] / plan[1] <= 8
    ]
    old = [
        Tanks(random.randint(1, 2), random.choice(plans), 4, 90, existing=True)
        for _ in range(2)
        if random.random() < old_share
    ]
    counts = range(random.randint(0 if old else 1, 2), random.randint(3, 5) + 1)
    design = {"shapes": shapes, "count": {"min": counts[0], "max": counts[-1]}}
    design |= {"diameter": diameters[1], "length": lengths[1], "width": widths[1], "depth": depths[1]}
    return Stage(old, counts, plans, depths[0], design)


def random_limits(random):
    pool = [
        Limit("overflow_rate", "max", random.randint(30, 70), peak=True, out=1),
        Limit("overflow_rate", "min", random.randint(8, 20)),
        Limit("detention_time", "min", random.randint(8, 20) / 100),
        Limit("detention_time", "max", random.randint(12, 30) / 100),
        Limit("weir_loading", "max", random.randint(120, 400), peak=True, out=random.randint(0, 1)),
        Limit("horizontal_velocity", "max", random.randint(120, 300)),
        Limit("depth", "min", random.choice([3, 3.25, 4])),
        Limit("depth", "min", 4, wider_than=random.randint(12, 22)),
        Limit("diameter", "max", random.randint(14, 26)),
        Limit("length", "min", random.randint(20, 40)),
        Limit("count", "multiple_of", 2),
    ]
    return [Limit("overflow_rate", "max", random.randint(15, 40)), *random.sample(pool, random.randint(1, 5))]


def objective_of(new, objective):
    if new is None:
        return 0
    return {"surface_area": new.count * new.area, "footprint": new.footprint, "cost": new.cost}[objective]


def best(combinations, objective, tolerance):
    """The optimum, and the count, objective, volume and footprint of the design to return."""
    totals = []
    for combination in combinations:
        built = [new for new in combination if new]
        rows = [
            (new.count, objective_of(new, objective), new.count * new.area * new.depth, new.footprint) for new in built
        ]
        totals.append([float(f"{sum(row[column] for row in rows):.10g}") for column in range(4)])
    if not totals:
        return None, None
    optimum = min(total[1] for total in totals)
    return optimum, min(total for total in totals if total[1] <= optimum * (1 + tolerance) * (1 + 1e-9))
