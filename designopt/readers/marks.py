"""What historians and regulators write in place of a reading, or beside one that cannot be taken as it stands."""

import re

import numpy as np

from designopt.errors import quoted
from designopt.readers.flow_statistics import Floats
from designopt.readers.headings import words
from designopt.readers.rows import cells_of
from designopt.readers.sheet import text_of
from designopt.readers.table import Column, Table, some

# Some historians put a code in brackets first, and some put the whole mark in brackets.
_MARK = re.compile(
    r"(?:\[-?\d+\] ?)?[(<\[]?(?:\?+|\*+|bad.*|no (?:good )?(?:data|sample|value|reading|result)\b.*|nodata|nodi\b.*"
    r"|missing|invalid(?: data| float)?|err(?:or)?|fault|fail(?:ed|ure)?|uncertain.*|doubtful|questionable|suspect"
    r"|tag not found|out of serv(?:ice)?|null|unknown|stale|unavailable|not (?:available|recorded|reported)|n/?[dr]"
    r"|(?:comm?s?|calc|unit|i/o|equip|sensor|device|meter) ?(?:fail(?:ed|ure)?|error|fault|down|lost|loss)"
    r"|i/o timeout|timeout|(?:arc )?off-?line|shutdown|intf shut|scan off|pt created|configure|not connect(?:ed)?"
    r"|(?:over|under|out of) ?range|fehler|störung|ausfall|ungültig|défaut|erreur|invalide|sin datos)[)>\]]?"
)
# A meter past its range is in a storm, and its reading is the least that the flow was.
_STILL_A_READING = re.compile(r"over|range|uncertain|doubt|question|suspect|unknown|null|not (?:av|re)|^n/?[dr]$|[?*]")
_VALIDITY = frozenset(("valid", "validity", "isvalid", "good", "isgood"))  # headings that ask a question
_YES, _NO = ("true", "yes", "y", "1"), ("false", "no", "n", "0")
_QUALITY = frozenset(("quality", "qual", "status", "flag", "qc", *_VALIDITY))
_QUALIFIER = frozenset(("qualifier", "qualifiers", "qual", "sign", "symbol", "operator", "remark", "flag"))
_OF_THE_READING = frozenset(("data", "code", "value", "reading", "result", "opc", "dmr", "flow", "meter", "reported"))
_OPC_GOOD, _OPC_UNCERTAIN = 192, 64  # the least codes of each quality; those below are bad


def is_mark(text: str) -> bool:
    """Whether this is what a historian writes where it has no reading, such as "Bad" or "I/O Timeout"."""
    return bool(_MARK.fullmatch(text.strip()[:200].lower()))


def blank_marks(table: Table, column: Column) -> set[int]:
    """Empty the cells that hold a historian's mark, with a warning. Gives their rows."""
    marked: set[int] = set()
    for part in (column, *column.added):
        texts = dict.fromkeys(cell for cell in part.cells if type(cell) is str and not cell[:1].isdigit())
        if marks := [text for text in texts if is_mark(text)]:
            found = set(marks)
            rows = [row for row, cell in zip(table.rows, part.cells, strict=True) if cell in found]
            part.cells = ["" if cell in found else cell for cell in part.cells]
            listed = some([quoted(text.strip(), 30) for text in marks], 4)
            table.warn(f"{listed} in {table.row_list(rows)} is no reading; counted as a gap", column=part)
            marked.update(rows)
    return marked


def heed_quality(table: Table, column: Column, values: Floats) -> None:
    """A historian may keep a stale number, and mark it in a column of its own. Such a value is set to NaN."""
    columns = _about(table, column, _QUALITY)
    for quality, cells in zip(columns, cells_of(table, *columns), strict=True):
        texts = {cell: text_of(cell) for cell in dict.fromkeys(cells)}
        is_opc = str(_OPC_GOOD) in texts.values()
        marks = [cell for cell, text in texts.items() if is_mark(text) or (is_opc and _code(text) < _OPC_GOOD)]
        if _VALIDITY & set(words(quality.heading)) and any(text.lower() in _YES for text in texts.values()):
            marks += [cell for cell, text in texts.items() if text.lower() in _NO]
        for mark in marks[:20]:
            marked = [at for at, cell in enumerate(cells) if cell == mark and not np.isnan(values[at])]
            if not marked:
                continue
            text = texts[mark]
            said = f"says {quoted(text)} in row {some([table.rows[at] for at in marked])}"
            if _STILL_A_READING.search(text.lower()) or _OPC_UNCERTAIN <= _code(text) < _OPC_GOOD:
                table.warn(f"{said}; the reading was used, so check it", column=quality)
            else:
                values[marked] = np.nan
                table.warn(f"{said}; counted as a gap, whatever the reading", column=quality)


def heed_qualifiers(table: Table, column: Column, values: Floats) -> None:
    """A "<" in a column of its own gets a warning, since the value errs high. A ">" raises InputError."""
    columns = _about(table, column, _QUALIFIER)
    for qualifier, cells in zip(columns, cells_of(table, *columns), strict=True):
        signs = {cell: text_of(cell).upper() for cell in dict.fromkeys(cells)}
        above = {cell for cell, sign in signs.items() if sign in (">", ">=", "≥", "GT")}
        below = {cell for cell, sign in signs.items() if sign in ("<", "<=", "≤", "LT")}
        if not (above or below):
            continue
        read = [(row, cell) for row, cell, value in zip(table.rows, cells, values, strict=True) if not np.isnan(value)]
        if rows := [row for row, cell in read if cell in above]:
            fix = "put your estimate in its place and remove the sign, or leave those days out with exclude"
            raise table.refusal(f"the true value in row {some(rows)} is above the one given; {fix}", rows[0], qualifier)
        if rows := [row for row, cell in read if cell in below]:
            table.warn(f"the true value in row {some(rows)} is below the one given, which was used", column=qualifier)


def _about(table: Table, column: Column, subjects: frozenset[str]) -> list[Column]:
    """The other columns that give one of these subjects for this column, as "Pump status" does not for a flow."""
    allowed = subjects | _OF_THE_READING | set(words(column.heading))
    headings = [(other, set(words(other.title))) for other in table.others]
    return [other for other, said in headings if said & subjects and said <= allowed]


def _code(text: str) -> int:
    """An OPC quality code. Any other text counts as good."""
    return int(text) if text.isdecimal() and len(text) <= 3 else _OPC_GOOD
