"""The quick answer to a keystroke: the verdict, or the faults and the fields that they belong to."""

import re
from collections.abc import Iterator
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import designopt
from designopt import limits
from designopt.checker.rulebook import rulebook_for
from designopt.errors import Fault, InputError
from designopt.readers.tree import Location
from designopt.reports.content.context import Context, Entry
from designopt.reports.content.verdict import verdict
from designopt.web.draft import Draft, for_browser
from designopt.web.forms import input_fields
from designopt.web.messages import from_folder


class _Untallied(Context):
    """The status line shows no count of findings, and to list them would judge the plant a second time."""

    @property
    def entries(self) -> list[Entry]:
        return []


def answer(draft: Draft) -> dict[str, Any]:
    """A draft's `data`, null if its syntax is broken; and its `verdict` and the packs' `inputs`, or its `faults`."""
    data = None
    try:
        data = draft.document().data
        with draft.confined():
            plant = draft.plant()
            judged = verdict(_Untallied(designopt.check(plant)))
            inputs = input_fields(rulebook_for(plant).packs)
    except InputError as error:
        faults = [_placed(fault, draft, data) for fault in error.faults[: limits.FAULTS_SHOWN]]
        return {"data": for_browser(data), "verdict": None, "faults": faults}
    simulates = any(stage.simulation for stage in plant.stages)
    return {
        "data": for_browser(data),
        "verdict": asdict(replace(judged, tally="")),
        "files": draft.files_digest(plant),
        "faults": [],
        "inputs": inputs,
        "simulates": simulates,
    }


def _placed(fault: Fault, draft: Draft, data: Any) -> dict[str, Any]:
    """A fault with its location in the spec. One in another file belongs to the key that names that file."""
    folder = draft.folder.path
    if fault.file in (None, str(draft.path)):
        steps = re.findall(r"\[(\d+)\]|([^.\[]+)", fault.key or "")
        location = [int(number) - 1 if number else key for number, key in steps]
        return {"location": location, "line": fault.line, "message": from_folder(fault.message, folder)}
    name = Path(fault.file or "").name
    naming = (place for place, text in _texts(data, ()) if Path(text.replace("\\", "/")).name == name)
    return {"location": next(naming, ()), "line": None, "message": from_folder(str(fault), folder)}


def _texts(node: Any, location: Location) -> Iterator[tuple[Location, str]]:
    if isinstance(node, str):
        yield location, node
    elif isinstance(node, dict | list):
        for step, child in node.items() if isinstance(node, dict) else enumerate(node):
            yield from _texts(child, (*location, step))
