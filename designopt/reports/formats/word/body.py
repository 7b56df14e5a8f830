"""The blocks of a report as Word's paragraphs, tables and pictures."""

import io
from collections.abc import Iterable, Sequence
from itertools import count, pairwise
from urllib.parse import quote

from docx.document import Document as WordDocument
from docx.opc.constants import RELATIONSHIP_TYPE
from docx.oxml.ns import qn
from docx.shared import Emu, Mm

from designopt.reports.document import (
    TONE_COLOURS,
    Block,
    Calculation,
    Cell,
    Document,
    Facts,
    Heading,
    Listing,
    Paragraph,
    Picture,
    Table,
    one_line,
)
from designopt.reports.formats.column_widths import column_widths
from designopt.reports.formats.typesetting import as_png
from designopt.reports.formats.word import markup
from designopt.reports.formats.word.markup import TWIP, field, run
from designopt.reports.formats.word.stationery import text_width

_WIDEST_PICTURE, _TALLEST_PICTURE = Mm(155), Mm(200)
_WIDEST_LOGO, _TALLEST_LOGO = Mm(42), Mm(16)
_PARTICULARS = (2.2, 1.4, 1.4, 0.85, 1)  # the widths of the title block's boxes
_INDENT = '<w:ind w:left="100"/>'
_LONGEST_UNSPLIT_ROW = 1500  # characters of markup; a row that cannot split is cut off at the foot of a page


class Body:
    """Writes a report into an empty document, from top to bottom."""

    def __init__(self, document: WordDocument, styles: dict[str, str], report: Document) -> None:
        self._document, self._styles, self._report = document, styles, report
        self._end, self._width = document.element.body.sectPr, text_width(document)
        self._bookmarks, self._tables = count(1), count(1)
        numbers = (picture.number for picture in report.pictures)
        self._pngs = dict(zip(numbers, as_png(report.pictures), strict=True))

    def write_logo(self) -> None:
        """Writes the firm's logo, if there is one."""
        if self._report.logo:
            holder = self._paragraph("", "Normal", right=True)
            self._image(holder, self._report.logo.content, "Logo", _WIDEST_LOGO, _TALLEST_LOGO)

    def write_report(self) -> None:
        """Writes the title block, the verdict, the contents and every section."""
        report = self._report
        self._add(self._paragraph(run(report.purpose), "Subtitle") + self._paragraph(run(report.title), "Title"))
        boxes = [
            self._paragraph(self._run(label, "Report Aside"), "Table Text") + self._paragraph(run(value), "Table Text")
            for label, value in report.particulars
        ]
        self._grid("Report Box", _PARTICULARS[: len(boxes)], [boxes])
        self._verdict()
        for opening in report.summary:
            self._block(opening)
        self._contents()
        for section in report.sections:
            self._add(self._paragraph(self._bookmarked(_toc_anchor(section.number), run(section.title)), "heading 1"))
            for block in section.blocks:
                self._block(block, leads_in=block is not section.blocks[-1])
        self._part_from_table()

    def _add(self, xml: str) -> None:
        for element in markup.elements(xml):
            self._end.addprevious(element)

    def _paragraph(self, content: str, style: str, *, keep: bool = False, right: bool = False) -> str:
        return markup.paragraph(content, self._styles[style], keep=keep, right=right)

    def _run(self, text: str, style: str, colour: str = "") -> str:
        return run(text, self._styles[style], colour)

    def _bookmarked(self, name: str, content: str) -> str:
        number = next(self._bookmarks)
        return f'<w:bookmarkStart w:id="{number}" w:name="{name}"/>{content}<w:bookmarkEnd w:id="{number}"/>'

    def _verdict(self) -> None:
        verdict = self._report.verdict
        word = self._paragraph(run(verdict.word.upper(), colour="FFFFFF"), "Report Verdict")
        sentences = [self._run(verdict.statement, "Strong"), *map(run, (verdict.detail, verdict.tally, verdict.caveat))]
        reasons = "".join(self._paragraph(sentence, "Normal") for sentence in sentences if sentence)
        fill = f'<w:shd w:val="clear" w:color="auto" w:fill="{TONE_COLOURS[verdict.tone]}"/>'
        self._grid("Report Box", (1, 3.8), [[word, reasons]], first_cell=fill)

    def _contents(self) -> None:
        """Entries as Word makes them. It fills in their page numbers as it opens the file."""
        self._add(self._paragraph(run("Contents"), "TOC Heading"))
        sections = self._report.sections
        for section in sections:
            anchor = _toc_anchor(section.number)
            entry = run(section.title) + markup.TAB + field(f"PAGEREF {anchor} \\h", "")
            content = f'<w:hyperlink w:anchor="{anchor}">{entry}</w:hyperlink>'
            if section is sections[0]:
                content = markup.field_start('TOC \\o "1-1" \\h \\z') + content
            if section is sections[-1]:
                content += markup.FIELD_END
            self._add(markup.paragraph(content, self._styles["toc 1"], more=markup.right_tab(self._width)))

    def _block(self, block: Block, leads_in: bool = False) -> None:
        match block:
            case Heading():
                self._add(self._paragraph(run(block.text), "heading 2"))
            case Paragraph():
                self._add(self._paragraph(run(block.text), "Normal", keep=leads_in))
            case Listing():
                self._listing(block)
            case Facts():
                self._facts(block)
            case Table():
                self._table(block)
            case Picture():
                self._picture(block)
            case Calculation():
                self._calculation(block)

    def _listing(self, listing: Listing) -> None:
        if listing.title:
            self._add(self._paragraph(run(listing.title), "Report Label"))
        for item in listing.entries:
            lead = self._run(f"{item.lead} ", "Strong") if item.lead else ""
            self._add(self._paragraph(lead + run(item.text), "List Bullet"))

    def _caption(self, label: str, number: int, title: str) -> str:
        content = run(f"{label} ") + field(f"SEQ {label} \\* ARABIC", str(number)) + run(f". {title}")
        return self._paragraph(content, "caption", keep=True)

    def _facts(self, facts: Facts) -> None:
        if not facts.entries:
            return
        if facts.title:
            self._add(self._caption("Table", next(self._tables), facts.title))
        rows = []
        for number, (label, cell) in enumerate(facts.entries, 1):
            keep = number < len(facts.entries) <= 12
            contents = (run(label), self._cell(cell, beside=True))
            rows.append([self._paragraph(content, "Table Text", keep=keep) for content in contents])
        self._grid("Report Table", (1, 1), rows)

    def _table(self, table: Table) -> None:
        if table.title:
            self._add(self._caption("Table", next(self._tables), table.title))
        style, columns = "Table Text Small" if table.dense else "Table Text", table.columns
        # Words that follow a column of numbers stand a little apart from them.
        apart = [False, *(before.numeric and not column.numeric for before, column in pairwise(columns))]

        def cells(contents: Iterable[str], keep: bool) -> list[str]:
            return [
                markup.paragraph(
                    content, self._styles[style], keep=keep, right=column.numeric, more=_INDENT if indented else ""
                )
                for content, column, indented in zip(contents, columns, apart, strict=True)
            ]

        rows = [cells((run(column.title) for column in columns), keep=True)]
        together = table.short or (table.dense and sum(cell.characters for row in table.rows for cell in row) < 1500)
        for number, row in enumerate(table.rows, 1):
            rows.append(cells(map(self._cell, row), bool(table.note) if number == len(table.rows) else together))
        widths = column_widths(table, self._width / 20, 8 if table.dense else 9)
        self._grid("Report Table", widths, rows, headed=True)
        if table.note:
            self._add(self._paragraph(run(table.note), "Report Note"))

    def _calculation(self, calculation: Calculation) -> None:
        title = run(f"{calculation.reference} {calculation.title}: ")
        status = run(calculation.status.text, colour=TONE_COLOURS.get(calculation.status.tone or "manual", ""))
        self._add(self._paragraph(self._bookmarked(_anchor(calculation.reference), title + status), "heading 3"))
        citation = self._run(calculation.rule, "Report Code") + run(f" · {calculation.citation}")
        self._add(self._paragraph(citation, "Report Note", keep=True))
        lines = [
            (line.title, run("".join(f"{term} = " for term in line.terms)) + self._run(line.result, "Strong"))
            for line in calculation.lines
        ]
        lines += [(label, self._cell(cell)) for label, cell in calculation.remarks]
        rows = [
            [
                self._paragraph(content, "Table Text", keep=calculation.short and number < len(lines))
                for content in (run(label), working)
            ]
            for number, (label, working) in enumerate(lines, 1)
        ]
        if rows:
            self._grid("Report Calculation", (1, 3.4), rows)

    def _cell(self, cell: Cell, beside: bool = False) -> str:
        if cell.style == "box":
            content = run("☐")
        elif cell.style == "code":
            content = self._run(cell.text, "Report Code")
        elif cell.style in ("strong", "status") or (cell.style == "bar" and cell.tone == "fail"):
            coloured = cell.tone and (cell.style == "status" or cell.tone != "pass")
            content = self._run(cell.text, "Strong", TONE_COLOURS[cell.tone] if cell.tone and coloured else "")
        elif cell.link:
            content = f"<w:hyperlink {self._target(cell.link)}>{self._run(cell.text, 'Hyperlink')}</w:hyperlink>"
        else:
            content = run(cell.text)
        if not cell.note:
            return content
        if beside:
            return content + self._run(f" ({cell.note})", "Report Aside")
        return f"{content}<w:r><w:br/></w:r>{self._run(cell.note, 'Report Aside')}"

    def _target(self, link: str) -> str:
        if link.startswith("#"):
            return f'w:anchor="{_anchor(link[1:])}"'
        address = quote(link, safe=":/?#@&=+,;%()")
        return f'r:id="{self._document.part.relate_to(address, RELATIONSHIP_TYPE.HYPERLINK, is_external=True)}"'

    def _grid(
        self, style: str, shares: Sequence[float], rows: list[list[str]], *, headed: bool = False, first_cell: str = ""
    ) -> None:
        """A table as wide as the text, of cells that are paragraphs. A head row is repeated on each page."""
        self._part_from_table()
        widths = [int(self._width * share / sum(shares)) for share in shares]
        look = f'w:val="{"0620" if headed else "0600"}" w:firstRow="{int(headed)}" w:noHBand="1" w:noVBand="1"'
        parts = [
            f"<w:tbl><w:tblPr><w:tblStyle w:val={markup.quoted(self._styles[style])}/>"
            f'<w:tblW w:w="5000" w:type="pct"/><w:tblLayout w:type="fixed"/><w:tblLook {look}/></w:tblPr><w:tblGrid>',
            *(f'<w:gridCol w:w="{width}"/>' for width in widths),
            "</w:tblGrid>",
        ]
        for number, row in enumerate(rows):
            unsplit = "<w:cantSplit/>" if max(map(len, row)) < _LONGEST_UNSPLIT_ROW else ""
            parts.append(f"<w:tr><w:trPr>{unsplit}{'<w:tblHeader/>' if headed and not number else ''}</w:trPr>")
            for column, (width, content) in enumerate(zip(widths, row, strict=True)):
                own = f'{first_cell}<w:vAlign w:val="center"/>' if first_cell and not column else ""
                parts.append(f'<w:tc><w:tcPr><w:tcW w:w="{width}" w:type="dxa"/>{own}</w:tcPr>{content}</w:tc>')
            parts.append("</w:tr>")
        self._add("".join((*parts, "</w:tbl>")))

    def _part_from_table(self) -> None:
        """Word joins tables that touch, and a document cannot end in one."""
        before = self._end.getprevious()
        if before is not None and before.tag == qn("w:tbl"):
            self._add(self._paragraph("", "Table Text"))

    def _picture(self, picture: Picture) -> None:
        widest = min(_WIDEST_PICTURE, self._width * TWIP)
        holder = self._paragraph("", "Report Figure")
        self._image(holder, self._pngs[picture.number], picture.title, widest, _TALLEST_PICTURE)
        self._add(self._caption("Figure", picture.number, picture.title))
        self._add(self._paragraph(run(picture.caption), "Report Note"))

    def _image(self, holder: str, content: bytes, description: str, widest: int, tallest: int) -> None:
        """Adds the paragraph `holder`, with the picture in it as large as fits."""
        inline = self._document.part.new_pic_inline(io.BytesIO(content), Emu(widest), None)
        if inline.extent.cy > tallest:
            inline = self._document.part.new_pic_inline(io.BytesIO(content), None, Emu(tallest))
        inline.docPr.set("descr", one_line(description))
        self._add(holder)
        self._end.getprevious().add_r().add_drawing(inline)


def _toc_anchor(section: int) -> str:
    return f"_Toc9000000{section:02}"


def _anchor(reference: str) -> str:
    return f"Check_{reference.replace('.', '_')}"
