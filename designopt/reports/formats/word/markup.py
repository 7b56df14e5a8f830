"""Pieces of WordprocessingML. Text enters only through `run` and `quoted`, so it can never become a field."""

from typing import Any
from xml.sax.saxutils import escape, quoteattr

from docx.oxml.ns import nsdecls
from docx.oxml.parser import parse_xml

from designopt.reports.document import one_line

TWIP = 635  # in English metric units; Word measures in twips, twentieths of a point


def elements(xml: str) -> list[Any]:
    """The elements that the markup describes."""
    return list(parse_xml(f"<w:body {nsdecls('w', 'r')}>{xml}</w:body>"))


def quoted(text: str) -> str:
    """The value of an attribute, with its quotation marks."""
    return quoteattr(one_line(text))


def run(text: str, style: str = "", colour: str = "") -> str:
    """Text in a character style, given by its id."""
    if not text:
        return ""
    look = (f"<w:rStyle w:val={quoted(style)}/>" if style else "") + (f'<w:color w:val="{colour}"/>' if colour else "")
    return f'<w:r><w:rPr>{look}</w:rPr><w:t xml:space="preserve">{escape(one_line(text))}</w:t></w:r>'


def paragraph(content: str, style: str, *, keep: bool = False, right: bool = False, more: str = "") -> str:
    """Runs in a paragraph style. `keep` holds it on a page with the next; `more` is its tab stops or its indent."""
    layout = ("<w:keepNext/>" if keep else "") + more + ('<w:jc w:val="right"/>' if right else "")
    return f"<w:p><w:pPr><w:pStyle w:val={quoted(style)}/>{layout}</w:pPr>{content}</w:p>"


def right_tab(position: int) -> str:
    """A paragraph's one tab stop, at this many twips."""
    return f'<w:tabs><w:tab w:val="right" w:pos="{position}"/></w:tabs>'


TAB = "<w:r><w:tab/></w:r>"
FIELD_END = '<w:r><w:fldChar w:fldCharType="end"/></w:r>'


def field_start(code: str) -> str:
    """What comes before the text that a field shows. The code is never a user's."""
    return (
        f'<w:r><w:fldChar w:fldCharType="begin"/></w:r><w:r><w:instrText xml:space="preserve"> {code} </w:instrText>'
        '</w:r><w:r><w:fldChar w:fldCharType="separate"/></w:r>'
    )


def field(code: str, shown: str) -> str:
    """A field, and the text that it shows until Word updates it."""
    return field_start(code) + run(shown) + FIELD_END
