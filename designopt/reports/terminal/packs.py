"""Packs and rules, explained from their own declarations."""

import math
from collections.abc import Iterator, Sequence

from designopt.reports.terminal.page import Page
from designopt.rules.packs import Pack
from designopt.rules.quantity import Quantity
from designopt.rules.rule import PROVENANCES, Rule
from designopt.rules.wording import PROVENANCE_WORDS, requirement, scope


def listing(packs: Sequence[Pack]) -> str:
    """A table of packs, with where each is used and its limits counted by provenance."""
    page, rows = Page(), []
    for pack in packs:
        limits = [rule for rule in pack.rules if rule.level != "manual"]
        marks = [str(sum(rule.provenance == mark for rule in limits) or "") for mark in PROVENANCES]
        manual, water = str(len(pack.rules) - len(limits) or ""), "both" if len(pack.waters) > 1 else pack.waters[0]
        rows.append([pack.header.id, *marks, manual, water, pack.header.place or ""])
    headings = ["Pack", "Opened", "Secondary", "Recalled", "Manual", "Water", "Place"]
    page.table(headings, rows, right=range(1, 5), indent=0)
    page.gap()
    page.say(f"Limits are counted by provenance: {'; '.join(f'{m}, {PROVENANCE_WORDS[m]}' for m in PROVENANCES)}.")
    page.say("designopt rules show PACK explains a pack.")
    return str(page)


def pack_page(pack: Pack) -> str:
    """A pack's source, its inputs, and each of its rules in short."""
    page, header = Page(), pack.header
    page.heading(f"{header.id}: {header.title}")
    for key in ("publisher", "edition", "place", "url", "extends", "covers", "note"):
        text = getattr(header, key)
        if text:
            page.say(text, 2, bullet=f"{key}: ")
    share = f"{math.floor(100 * pack.opened_share + 1e-9)} % of its limits were {PROVENANCE_WORDS['opened']}"
    page.say(share, 2, bullet="opened: ")
    if pack.vocabulary.inputs:
        page.heading("Inputs, given in a stage as inputs = { name = value }")
    for asked in pack.vocabulary.inputs.values():
        page.say(f"{asked.entry.title} ({asked.described})", 2, bullet=f"{asked.entry.name}: ")
    for rule in pack.rules:
        page.heading(f"{rule.id}  [{', '.join(filter(None, (rule.clause, rule.level, rule.provenance)))}]")
        page.say(rule.title, 2)
        if rule.level != "manual":
            page.say(scope(rule), 2, bullet="Applies: ")
            page.say(requirement(rule), 2, bullet="Requires: ")
    return str(page)


def rule_page(pack: Pack, rule: Rule) -> str:
    """One rule in full: its source, scope, requirement, formulas and cases."""
    page = Page()
    page.heading(f"{rule.id}: {rule.title}")
    owner = next(one for one in pack.lineage() if rule.id.startswith(f"{one.header.id}/"))
    entry = next(entry for entry in owner.written.rule if rule.id.endswith(f"/{entry.id}"))
    lines = {
        "Source": ", ".join(filter(None, (owner.header.title, owner.header.edition, rule.clause))),
        "Address": rule.url,
        "Provenance": rule.provenance and f"{rule.provenance}: {PROVENANCE_WORDS[rule.provenance]}",
        "Level": rule.level,
        "Applies": scope(rule),
        "Requires": requirement(rule),
        "Note": rule.note,
    }
    for label, text in lines.items():
        page.say(text or "", 2, bullet=f"{label:<12}")
    criteria = filter(None, (rule.criterion, *rule.alternatives))
    parts = [part for one in criteria for part in (one.quantity, *(bound.limit for bound in one.bounds))]
    formulas = dict.fromkeys(
        line for part in parts for quantity in part.quantities for line in _formulas(quantity, set())
    )
    cases = [", ".join(f"{key} = {value}" for key, value in case.items()) for case in entry.cases]
    for title, texts in (("Where", formulas), ("Cases", cases)):
        if texts:
            page.heading(title, indent=2)
        for text in texts:
            page.say(text, 4)
    return str(page)


def _formulas(quantity: Quantity, seen: set[Quantity]) -> Iterator[str]:
    if quantity in seen:
        return
    seen.add(quantity)
    if quantity.method:
        yield f"{quantity.name} = {quantity.method}"
    formulas = quantity.formulas or {}
    alike = len(formulas) > 1 and len(set(map(str, formulas.values()))) == 1
    for shape, formula in formulas.items():
        yield f"{quantity.name} = {formula}" + ("" if alike else f" ({shape})")
    for used in (used for formula in formulas.values() for used in formula.quantities):
        yield from _formulas(used, seen)
