"""The two reasons why a quantity has no value."""

from collections.abc import Callable, Iterable
from typing import TypeVar

from designopt.arrays import Value

T = TypeVar("T")


class Missing(Exception):
    """The spec lacks these keys, so a rule that needs them is `unknown`."""

    def __init__(self, *keys: str) -> None:
        self.keys = tuple(dict.fromkeys(keys))


class NotApplicable(Exception):
    """This tank cannot have the quantity, as a round one has no length, so a rule on it does not apply."""


def given(value: T | None, key: str) -> T:
    """The value; raises Missing with the key where it is None."""
    if value is None:
        raise Missing(key)
    return value


def gather(evaluate: Callable[[T], Value], items: Iterable[T]) -> list[Value]:
    """Evaluates every item before giving up, so that all that is missing is named at once."""
    values, lacking = [], False
    keys: list[str] = []
    for item in items:
        try:
            values.append(evaluate(item))
        except Missing as missing:
            keys += missing.keys
            lacking = True
    if lacking:
        raise Missing(*keys)
    return values
