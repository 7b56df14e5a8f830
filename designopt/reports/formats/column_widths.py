"""The widths of a table's columns on a page."""

from collections.abc import Callable

from designopt.reports.document import Cell, Table
from designopt.reports.graphics.sketch import FONT_SIZE, text_width

_PADDING = 7  # points, in each cell
_GAP = 5  # points, before words that follow numbers
_LONGEST_WHOLE_WORD = 18  # letters; a longer one may be broken
_BOLD = 1.05
_HEAD = 1.16  # a head is in bold, and stays whole in the wide face that stands in where there is no Arial


def column_widths(
    table: Table, page: float, letters: float, drawn: Callable[[Cell], float] = lambda cell: 0
) -> list[float]:
    """In points, on a page and for letters of these sizes: as declared, but with no number or short word split.

    `drawn` gives the width of a cell that the format draws, such as a bar.
    """

    def longest(texts: set[str]) -> float:
        words = {word for text in texts for word in text.split(" ") if len(word) <= _LONGEST_WHOLE_WORD}
        return max(map(text_width, words), default=0) * letters / FONT_SIZE

    least = []
    for index, column in enumerate(table.columns):
        cells = [row[index] for row in table.rows]
        needed = max(_HEAD * longest({column.title}), _BOLD * longest({one.text for one in cells}), *map(drawn, cells))
        after_numbers = index and table.columns[index - 1].numeric and not column.numeric
        least.append(_PADDING + (_GAP if after_numbers else 0) + needed)
    whole = sum(column.width for column in table.columns)
    spare = [max(page * column.width / whole - needed, 0) for column, needed in zip(table.columns, least, strict=True)]
    if sum(least) >= page or not sum(spare):
        return [page * needed / sum(least) for needed in least]
    return [needed + (page - sum(least)) * extra / sum(spare) for needed, extra in zip(least, spare, strict=True)]
