"""What changed between two versions of a document's data, and the same change made to a library's tree of it."""

import json
from collections import defaultdict, deque
from collections.abc import Callable, Iterator
from typing import Any

from designopt.readers.tree import Location


def same(one: Any, other: Any) -> bool:
    """Whether two values are the same data: NaN is NaN, but true is not 1."""
    return _canonical(one) == _canonical(other)


def _canonical(value: Any) -> str:
    return json.dumps(value, sort_keys=True)


def _label(item: Any) -> str | None:
    label = item.get("name", item.get("id")) if isinstance(item, dict) else None
    return None if label is None else _canonical(label)


def origins(old: list[Any], new: list[Any]) -> list[int | None]:
    """For each new item, the index of the old one that it was, or None if it is added.

    Equal items are paired first, then tables of the same name or id, then the rest in order.

    >>> origins(["a", "b", "c"], ["c", "a", "x", "y"])
    [2, 0, 1, None]
    """
    found: list[int | None] = [
        index if index < len(old) and same(old[index], item) else None for index, item in enumerate(new)
    ]
    likenesses: tuple[Callable[[Any], object], ...] = (_canonical, _label, type)
    for likeness in likenesses:
        unpaired: defaultdict[object, deque[int]] = defaultdict(deque)
        for index in sorted(set(range(len(old))).difference(found)):
            unpaired[likeness(old[index])].append(index)
        unpaired.pop(None, None)
        for index, item in enumerate(new):
            if found[index] is None and unpaired[likeness(item)]:
                found[index] = unpaired[likeness(item)].popleft()
    return found


def new_locations(old: Any, new: Any) -> dict[Location, Location]:
    """Where each key and list item of the old data is in the new. Those that were removed are left out."""

    def walk(old: Any, new: Any, before: Location, after: Location) -> Iterator[tuple[Location, Location]]:
        yield before, after
        if isinstance(old, dict) and isinstance(new, dict):
            for key in old.keys() & new.keys():
                yield from walk(old[key], new[key], (*before, key), (*after, key))
        elif isinstance(old, list) and isinstance(new, list):
            for index, origin in enumerate(origins(old, new)):
                if origin is not None:
                    yield from walk(old[origin], new[index], (*before, origin), (*after, index))
        elif isinstance(old, dict) and isinstance(new, list) and new:  # a lone table became the first of several
            yield from walk(old, new[0], before, (*after, 0))

    return dict(walk(old, new, (), ()))


class TreeEditor:
    """Changes a library's tree, which acts as dicts and lists do, touching only what differs."""

    def build(self, value: Any) -> Any:
        """A new node for a value."""
        return value

    def can_edit(self, node: Any, old: Any, new: Any) -> bool:
        """Whether a table or list can be changed in place. If not, it is built anew."""
        return True

    def edited(self, node: Any, old: Any, new: Any) -> Any:
        """The node that holds `old`, changed to hold `new`; or a new node to take its place."""
        if same(old, new):
            return node
        if isinstance(old, dict) and isinstance(new, dict) and self.can_edit(node, old, new):
            self._edit_table(node, old, new)
        elif isinstance(old, list) and isinstance(new, list) and new and self.can_edit(node, old, new):
            self._edit_list(node, old, new)
        else:
            return self.build(new)
        return node

    def _edit_table(self, node: Any, old: dict[str, Any], new: dict[str, Any]) -> None:
        for key in old:
            if key not in new:
                del node[key]
        for key, value in new.items():
            if key not in old:
                node[key] = self.build(value)
            elif not same(old[key], value):
                child = node[key]
                replacement = self.edited(child, old[key], value)
                if replacement is not child:
                    node[key] = replacement

    def _edit_list(self, node: Any, old: list[Any], new: list[Any]) -> None:
        children = list(node)
        wanted = [
            self.build(value) if origin is None else self.edited(children[origin], old[origin], value)
            for origin, value in zip(origins(old, new), new, strict=True)
        ]
        for index in reversed(range(len(wanted), len(children))):
            del node[index]
        for index, child in enumerate(wanted):
            if index >= len(children):
                node.append(child)
            elif child is not children[index]:
                node[index] = child
