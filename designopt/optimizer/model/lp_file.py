"""Writes a Pyomo model as an .lp file that any solver reads."""

import io
import re
from pathlib import Path
from typing import Any

from designopt.output import write_whole

_LONGEST_NAME = 200  # the format allows 255 characters


def write_lp(model: Any, path: Path) -> None:
    """Writes the model under its own names, in the letters that the format allows: `count(Final_clarifiers)`."""
    from pyomo.repn.plugins.lp_writer import LPWriter

    taken: set[str] = set()

    def label(component: Any) -> str:
        name = component.getname(fully_qualified=True).replace("'", "").replace("[", "(").replace("]", ")")
        name = re.sub(r"[^A-Za-z0-9()]", "_", name)[:_LONGEST_NAME]
        while name in taken:  # two stages may differ only in letters that were replaced
            name += "_"
        taken.add(name)
        return str(name)

    text = io.StringIO()
    LPWriter().write(model, text, labeler=label)
    write_whole(path, text.getvalue().encode("ascii"))
