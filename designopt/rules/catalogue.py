"""The built-in quantities by name. The processes fill it, each when one of its quantities is first asked for."""

from collections.abc import Callable, Iterator, Mapping

from designopt.rules.quantity import Quantity


class Catalogue(Mapping[str, Quantity]):
    """Knows every name from the start, so that a rule file can be read without loading the processes it leaves out."""

    def __init__(self) -> None:
        self._loaders: dict[str, Callable[[], object]] = {}
        self._declared: dict[str, Quantity] = {}

    def expect(self, name: str, load: Callable[[], object]) -> None:
        """Makes a name known. Calling `load` must declare it."""
        self._loaders[name] = load

    def declare(self, quantity: Quantity) -> None:
        """Adds a quantity, whose name is expected and not yet taken."""
        if quantity.name not in self._loaders:
            raise LookupError(f"add {quantity.name} to its process's line in designopt/processes/__init__.py")
        if quantity.name in self._declared:
            raise LookupError(f"{quantity.name} is declared twice; a second process gives a variant of it")
        self._declared[quantity.name] = quantity

    def __getitem__(self, name: str) -> Quantity:
        if name not in self._declared:
            self._loaders[name]()
        return self._declared[name]

    def __contains__(self, name: object) -> bool:
        return name in self._loaders

    def __iter__(self) -> Iterator[str]:
        return iter(self._loaders)

    def __len__(self) -> int:
        return len(self._loaders)


BUILT_IN = Catalogue()
