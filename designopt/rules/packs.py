"""Finding and loading packs of rules."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

from designopt import limits
from designopt.bundle import bundled
from designopt.errors import Fault, InputError, quoted, suggestion
from designopt.readers.confinement import is_within_bounds
from designopt.readers.documents import Document, read_document
from designopt.readers.file_names import find_file
from designopt.readers.reading import Reading
from designopt.rules.compiler import KeyFault, Vocabulary
from designopt.rules.pack_file import Header, PackFile, RuleEntry
from designopt.rules.rule import DoubtTerms, Rule
from designopt.spec.faults import fault_at, validated


@dataclass(frozen=True, eq=False)
class Pack:
    """A rule file, read and compiled, with the pack that it extends."""

    document: Document
    written: PackFile
    vocabulary: Vocabulary
    rules: tuple[Rule, ...]  # inherited ones first
    parent: "Pack | None"
    set_aside: tuple[Rule, ...] = ()  # replaced rules that still stand behind a narrower one

    @property
    def header(self) -> Header:
        """Its id, title and source."""
        return self.written.pack

    @property
    def replaced(self) -> list[str]:
        """The ids of the inherited rules that this pack's own take the place of."""
        kept = {rule.id for rule in self.rules}
        return [rule.id for rule in (self.parent.rules if self.parent else ()) if rule.id not in kept]

    @property
    def waters(self) -> list[str]:
        """The kinds of water that its rules are written for; both, where it does not say."""
        return sorted({rule.water for rule in self.rules if rule.water}) or ["drinking", "sewage"]

    @property
    def opened_share(self) -> float:
        """The share of its limits that were read in the standard's own text."""
        limits = [rule for rule in self.rules if rule.level != "manual"]
        return sum(rule.provenance == "opened" for rule in limits) / max(len(limits), 1)

    @property
    def own_limits(self) -> list[Rule]:
        """The rules that this file declares, but for the manual items."""
        return [rule for rule in self.rules if rule.level != "manual" and rule.id.startswith(f"{self.header.id}/")]

    def lineage(self) -> Iterator["Pack"]:
        """This pack, and then each that it extends."""
        yield self
        if self.parent:
            yield from self.parent.lineage()


class NoSuchPack(ValueError):
    """A reference that is neither a bundled id nor a file."""


@lru_cache(maxsize=1)
def bundled_ids() -> tuple[str, ...]:
    """The ids of the packs that ship with designopt."""
    return tuple(sorted(path.stem for path in bundled("rules").glob("*.toml")))


def is_bundled(reference: str) -> bool:
    """Whether a reference is the id of a bundled pack."""
    return reference.strip().lower() in bundled_ids()


def pack_named(reference: str, folder: Path) -> Pack:
    """The pack of a bundled id, or of a path from a folder. Raises NoSuchPack, or InputError for a faulty file."""
    return _bundled_pack(reference.strip().lower()) if is_bundled(reference) else load_pack(locate(reference, folder))


@cache
def _bundled_pack(pack_id: str) -> Pack:
    """Read once: unlike a firm's own file, it is not edited while designopt runs."""
    return load_pack(locate(pack_id, Path()))


def locate(reference: str, folder: Path) -> Path:
    """The file of a bundled id, or of a path relative to the file that names it."""
    if is_bundled(reference):
        return bundled("rules") / f"{reference.strip().lower()}.toml"
    if not is_within_bounds(folder / reference):
        fix = "so the page does not read it; upload a copy"
        raise NoSuchPack(f"{quoted(reference, 200)} is outside the spec's folder, {fix}")
    with suppress(OSError, ValueError):
        path = find_file(folder / reference)
        if path.is_file():
            return path
    if "." in reference or "/" in reference:
        raise NoSuchPack(f"there is no rule file {quoted(reference, 200)}; a path starts from the file that names it")
    raise NoSuchPack(f"no pack is called {quoted(reference)}; {suggestion(reference, bundled_ids(), most=50)}")


def load_pack(path: Path, heirs: tuple[Path, ...] = ()) -> Pack:
    """A pack with all that it extends. A file is compiled once for as long as its bytes stay the same."""
    document, written, _ = _read(path, _stamp(path))
    if not (reference := written.pack.extends):
        return _compiled(path, document.digest, None)
    try:
        parent = locate(reference, path.parent)
    except NoSuchPack as error:
        raise InputError(fault_at(document, ("pack", "extends"), str(error))) from None
    chain = (*heirs, path.resolve())
    if parent.resolve() in chain or len(chain) > limits.EXTENDS_DEPTH:
        names = " -> ".join(link.name for link in (*chain, parent))
        problem = "a cycle" if parent.resolve() in chain else f"a chain longer than {limits.EXTENDS_DEPTH}"
        raise InputError(fault_at(document, ("pack", "extends"), f"{names} is {problem}; remove one extends"))
    return _compiled(path, document.digest, load_pack(parent, chain))


def _stamp(path: Path) -> bytes:
    # The bytes themselves: an edit within one tick of the clock would leave a file's time and size as they were.
    try:
        with path.open("rb") as file:
            return file.read(limits.DOCUMENT_BYTES + 1)
    except OSError as error:
        raise InputError(Fault(f"cannot be read: {error.strerror}", str(path))) from None


@lru_cache(maxsize=64)
def _read(path: Path, stamp: bytes) -> tuple[Document, PackFile, tuple[str, ...]]:
    document = read_document(path)
    data, context = document.data, Reading()
    try:
        return document, validated(PackFile, data, context, document), tuple(context.warnings)
    except InputError as error:
        raise InputError(*(naming_its_rule(fault, data) for fault in error.faults)) from None


def naming_its_rule(fault: Fault, data: dict[str, Any]) -> Fault:
    """The fault with the rule's id in its key, in place of its number."""
    entries = data.get("rule")
    for number, entry in enumerate(entries if isinstance(entries, list) else (), 1):
        if fault.key and fault.key.startswith(f"rule[{number}]") and isinstance(entry, dict) and "id" in entry:
            return replace(fault, key=fault.key.replace(f"rule[{number}]", f"rule {quoted(entry['id'])}", 1))
    return fault


@lru_cache(maxsize=64)
def _compiled(path: Path, digest: str, parent: Pack | None) -> Pack:
    document, written, warnings = _read(path, _stamp(path))
    vocabulary = parent.vocabulary.extended() if parent else Vocabulary()
    vocabulary.warnings += warnings
    own: dict[str, Rule] = {}
    waters = (written.pack.water, *(pack.header.water for pack in (parent.lineage() if parent else ())))
    header = written.pack.model_copy(update={"water": next(filter(None, waters), None)})

    def add_rule(entry: RuleEntry) -> None:
        if entry.id in own:
            raise KeyFault("id", "two rules have this id; rename one")
        if entry.exempts and not (parent and any(_own_id(rule) == entry.id for rule in parent.rules)):
            raise KeyFault("exempts", "this rule replaces no inherited one; give it that rule's id, or remove exempts")
        rule = vocabulary.rule(entry, header)
        if entry.tightens and not _same_quantity(rule, own.get(entry.tightens)):
            raise KeyFault("tightens", "give the id of a rule above this one that limits the same quantity")
        own[entry.id] = rule

    faults = [
        *_each(document, "input", written.input, vocabulary.add_input),
        *_each(document, "quantity", written.quantity, vocabulary.add_quantity),
        *_each(document, "rule", written.rule, add_rule),
    ]
    if parent and any(pack.header.id == written.pack.id for pack in parent.lineage()):
        faults.append(fault_at(document, ("pack", "id"), "is the id of a pack that this one extends; choose another"))
    if faults:
        raise InputError(*(naming_its_rule(fault, document.data) for fault in faults))
    inherited = [rule for rule in (parent.rules if parent else ()) if _own_id(rule) not in own]
    exempting = {entry.id for entry in written.rule if entry.exempts}
    set_aside = tuple(_set_aside(parent, own, exempting)) if parent else ()
    return Pack(document, written, vocabulary, (*inherited, *own.values()), parent, set_aside)


def _same_quantity(rule: Rule, other: Rule | None) -> bool:
    if not (other and other.criterion and rule.criterion):
        return False
    return str(rule.criterion.quantity) == str(other.criterion.quantity)


def _own_id(rule: Rule) -> str:
    return rule.id.partition("/")[2]


def _set_aside(parent: Pack, own: dict[str, Rule], exempting: set[str]) -> Iterator[Rule]:
    """A narrower rule must not delete a limit by accident, so the rule that it replaces is kept as a doubt."""
    for rule in (*parent.set_aside, *parent.rules):
        replacing = own.get(_own_id(rule))
        if replacing is None:
            if rule.replaced_by:
                yield rule
        elif rule.level != "manual" and _own_id(rule) not in exempting:
            note = (
                f"{replacing.id} replaces this limit, but does not apply here, and the limit is not shown to hold. "
                "Widen that rule's `when`, or give it exempts = true if such tanks are meant to have no limit."
            )
            yield replace(rule, doubt=DoubtTerms("unknown"), replaced_by=(*rule.replaced_by, replacing), note=note)


def _each(document: Document, table: str, entries: Sequence[Any], add: Callable[[Any], None]) -> Iterator[Fault]:
    for index, entry in enumerate(entries):
        try:
            add(entry)
        except ValueError as error:
            keys = error.key.split(".") if isinstance(error, KeyFault) else ()
            yield fault_at(document, (table, index, *keys), str(error))
