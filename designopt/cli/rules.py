"""`designopt rules`: list, show, test and worksheet."""

import re
from argparse import Namespace
from pathlib import Path

from designopt.checker.cases import run_cases
from designopt.checker.rulebook import load_packs
from designopt.cli.console import FAILS, PASSES, print_result, warn
from designopt.errors import Fault, InputError, quoted, suggestion
from designopt.output import require_writable, write_whole
from designopt.readers.file_names import find_file
from designopt.reports.terminal import packs as pages
from designopt.rules.packs import Pack, bundled_ids, is_bundled

_OTHER_WORDS = {"us": "states", "usa": "states", "wastewater": "sewage", "potable": "drinking"}


def list_packs(options: Namespace) -> int:
    """Prints the bundled packs, or those of one place or one kind of water."""
    every = load_packs(bundled_ids(), Path())
    packs = [pack for pack in every if not options.water or options.water in pack.waters]
    wanted = " ".join([*options.words, options.place or ""])
    packs = [pack for pack in packs if _is_found_by(pack, wanted)]
    if not packs:
        places = sorted({pack.header.place for pack in every if pack.header.place})
        raise InputError(Fault(f"no bundled pack matches; the places are: {'; '.join(places)}"))
    print_result(pages.listing(packs))
    return PASSES


def _is_found_by(pack: Pack, text: str) -> bool:
    """Whether each word of the text starts a word of the pack's id, place or kind of water."""
    known = re.findall(r"\w+", f"{pack.header.id} {pack.header.place or ''} {' '.join(pack.waters)}".casefold())
    words = (_OTHER_WORDS.get(word, word) for word in re.findall(r"\w+", text.casefold()))
    return all(any(own.startswith(word) for own in known) for word in words)


def worksheet(options: Namespace) -> int:
    """Writes the sheet on which an engineer confirms a pack's limits."""
    from designopt.reports import worksheet as sheets

    (pack,), path = load_packs([options.pack], Path()), options.file
    render = {".csv": sheets.as_csv, ".xlsx": sheets.as_workbook}.get(path.suffix.lower())
    if render is None:
        raise InputError(Fault("a worksheet is written as .csv or .xlsx; end the name with one of those", str(path)))
    require_writable(path)
    if path.exists():
        raise InputError(Fault("exists already, and may hold confirmations; name a new file", str(path)))
    write_whole(path, render(pack))
    print_result(
        f"Wrote {path}, with {len(sheets.rows_of(pack))} limits. Fill in confirmed_by and date for each that agrees "
        f'with the standard. Then add to a spec: confirmations = ["{path.name}"]'
    )
    return PASSES


def show(options: Namespace) -> int:
    """Explains a pack, or one rule given as PACK/RULE."""
    reference, _, name = options.pack.rpartition("/")
    if not reference or not (is_bundled(reference) or find_file(Path(reference)).is_file()):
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
