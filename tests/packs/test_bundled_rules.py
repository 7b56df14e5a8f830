"""What every bundled pack owes its users: cases that hold, a source for each limit, and ids that stay."""

import tomllib
from pathlib import Path

import pytest

from designopt.checker.cases import run_cases
from designopt.checker.rulebook import rulebook_for
from designopt.rules.packs import bundled_ids
from tests.packs.bundled import pack, plant

PINNED = tomllib.loads(Path(__file__).with_name("rule_ids.toml").read_text(encoding="utf-8"))
WITHOUT_ADDRESS = {"textbook-primary", "cpheeo-1993"}  # from lecture notes, as each says
CASES_OWED = {
    "textbook-primary/even-count": {"pass", "fail"},  # a multiple has no edge
}
BANS = {  # no tank that one applies to can pass
    "wyoming-11/no-waste-sludge",
    "wisconsin-811/no-pressure-filter-surface-water",
    "wisconsin-811/no-pressure-filter-polluted-water",
    "wisconsin-811/no-pressure-filter-softened-water",
}
CASES_OWED |= {ban: {"fail", "absent"} for ban in BANS}
TEXTBOOKS = {"metcalf-eddy-5", "textbook-primary"}
UNOFFICIAL_COPIES = ["colombia-ras-0330", "cpheeo-2013", "gb-50013-2018", "gb-50014-2021", "kds-61-50-00", "texas-290"]

every_pack = pytest.mark.parametrize("pack_id", bundled_ids())


def test_rule_ids_stay():
    assert {name: sorted(rule.id for rule in pack(name).written.rule) for name in bundled_ids()} == PINNED


@every_pack
def test_own_cases_hold(pack_id):
    outcomes = run_cases(pack(pack_id))
    assert outcomes
    assert [outcome for outcome in outcomes if not outcome.holds] == []


@every_pack
def test_pack_names_its_source_and_scope(pack_id):
    header = pack(pack_id).header
    assert header.id == pack_id
    assert all((header.publisher, header.edition, header.covers))
    assert header.place or pack_id in TEXTBOOKS
    assert pack(pack_id).vocabulary.warnings == []


@pytest.mark.parametrize("pack_id", UNOFFICIAL_COPIES)
def test_a_pack_read_in_an_unofficial_copy_says_so(pack_id):
    assert "unofficial copy" in pack(pack_id).header.covers
    assert {rule.provenance for rule in pack(pack_id).rules} == {"opened"}


@pytest.mark.parametrize("pack_id", [name for name in bundled_ids() if name != "textbook-primary"])
def test_each_rule_says_which_water_it_is_for(pack_id):
    assert all(rule.water for rule in pack(pack_id).rules)


@every_pack
def test_rules_are_cited(pack_id):
    loaded = pack(pack_id)
    for entry in (*loaded.written.rule, *loaded.written.quantity):
        assert entry.clause and entry.provenance, entry
    if pack_id in WITHOUT_ADDRESS:
        assert "no public address" in loaded.header.covers
    else:
        assert all(rule.url.startswith("http") for rule in loaded.rules)


@every_pack
def test_limits_have_passing_failing_and_limit_cases(pack_id):
    for rule in pack(pack_id).written.rule:
        if rule.level != "manual":
            owed = CASES_OWED.get(f"{pack_id}/{rule.id}", {"pass", "fail", "limit"})
            assert owed <= {case["expect"] for case in rule.cases}, rule.id


def test_all_packs_can_be_named_together(tmp_path):
    rulebook = rulebook_for(plant(tmp_path, bundled_ids(), {"average": "1 MGD"}, {"service": "primary"}))
    assert len(rulebook.packs) == len(PINNED)
