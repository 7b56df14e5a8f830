"""Limits that an engineer has confirmed against the standard's own text."""

from collections.abc import Iterable, Iterator, Sequence

from designopt.checker.results import Confirmation, Finding
from designopt.rules.packs import Pack
from designopt.rules.wording import full_limit
from designopt.spec.plant import Confirmed


def still_valid(rows: Sequence[Confirmed], packs: Sequence[Pack], warnings: list[str]) -> tuple[Confirmed, ...]:
    """The signed rows whose limit is still the pack's. Every other gets a warning."""
    if not rows:
        return ()
    limits = {rule.id: full_limit(rule, pack.vocabulary) for pack in packs for rule in pack.own_limits}
    in_use = {pack.header.id for pack in packs}
    valid = []
    for row in rows:
        pack = row.rule.partition("/")[0]
        if pack not in in_use:
            warnings.append(
                f"{row.file}: its rows for {pack} confirm nothing here, as the plant does not use that pack"
            )
        elif row.rule not in limits:
            warnings.append(f"{row.file}, row {row.row}: the pack has no limit {row.rule}, so the row confirms nothing")
        elif row.limit.split() != limits[row.rule].split():
            warnings.append(
                f'{row.file}, row {row.row}: the limit of {row.rule} is now "{limits[row.rule]}", so the row confirms '
                "nothing; write a new worksheet and confirm it again"
            )
        else:
            valid.append(row)
    return tuple(valid)


def confirmations_of(rows: Sequence[Confirmed], findings: Iterable[Finding]) -> Iterator[Confirmation]:
    """Who confirmed which of the limits behind these findings, and when."""
    judged = {part for finding in findings for part in finding.rule.split("@")}
    signatures: dict[tuple[str, str | None, str], dict[str, None]] = {}
    for row in rows:
        if row.rule in judged:
            signatures.setdefault((row.by, row.date, row.file), {})[row.rule] = None
    for (by, date, file), rules in signatures.items():
        yield Confirmation(confirmed_by=by, date=date, file=file, rules=tuple(rules))


def in_words(confirmation: Confirmation) -> str:
    """A sentence for the result's assumptions."""
    when = f" on {confirmation.date}" if confirmation.date else ""
    return f"{confirmation.confirmed_by} confirmed{when} ({confirmation.file}): {', '.join(confirmation.rules)}"
