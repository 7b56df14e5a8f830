"""`designopt rules`: list, show and test."""

from argparse import Namespace
from pathlib import Path

from designopt.checker.cases import run_cases
from designopt.checker.rulebook import load_packs
from designopt.cli.console import FAILS, PASSES, print_result, warn
from designopt.errors import Fault, InputError, quoted, suggestion
from designopt.reports.terminal import packs as pages
from designopt.rules.packs import bundled_ids, is_bundled


def list_packs(options: Namespace) -> int:
    """Prints the bundled packs."""
    print_result(pages.listing(load_packs(bundled_ids(), Path())))
    return PASSES


def show(options: Namespace) -> int:
    """Explains a pack, or one rule given as PACK/RULE."""
    reference, _, name = options.pack.rpartition("/")
    if not reference or not (is_bundled(reference) or Path(reference).is_file()):
        print_result(pages.pack_page(load_packs([options.pack], Path())[0]))
        return PASSES
    (pack,) = load_packs([reference], Path())
    rules = {rule.id.partition("/")[2]: rule for rule in pack.rules}
    if name not in rules:
        raise InputError(Fault(f"has no rule {quoted(name)}; {suggestion(name, rules)}", reference))
    print_result(pages.rule_page(pack, rules[name]))
    return PASSES


def test(options: Namespace) -> int:
    """Runs the cases of packs. Exit 1 if one does not hold, or a pack has none."""
    code = PASSES
    for pack in load_packs(options.packs or bundled_ids(), Path()):
        outcomes = run_cases(pack)
        wrong = [outcome for outcome in outcomes if not outcome.holds]
        for one in wrong:
            print_result(f"{one.rule}, case {one.number}: expected {one.expected}, got {one.got}: {one.detail}")
        print_result(f"{pack.header.id}: {len(outcomes) - len(wrong)} of {len(outcomes)} cases hold")
        untested = [entry.id for entry in pack.written.rule if not entry.cases and entry.level != "manual"]
        if untested:
            warn([f"{pack.header.id}: these rules have no cases: {', '.join(untested)}"])
        if wrong or not outcomes:
            code = FAILS
    return code
