"""A copy of a plant that records which of its given keys are read.

Only the copy records, and it belongs to one check, so the plant itself is as fast as ever and threads share nothing.
A key is held back from the copy's attributes, which sends its reads through `__getattr__`. Once a read has counted,
the key is put back and costs nothing more.
"""

from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass
from functools import cache
from typing import Any, Literal, TypeVar, get_args, get_origin

from designopt.spec.base import Model, Serves

M = TypeVar("M", bound=Model)
K = TypeVar("K")
T = TypeVar("T")
Location = tuple[str | int, ...]  # of a key in the spec, such as ("stage", 0, "mlss")


@dataclass(eq=False, slots=True)
class GivenKey:
    """A key of the spec that is being watched."""

    location: Location
    value: Any
    attributes: dict[str, Any]  # of the copy that it is held back from
    name: str  # among those attributes
    used: bool = False


class Reads:
    """The given keys of one plant, and which of them have entered a figure.

    A read counts at once, unless it is made during an `attempt`: then it counts only if the attempt succeeds.
    """

    def __init__(self) -> None:
        self.keys: list[GivenKey] = []
        self._attempts = 0  # how many are under way, one inside the other
        self._pending: list[GivenKey] = []
        self._provisional: list[tuple[dict[Any, Any], Any]] = []  # cache entries that may rest on pending reads

    def watch(self, table: M, location: Location = ()) -> M:
        """A copy of a table, and of the tables inside it, whose reads are recorded here."""
        copy = object.__new__(_watched_class(type(table)))
        attributes, held_back = dict(table.__dict__), {}
        first = len(self.keys)
        given = table.__pydantic_fields_set__
        for name, key in _keys_for_figures(type(table)):
            if name not in given:
                continue
            value = attributes[name]
            if _is_table(value):
                attributes[name] = self.watch(value, (*location, key))
            elif isinstance(value, tuple) and value and _is_table(value[0]):
                attributes[name] = tuple(self.watch(item, (*location, key, i)) for i, item in enumerate(value))
            elif value is not None and value != ():
                held_back[name] = GivenKey((*location, key), attributes.pop(name), attributes, name)
                self.keys.append(held_back[name])
        attributes["_watch"] = _Watch(self, table, held_back, self.keys[first:])
        object.__setattr__(copy, "__dict__", attributes)
        for slot in ("__pydantic_fields_set__", "__pydantic_extra__", "__pydantic_private__"):
            object.__setattr__(copy, slot, getattr(table, slot))
        return copy  # type: ignore[no-any-return]

    def watch_mapping(self, values: Mapping[str, Any], location: Location) -> Mapping[str, Any]:
        """A copy of a table with free keys, whose reads are recorded here."""
        keys = {name: GivenKey((*location, name), value, {}, name) for name, value in values.items()}
        self.keys += keys.values()
        return _WatchedMapping(self, keys)

    def read(self, key: GivenKey) -> Any:
        """Records a read of a key, and gives its value."""
        if self._attempts:
            self._pending.append(key)
        else:
            key.used = True
            key.attributes[key.name] = key.value
        return key.value

    def attempt(self, work: Callable[[K], T], argument: K, cache: dict[K, T] | None = None) -> T:
        """Gives `work(argument)`, and stores it in `cache`. If it raises, what it read does not count.

        Values that it cached on the way are then dropped, so that whatever needs one later reads its keys again.
        """
        pending = self._pending
        reads, entries = len(pending), len(self._provisional)
        self._attempts += 1
        try:
            value = work(argument)
        except Exception:
            if pending:
                self._forget(reads, entries)
            raise
        finally:
            self._attempts -= 1
        if cache is not None:
            cache[argument] = value
        if pending and not self._attempts:
            self._count_pending()
        elif pending and cache is not None:
            self._provisional.append((cache, argument))
        return value

    @contextmanager
    def block(self, *, counts: bool) -> Iterator[None]:
        """An attempt written as a `with` block. Its reads count only if `counts` is true and it does not raise."""
        reads, entries = len(self._pending), len(self._provisional)
        self._attempts += 1
        succeeded = False
        try:
            yield
            succeeded = True
        finally:
            self._attempts -= 1
            if not (counts and succeeded):
                self._forget(reads, entries)
            elif not self._attempts:
                self._count_pending()

    def _count_pending(self) -> None:
        for key in self._pending:
            self.read(key)
        self._pending.clear()
        self._provisional.clear()

    def _forget(self, reads: int, entries: int) -> None:
        for cached, entry in self._provisional[entries:]:
            cached.pop(entry, None)
        del self._pending[reads:], self._provisional[entries:]


def reads_of(table: Model) -> Reads | None:
    """The record that a watched plant, or any table of it, writes to. None for one that is not watched."""
    watch = table.__dict__.get("_watch")
    return watch.reads if watch else None


def attempt(table: Model, work: Callable[[K], T], argument: K) -> T:
    """Gives `work(argument)`. If it raises, the keys that it read from the table's plant have entered no figure."""
    reads = reads_of(table)
    return reads.attempt(work, argument) if reads else work(argument)


def attempting(table: Model) -> AbstractContextManager[None]:
    """`attempt` as a `with` block. It goes inside what catches the error: `with suppress(Missing), attempting(...)`."""
    reads = reads_of(table)
    return reads.block(counts=True) if reads else nullcontext()


def only_looking(table: Model) -> AbstractContextManager[None]:
    """A `with` block for a test of plausibility: what it reads from the table's plant enters no figure by that."""
    reads = reads_of(table)
    return reads.block(counts=False) if reads else nullcontext()


@dataclass(slots=True)
class _Watch:
    reads: Reads
    original: Any
    held_back: dict[str, GivenKey]
    keys_within: list[GivenKey]  # those of the tables inside it too


class _Watched:
    """Goes in front of a model's class. Whatever takes the table as a whole, as a cache does, gets the original."""

    def __getattr__(self: Any, name: str) -> Any:
        watch = self.__dict__["_watch"]
        key = watch.held_back.get(name)
        return watch.reads.read(key) if key else getattr(watch.original, name)

    def __eq__(self: Any, other: object) -> bool:
        # Comparing records nothing: one side may be a cache's key, which belongs to another thread's check.
        return bool(_original(self) == _original(other))

    def __hash__(self: Any) -> int:
        return hash(_read_whole(self))

    def __repr__(self: Any) -> str:
        return repr(_read_whole(self))

    def __iter__(self: Any) -> Any:
        return iter(_read_whole(self))

    def __reduce_ex__(self: Any, protocol: Any) -> Any:
        return _itself, (_read_whole(self),)

    def model_dump(self: Any, **options: Any) -> Any:
        return _read_whole(self).model_dump(**options)

    def model_copy(self: Any, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Any:
        """A changed copy goes on recording the keys that it shares with this one."""
        watch, update = self.__dict__["_watch"], update or {}
        original = watch.original.model_copy(update=update, deep=deep)
        held_back = {name: key for name, key in watch.held_back.items() if name not in update}
        copy = original.model_copy()
        object.__setattr__(copy, "__class__", type(self))
        changed = _Watch(watch.reads, original, held_back, watch.keys_within)
        object.__setattr__(copy, "__dict__", {**self.__dict__, **update, "_watch": changed})
        return copy


class _WatchedMapping(Mapping[str, Any]):
    def __init__(self, reads: Reads, keys: dict[str, GivenKey]) -> None:
        self._reads, self._keys = reads, keys

    def __getitem__(self, name: str) -> Any:
        return self._reads.read(self._keys[name])

    def __contains__(self, name: object) -> bool:
        return name in self._keys

    def __iter__(self) -> Iterator[str]:
        return iter(self._keys)

    def __len__(self) -> int:
        return len(self._keys)


def _read_whole(table: _Watched) -> Any:
    """The original of a watched table. All its keys count as read, as there is no telling what is done with them."""
    watch = table.__dict__["_watch"]
    for key in watch.keys_within:
        if not key.used:
            watch.reads.read(key)
    return watch.original


def _original(table: Any) -> Any:
    return table.__dict__["_watch"].original if isinstance(table, _Watched) else table


def _itself(table: T) -> T:
    return table


def _is_table(value: Any) -> bool:
    return Model in type(value).__mro__  # several times faster than isinstance on a pydantic model


@cache
def _watched_class(model: type[Model]) -> Any:
    return type(model.__name__, (_Watched, model), {"__module__": __name__, "__hash__": _Watched.__hash__})


@cache
def _keys_for_figures(model: type[Model]) -> list[tuple[str, str]]:
    """The attribute and the key of each field, but for those that serve something else or only pick the model."""
    return [
        (name, field.alias or name)
        for name, field in model.model_fields.items()
        if not any(isinstance(mark, Serves) for mark in field.metadata)
        and not (get_origin(field.annotation) is Literal and len(get_args(field.annotation)) == 1)
    ]
