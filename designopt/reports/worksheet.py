"""The sheet on which an engineer confirms a pack's limits against the standard."""

import csv
import io

from designopt.rules.packs import Pack
from designopt.rules.wording import full_limit

# Each heading, with the width of its column in characters.
_COLUMNS = {"rule": 44, "clause": 16, "title": 38, "limit": 70, "provenance": 12, "confirmed_by": 22, "date": 12}


def rows_of(pack: Pack) -> list[list[str]]:
    """A row for each limit, those that the pack inherits included, with the last two cells left for the engineer."""
    in_force = {rule.id for rule in pack.rules}
    return [
        [rule.id, rule.clause, rule.title, full_limit(rule, owner.vocabulary), rule.provenance or "", "", ""]
        for owner in reversed(list(pack.lineage()))
        for rule in owner.own_limits
        if rule.id in in_force
    ]


def as_csv(pack: Pack) -> bytes:
    """With a byte order mark, without which Excel misreads its symbols."""
    text = io.StringIO()
    table = csv.writer(text)
    table.writerow(_COLUMNS)
    # A spreadsheet would take a cell that starts so for a formula.
    table.writerows([f" {cell}" if cell.startswith(tuple("=+-@")) else cell for cell in row] for row in rows_of(pack))
    return text.getvalue().encode("utf-8-sig")


def as_workbook(pack: Pack) -> bytes:
    """One sheet, with its headings frozen and the cells to fill in shaded."""
    import xlsxwriter

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        sheet = book.add_worksheet("Limits")
        cell = {"text_wrap": True, "valign": "top", "border": 1, "border_color": "#BBBBBB"}
        heading = book.add_format(cell | {"bold": True, "bg_color": "#E8EDF2"})
        given = book.add_format(cell | {"num_format": "@"})
        to_fill = book.add_format(cell | {"bg_color": "#FFF8DC", "num_format": "yyyy-mm-dd"})
        for column, (name, width) in enumerate(_COLUMNS.items()):
            sheet.set_column(column, column, width)
            sheet.write_string(0, column, name, heading)
        for number, row in enumerate(rows_of(pack), 1):
            for column, text in enumerate(row[:-2]):
                sheet.write_string(number, column, text, given)
            sheet.write_row(number, len(row) - 2, [None, None], to_fill)
        sheet.freeze_panes(1, 1)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.repeat_rows(0)
    return content.getvalue()
