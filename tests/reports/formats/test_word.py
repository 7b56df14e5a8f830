"""The Word report, read back by python-docx and laid out by LibreOffice."""

import docx
import pypdf
from docx.enum.section import WD_SECTION
from docx.opc.constants import RELATIONSHIP_TYPE
from docx.shared import Mm, Pt

from designopt.reports.content.compose import compose
from tests.reports.samples import checked, converted, example, text_of, word_text, written


def in_style(document, name):
    return [paragraph.text for paragraph in document.paragraphs if paragraph.style.name == name]


def firms_file(folder):
    """As Word saves one: with only the styles that it uses, and a cover whose header the last section inherits."""
    own = docx.Document()
    own.styles["Heading 1"].font.size = Pt(21)
    own.sections[0].header.paragraphs[0].text = "Acme Consulting"
    own.sections[0].footer.paragraphs[0].text = "Not for construction"
    own.add_paragraph("Last year’s report")
    own.add_section(WD_SECTION.NEW_PAGE).left_margin = Mm(30)
    for style in list(own.styles):
        if style.name not in ("Normal", "Heading 1", "Header", "Footer"):
            style.delete()
    for key, relationship in list(own.part.rels.items()):
        if relationship.reltype == RELATIONSHIP_TYPE.NUMBERING:
            del own.part.rels[key]
    (folder / "house").mkdir()
    own.save(folder / "house" / "report.docx")
    return checked(folder, top='report = { templates = "house" }')


def test_it_has_real_headings_tables_captions_and_contents(tmp_path):
    result = example("optimize", "new-primary-stage")
    document, report = docx.Document(written(result, tmp_path, "docx")), compose(result)
    titles = [section.title for section in report.sections]
    assert in_style(document, "Heading 1") == titles
    assert in_style(document, "toc 1") == [f"{title}\t" for title in titles]
    assert {table.style.name for table in document.tables} == {"Report Table", "Report Calculation", "Report Box"}
    figures = [text for text in in_style(document, "Caption") if text.startswith("Figure")]
    assert figures == [f"Figure {picture.number}. {picture.title}" for picture in report.pictures]
    assert {code.split()[0] for code in document.element.xpath("//w:instrText/text()")} == {"TOC", "PAGEREF", "SEQ"}
    targets = set(document.element.xpath("//w:bookmarkStart/@w:name"))
    assert set(document.element.xpath("//w:hyperlink/@w:anchor")) <= targets


def test_pictures_are_fine_enough_to_print(tmp_path):
    document = docx.Document(written(checked(tmp_path), tmp_path, "docx"))
    pixels = min(part.image.px_width for part in document.part.package.image_parts)
    assert pixels / max(shape.width.inches for shape in document.inline_shapes) > 300


def test_a_firms_file_gives_its_styles_page_header_and_footer_but_not_its_text(tmp_path):
    path = written(firms_file(tmp_path), tmp_path, "docx")
    document = docx.Document(path)
    (page,) = document.sections
    assert document.styles["Heading 1"].font.size == Pt(21)
    assert round(page.left_margin.mm) == 30
    assert page.header.paragraphs[0].text == "Acme Consulting"
    assert page.footer.paragraphs[0].text == "Not for construction"
    assert not any("stylesWithEffects" in part.partname for part in document.part.package.parts)
    assert "Last year" not in word_text(path)
    used = set(document.element.xpath("//w:pStyle/@w:val | //w:rStyle/@w:val | //w:tblStyle/@w:val"))
    used |= set(document.styles.element.xpath("//w:link/@w:val | //w:basedOn/@w:val | //w:next/@w:val"))
    assert used <= {style.style_id for style in document.styles}


def test_libreoffice_lays_it_out_on_numbered_pages(tmp_path):
    ours = written(checked(tmp_path), tmp_path, "docx").rename(tmp_path / "ours.docx")
    for path in converted([ours, written(firms_file(tmp_path), tmp_path, "docx")], "pdf", tmp_path):
        pages = [text_of(page) for page in pypdf.PdfReader(path).pages]
        assert all(f"Page {number} of {len(pages)}" in text for number, text in enumerate(pages, 1))
        assert "The tanks break 1 enforced limit." in pages[0]
