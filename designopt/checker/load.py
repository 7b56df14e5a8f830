"""Reads a spec with its packs, and reports every fault in either at once."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from designopt.checker.rulebook import load_packs, require_sound, rulebook_for
from designopt.errors import Fault, InputError
from designopt.readers.documents import Document, read_document
from designopt.readers.file_names import find_file
from designopt.rules.packs import is_bundled
from designopt.spec.base import listed
from designopt.spec.plant import Plant
from designopt.spec.read import read_plant

PathLike = str | os.PathLike[str]


def load(path: PathLike, *, rules: Sequence[PathLike] | None = None) -> Plant:
    """Reads a plant spec. `rules` replaces its list of packs, with paths that start from the working folder."""
    document = read_document(find_file(Path(path)))
    replacing = None if rules is None else _anchored([rules] if isinstance(rules, str | os.PathLike) else rules)
    try:
        plant = read_plant(document)
    except InputError as error:
        raise InputError(*error.faults, *(_pack_faults(document) if replacing is None else ())) from None
    if replacing is not None:
        source = replace(plant._source, own_rules=plant.rules)
        plant = plant.model_copy(update={"rules": replacing})
        plant._source = source
    faults: list[Fault] = []
    for test in (rulebook_for, require_sound):
        try:
            test(plant)
        except InputError as error:
            faults += error.faults
    if faults:
        raise InputError(*faults)
    return plant


def _anchored(rules: Sequence[PathLike]) -> tuple[str, ...]:
    references = [os.fspath(reference) for reference in rules]
    load_packs(references, Path())
    return tuple(one if is_bundled(one) else str(Path(one).resolve()) for one in references)


def _pack_faults(document: Document) -> tuple[Fault, ...]:
    references = [one for one in listed(document.data.get("rules", [])) if isinstance(one, str)]
    try:
        load_packs(references, document.path.parent.resolve(), document)
    except InputError as error:
        return error.faults
    return ()
