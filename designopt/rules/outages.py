"""The ways in which some of a stage's tanks can be out of service."""

from collections.abc import Callable, Iterator, Sequence
from itertools import islice

Outage = tuple[int, ...]  # how many tanks of each group are out
MOST_OUTAGES = 256  # that are each judged; past it, only the extremes are


def ways_out(counts: Sequence[int], out: int, sizes: Callable[[], Sequence[Sequence[float]]]) -> list[Outage]:
    """Every way to take `out` tanks from groups of these counts, or all of them where there are no more.

    Where there are too many ways, it gives those that take the most and the least of each measure in `sizes`, such as
    the area and the volume of a tank of each group. Those are the worst for any limit on loading or detention.
    """
    out = min(out, sum(counts))
    every = list(islice(_shares(tuple(counts), out), MOST_OUTAGES + 1))
    return every if len(every) <= MOST_OUTAGES else _extremes(counts, out, sizes())


def _shares(counts: tuple[int, ...], out: int) -> Iterator[Outage]:
    if not out:
        yield (0,) * len(counts)
        return
    first, rest = counts[0], counts[1:]
    for taken in range(min(first, out), max(0, out - sum(rest)) - 1, -1):
        for others in _shares(rest, out - taken):
            yield (taken, *others)


def _extremes(counts: Sequence[int], out: int, sizes: Sequence[Sequence[float]]) -> list[Outage]:
    """The last group may be one that is being designed, so every number of its tanks is tried."""
    last = len(counts) - 1
    found: dict[Outage, None] = {}
    for measure in sizes:
        rising = sorted(range(last), key=measure.__getitem__)
        for order in (rising[::-1], rising):
            # A tank answers for its own load only while it runs, so each in turn is spared.
            for spared in (None, *order[:out]):
                for of_last in range(min(out, counts[last]) + 1):
                    taken, left = [0] * last + [of_last], out - of_last
                    for index in order:
                        taken[index] = min(left, counts[index] - (index == spared))
                        left -= taken[index]
                    if not left:
                        found[tuple(taken)] = None
    return list(found)
