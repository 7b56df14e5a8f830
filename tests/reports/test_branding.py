"""A firm's logo and templates."""

import base64
import hashlib
import os
import select
import socket
import struct
import zlib

import docx
import pytest
from markdown_it import MarkdownIt

from designopt import InputError, write_report
from tests.reports.samples import TANKS, Page, checked, page, pdf, text_of, written


def png():
    """One grey pixel."""
    chunks = (b"IHDR" + struct.pack(">IIBBBBB", 1, 1, 8, 0, 0, 0, 0), b"IDAT" + zlib.compress(b"\0\x80"), b"IEND")
    framed = (struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk)) for chunk in chunks)
    return b"\x89PNG\r\n\x1a\n" + b"".join(framed)


def with_template(folder, name, source):
    (folder / "house").mkdir()
    (folder / "house" / name).write_text(source, encoding="utf-8")
    return checked(folder, top='name = "#panic(1) <i>"\nreport = { templates = "house" }')


def test_the_logo_is_inside_the_report_and_among_its_digests(tmp_path):
    (tmp_path / "logo.png").write_bytes(png())
    result = checked(tmp_path, top='report = { logo = "logo.png" }')
    html = written(result, tmp_path, "html").read_text(encoding="utf-8")
    assert base64.b64encode(png()).decode() in html
    assert hashlib.sha256(png()).hexdigest() in html
    assert "/XObject" in pdf(result, tmp_path).pages[0]["/Resources"]


@pytest.mark.parametrize(
    ("content", "message"), [(None, "is not a file"), (b"<svg/>", "not a PNG or JPEG"), (png()[:20], "damaged")]
)
def test_a_bad_logo_is_refused_by_its_key(tmp_path, content, message):
    if content:
        (tmp_path / "logo.png").write_bytes(content)
    with pytest.raises(InputError, match=f"report.logo: .*{message}"):
        page(checked(tmp_path, top='report = { logo = "logo.png" }'), tmp_path)


def test_a_logo_that_the_pdf_cannot_decode_is_refused(tmp_path):
    (tmp_path / "logo.png").write_bytes(png()[:20] + b"IEND")
    with pytest.raises(InputError, match=r"report\.logo: .*damaged"):
        pdf(checked(tmp_path, top='report = { logo = "logo.png" }'), tmp_path)


def test_a_template_may_replace_one_block_of_ours(tmp_path):
    source = '{% extends "designopt/report.html" %}{% block footer %}Acme: {{ report.title }}{% endblock %}'
    read = page(with_template(tmp_path, "report.html", source), tmp_path)
    assert read.text.endswith("Acme: #panic(1) <i>")
    assert "Overflow rate" in read.text
    assert hashlib.sha256(source.encode()).hexdigest() in read.text


def test_a_firms_pdf_template_prints_text_as_text(tmp_path):
    source = '{% extends "designopt/report.typ" %}{% block footer %}Acme: {{ report.title }}{% endblock %}'
    assert "Acme: #panic(1) <i>" in text_of(pdf(with_template(tmp_path, "report.typ", source), tmp_path).pages[1])


@pytest.mark.parametrize(
    ("name", "source", "kind", "message"),
    [
        ("report.html", "\n{% if %}", "html", r"report\.html:2: Expected an expression"),
        ("report.md", "\n\n{{ report.titel }}", "md", r"report\.md:3: .*titel"),
        ("report.html", "{{ report.__class__.__name__ }}", "html", "unsafe"),
        ("report.html", '{% include "../plant.toml" %}', "html", "no template called"),
        ("report.css", "{{ 1 / 0 }}", "html", r"report\.css:1: division by zero"),
        ("report.typ", '{{ report.title }} #import "@local/house:1.0.0": *', "pdf", "loads the Typst package"),
        ("report.typ", '{{ report.title }} #image("stamp.png")', "pdf", "file not found: stamp.png"),
        ("report.typ", '{{ report.title }} #read("../plant.toml")', "pdf", "Typst says"),
        ("report.docx", "no zip file", "docx", r"report\.docx: is not a \.docx file"),
        ("report.dotx", "another kind of file", "docx", r"report\.dotx: would not be used"),
        ("report.typ", "{{ report.title }} #nothing()", "pdf", "unknown variable: nothing"),
    ],
)
def test_a_faulty_template_is_named_and_the_old_report_survives(tmp_path, name, source, kind, message):
    (old := tmp_path / f"report.{kind}").write_text("signed")
    with pytest.raises(InputError, match=message):
        written(with_template(tmp_path, name, source), tmp_path, kind)
    assert old.read_text() == "signed"


@pytest.mark.parametrize(
    "source", ['#let name = "@preview/house:1.0.0"\n#import name', '#import "@" + "preview/house:1.0.0"']
)
def test_no_package_is_fetched_however_it_is_spelled(tmp_path, monkeypatch, source):
    with socket.create_server(("127.0.0.1", 0)) as proxy:
        address = f"http://127.0.0.1:{proxy.getsockname()[1]}"
        for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
            monkeypatch.delenv(name)
        monkeypatch.setenv("https_proxy", address)
        with pytest.raises(InputError, match="a report fetches nothing"):
            written(
                with_template(tmp_path, "report.typ", f"{{{{ report.title }}}}\n{source} as house"), tmp_path, "pdf"
            )
        assert not select.select([proxy], [], [], 0)[0]
        assert os.environ["https_proxy"] == address


def test_a_missing_folder_of_templates_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"report\.templates: .*is not a folder"):
        page(checked(tmp_path, top='report = { templates = "house" }'), tmp_path)


@pytest.mark.parametrize("kind", ["html", "md"])
def test_an_old_report_is_never_taken_for_a_template(tmp_path, kind):
    old = written(checked(tmp_path, TANKS.replace('"3 m"', '"4 m"')), tmp_path, kind)
    passed, failing = old.read_bytes(), checked(tmp_path, top='report = { templates = "." }')
    with pytest.raises(InputError, match=r"is in the folder that report\.templates names"):
        write_report(failing, tmp_path / f"new.{kind}")
    with pytest.raises(InputError, match="is an input of this run"):
        written(failing, tmp_path, kind)
    (tmp_path / "out").mkdir()
    with pytest.raises(InputError, match="may be an old report"):
        written(failing, tmp_path / "out", kind)
    assert old.read_bytes() == passed


def test_a_second_report_of_one_result_records_the_template_as_it_then_is(tmp_path):
    source = '{% extends "designopt/report.html" %}'
    result = with_template(tmp_path, "report.html", source)
    page(result, tmp_path)
    (tmp_path / "house" / "report.html").write_text(source + " ", encoding="utf-8")
    assert hashlib.sha256(f"{source} ".encode()).hexdigest() in page(result, tmp_path).text


@pytest.mark.parametrize(
    "printed",
    [
        """{{ "Ash & O'Dell " ~ report.title }}""",
        """{{ "Ash & O'Dell" }} {{ report.title }}""",
        """{{ super() ~ " Ash & O'Dell " ~ report.title }}""",
        """{{ super() + " Ash & O'Dell " + report.title }}""",
        """{{ [super(), "Ash & O'Dell", report.title] | join(" ") }}""",
        """{% set mark %}B{% endset %}{{ mark ~ " Ash & O'Dell " ~ report.title }}""",
        """{% macro mark() %}B{% endmacro %}{{ mark() | replace("B", "Ash & O'Dell " ~ report.title) }}""",
        """Ash & O{{ "'" }}Dell {{ report.title | e }}""",
    ],
)
@pytest.mark.parametrize(("name", "kind"), [("report.typ", "pdf"), ("report.md", "md")])
def test_text_stays_text_however_a_template_prints_it(tmp_path, printed, name, kind):
    source = f'{{% extends "designopt/{name}" %}}{{% block footer %}}{printed}{{% endblock %}}'
    result = with_template(tmp_path, name, source)
    if kind == "pdf":
        text = text_of(pdf(result, tmp_path).pages[0])
    else:
        text = Page(MarkdownIt().render(written(result, tmp_path, kind).read_text(encoding="utf-8"))).text
    assert "Ash & O'Dell #panic(1) <i>" in text


def test_a_pdf_template_finds_the_files_beside_it_and_they_are_recorded(tmp_path):
    source = '{% extends "designopt/report.typ" %}{% block footer %}#include "parts/seal.typ"{% endblock %}'
    result = with_template(tmp_path, "report.typ", source)
    (tmp_path / "house" / "parts").mkdir()
    (tmp_path / "house" / "parts" / "seal.typ").write_text('Sealed #box(image("../stamp.png", height: 8pt))')
    (tmp_path / "house" / "stamp.png").write_bytes(png())
    assert "Sealed" in text_of(pdf(result, tmp_path).pages[0])
    assert hashlib.sha256(png()).hexdigest() in page(result, tmp_path).text


def test_the_word_report_has_the_logo_and_refuses_a_damaged_one(tmp_path):
    (tmp_path / "logo.png").write_bytes(png())
    result = checked(tmp_path, top='report = { logo = "logo.png" }')
    assert png() in [part.blob for part in docx.Document(written(result, tmp_path, "docx")).part.package.image_parts]
    (tmp_path / "logo.png").write_bytes(png()[:20] + b"IEND")
    with pytest.raises(InputError, match=r"report\.logo: .*damaged"):
        written(result, tmp_path, "docx")
