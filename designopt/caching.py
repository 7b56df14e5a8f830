"""A cache for results that belong to one frozen object, which would take longer to hash than to work on."""

from collections.abc import Callable, Hashable
from functools import lru_cache, wraps
from typing import Any, TypeVar, cast

F = TypeVar("F", bound=Callable[..., Any])


class _Same:
    """Equal only for the very same object. It holds the object, so that no other can take its id."""

    __slots__ = ("held",)

    def __init__(self, held: object) -> None:
        self.held = held

    def __hash__(self) -> int:
        return id(self.held)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Same) and self.held is other.held


def cached_by_identity(maxsize: int) -> Callable[[F], F]:
    """As `lru_cache`, with the first argument known by its identity."""

    def decorate(function: F) -> F:
        remembered = lru_cache(maxsize)(lambda same, *others: function(same.held, *others))

        @wraps(function)
        def cached(first: object, *others: Hashable) -> Any:
            return remembered(_Same(first), *others)

        return cast(F, cached)

    return decorate
