"""Users' text stays text in every format."""

import docx
import ezdxf
import openpyxl
import pytest
from markdown_it import MarkdownIt

from designopt.reports.content.compose import compose
from designopt.reports.formats.templating import fill
from designopt.reports.formats.typesetting import typeset
from tests.reports.samples import Page, checked, page, pdf, text_of, word_text, written

NAMES = [
    '=1+1 | #panic("x") <b>Décanteur</b> {{ 7*191 }} {% raw %} $x$ \\ ]',
    "1. *a* _b_ `c` ~~d~~ [e](f) ![g](h) <script>i</script> &amp; // j @k",
    "<r>{=SUM(A1)} { PAGE } _x0041 </w:t></r>",
]


@pytest.fixture(params=NAMES)
def named(request, tmp_path):
    name = request.param
    return name, checked(tmp_path, name=name, top=f"name = '''{name}'''\nreport = {{ project = '''{name}''' }}")


def test_html(named, tmp_path):
    name, result = named
    read = page(result, tmp_path)
    assert read.text.count(name) > 5
    assert read.tags == page(checked(tmp_path), tmp_path).tags


def test_markdown(named, tmp_path):
    def rendered(result):
        source = written(result, tmp_path, "md").read_text(encoding="utf-8")
        return Page(MarkdownIt("commonmark").enable(["table", "strikethrough"]).render(source))

    name, result = named
    read, plain = rendered(result), rendered(checked(tmp_path))
    assert read.text.count(name) > 5
    assert (read.tags, read.links) == (plain.tags, plain.links)


def test_pdf(named, tmp_path):
    name, result = named
    reader = pdf(result, tmp_path)
    assert reader.metadata.title == name
    assert name.replace(" ", "") in text_of(reader.pages[0]).replace(" ", "")


def test_workbook(named, tmp_path):
    name, result = named
    book = openpyxl.load_workbook(written(result, tmp_path, "xlsx"))
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert book["Findings"]["B2"].value == name
    plain = openpyxl.load_workbook(written(checked(tmp_path), tmp_path, "xlsx"))
    formulas = [cell.value for sheet in plain for row in sheet.iter_rows() for cell in row if cell.data_type == "f"]
    assert [cell.value for cell in cells if cell.data_type == "f"] == formulas


def test_word(named, tmp_path):
    def fields(path):
        return docx.Document(path).element.xpath("//w:instrText/text()")

    name, result = named
    path = written(result, tmp_path, "docx")
    assert word_text(path).count(name) > 5
    assert fields(path) == fields(written(checked(tmp_path), tmp_path, "docx"))


def test_a_long_arabic_name_is_set_from_right_to_left(tmp_path):
    name = "ا" + "ب" * 30 + "د"
    source = '{% include "style.typ" %}#set page(width: 400pt, height: 50pt, margin: 5pt)\n'
    report = compose(checked(tmp_path))

    def drawn(body):
        return typeset(fill_from(source + body, report, tmp_path), {}, tmp_path, format="png")

    assert drawn(f"#breaking(18)[{name}]") == drawn(name)


def fill_from(source, report, folder):
    (folder / "sample.typ").write_text(source, encoding="utf-8")
    return fill("sample.typ", report, folder, str, {})


def test_dxf_keeps_accents_and_disarms_codes(tmp_path):
    drawing = ezdxf.readfile(written(checked(tmp_path, name="Décanteur 沈殿池 %%u %<x>%"), tmp_path, "dxf"))
    assert any("Décanteur 沈殿池 %%%%%%u %%%<x>%" in text.dxf.text for text in drawing.modelspace().query("TEXT"))


def test_a_character_in_no_font_does_not_stop_the_pdf(tmp_path):
    assert "Décanteur" in text_of(pdf(checked(tmp_path, name="Décanteur 沈殿池 \U00013000"), tmp_path).pages[0])


@pytest.mark.parametrize(
    ("url", "linked"), [("https://example.org/a_(b)", True), ("javascript:alert(1)", False), ("#basis-x", False)]
)
def test_only_web_addresses_are_linked(tmp_path, url, linked):
    result = checked(tmp_path, url=url)
    assert (url in page(result, tmp_path).links) == linked
    assert ("[Design basis](" in written(result, tmp_path, "md").read_text(encoding="utf-8")) == linked
    notes = [note.get_object() for sheet in pdf(result, tmp_path).pages for note in sheet.get("/Annots", ())]
    assert {note["/A"]["/URI"] for note in notes if "/URI" in note.get("/A", {})} == ({url} if linked else set())


def test_a_pasted_soft_hyphen_does_not_split_a_word(tmp_path):
    assert "Vorklärbecken" in page(checked(tmp_path, name="Vor\u00adklär\u00adbecken"), tmp_path).text
