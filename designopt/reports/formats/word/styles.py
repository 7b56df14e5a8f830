"""The styles of the Word report. A firm's file keeps its own, and is given those that it lacks."""

from collections.abc import Iterator

from docx.document import Document
from docx.opc.constants import CONTENT_TYPE, RELATIONSHIP_TYPE
from docx.opc.packuri import PackURI
from docx.oxml.ns import nsdecls, qn
from docx.oxml.parser import parse_xml
from docx.parts.numbering import NumberingPart

from designopt.reports.formats.word.markup import elements, quoted

_ACCENT, _MUTED, _HAIRLINE = "17395C", "5B6673", "C9CFD6"
_KEEP = "<w:keepNext/><w:keepLines/>"


def _letters(points: float, colour: str = "", bold: bool = False) -> str:
    tint = f'<w:color w:val="{colour}"/>' if colour else ""
    return f'{"<w:b/>" if bold else ""}{tint}<w:sz w:val="{2 * points:.0f}"/><w:szCs w:val="{2 * points:.0f}"/>'


def _space(before: int, after: int) -> str:
    return f'<w:spacing w:before="{20 * before}" w:after="{20 * after}" w:line="240" w:lineRule="auto"/>'


def _rule(side: str, colour: str = _HAIRLINE, eighths: int = 4) -> str:
    return f'<w:{side} w:val="single" w:sz="{eighths}" w:space="0" w:color="{colour}"/>'


def _heading(level: int, before: int, after: int, border: str = "") -> str:
    return f'{_KEEP}{border}{_space(before, after)}<w:outlineLvl w:val="{level - 1}"/>'


# By Word's own name for each, where it has one: the layout of the paragraph, and its letters.
_PARAGRAPHS = {
    "Normal": (_space(0, 6), f'<w:rFonts w:ascii="Arial" w:hAnsi="Arial" w:cs="Arial"/>{_letters(9.5)}'),
    "Title": (_KEEP + _space(0, 10), _letters(24, _ACCENT, bold=True)),
    "Subtitle": (_KEEP + _space(0, 2), _letters(11, _MUTED)),
    "heading 1": (
        _heading(1, 20, 8, f"<w:pBdr>{_rule('bottom', _ACCENT, 8)}</w:pBdr>"),
        _letters(15, _ACCENT, bold=True),
    ),
    "heading 2": (_heading(2, 14, 5), _letters(12, _ACCENT, bold=True)),
    "heading 3": (_heading(3, 9, 1), _letters(10, bold=True)),
    "caption": (_space(9, 4), _letters(9.5, _ACCENT, bold=True)),
    "TOC Heading": (_KEEP + _space(12, 4), _letters(11, _ACCENT, bold=True)),
    "toc 1": (_space(0, 2), ""),
    "header": (_space(0, 0), _letters(8, _MUTED)),
    "footer": (_space(0, 0), _letters(8, _MUTED)),
    "Report Label": (_KEEP + _space(10, 4), _letters(10.5, _ACCENT, bold=True)),
    "Report Verdict": (f'{_space(0, 0)}<w:jc w:val="center"/>', _letters(13, bold=True)),
    "Report Figure": (f'{_KEEP}{_space(8, 0)}<w:jc w:val="center"/>', ""),
    "Report Note": (_space(2, 4), _letters(8, _MUTED)),
    "Table Text": (f'{_space(0, 0)}<w:ind w:left="0" w:firstLine="0"/><w:jc w:val="left"/>', _letters(9)),
    "Table Text Small": (f'{_space(0, 0)}<w:ind w:left="0" w:firstLine="0"/><w:jc w:val="left"/>', _letters(8)),
}
_CHARACTERS = {
    "Strong": "<w:b/>",
    "Hyperlink": f'<w:color w:val="{_ACCENT}"/><w:u w:val="single"/>',
    "Report Aside": _letters(8, _MUTED),
    "Report Code": f'<w:rFonts w:ascii="Consolas" w:hAnsi="Consolas"/>{_letters(7.5)}',
}
_HEAD_ROW = (
    f'<w:tblStylePr w:type="firstRow"><w:rPr><w:b/><w:color w:val="{_ACCENT}"/></w:rPr><w:tcPr>'
    f'<w:tcBorders>{_rule("bottom", _ACCENT, 8)}</w:tcBorders><w:shd w:val="clear" w:color="auto" w:fill="F0F3F7"/>'
    "</w:tcPr></w:tblStylePr>"
)
_SIDES = ("top", "left", "bottom", "right", "insideV")
# The borders of each, the twips above and below a cell's text, and the look of its first row.
_TABLES = {
    "Report Table": (_rule("bottom") + _rule("insideH"), 35, _HEAD_ROW),
    "Report Calculation": (_rule("left", _HAIRLINE, 12), 10, ""),
    "Report Box": ("".join(_rule(side, _ACCENT) for side in _SIDES), 80, ""),
}


def install_styles(document: Document, *, replace: bool) -> dict[str, str]:
    """Adds our styles, in place of the document's own if `replace`. Gives the id of each by its name."""
    sheet = document.styles.element
    existing = {(style.name_val or "").lower(): style for style in sheet.style_lst}
    ids: dict[str, str] = {}
    for name, kind, definition in _definitions(document, replace or "list bullet" not in existing):
        own = existing.get(name.lower())
        if own is not None and not replace and own.styleId:
            ids[name] = own.styleId
            continue
        ids[name] = own.styleId if own is not None and own.styleId else name.title().replace(" ", "")
        if own is not None:
            sheet.remove(own)
        while sheet.get_by_id(ids[name]) is not None:
            ids[name] += "1"
        based = f"<w:basedOn w:val={quoted(ids['Normal'])}/>" if kind == "paragraph" and name != "Normal" else ""
        flags = ' w:customStyle="1"' if name.startswith(("Report", "Table")) else ""
        flags += ' w:default="1"' if name == "Normal" and replace else ""
        head = f'<w:style w:type="{kind}"{flags} w:styleId={quoted(ids[name])}><w:name w:val="{name}"/>'
        sheet.extend(elements(f"{head}{based}<w:qFormat/>{definition}</w:style>"))
    # A firm's file may have lost a style that its others still name.
    known = {style.styleId for style in sheet.style_lst}
    for reference in sheet.xpath("w:style/w:link | w:style/w:basedOn | w:style/w:next"):
        if reference.get(qn("w:val")) not in known:
            reference.getparent().remove(reference)
    return ids


def _definitions(document: Document, needs_bullets: bool) -> Iterator[tuple[str, str, str]]:
    for name, (layout, letters) in _PARAGRAPHS.items():
        yield name, "paragraph", f"<w:pPr>{layout}</w:pPr><w:rPr>{letters}</w:rPr>"
    bullets = f'<w:numPr><w:numId w:val="{_add_bullets(document)}"/></w:numPr>' if needs_bullets else ""
    yield "List Bullet", "paragraph", f"<w:pPr>{bullets}{_space(0, 3)}</w:pPr>"
    for name, letters in _CHARACTERS.items():
        yield name, "character", f"<w:rPr>{letters}</w:rPr>"
    for name, (borders, padding, head_row) in _TABLES.items():
        margins = {"top": padding, "left": max(padding, 60), "bottom": padding, "right": 60}
        inside = "".join(f'<w:{side} w:w="{twips}" w:type="dxa"/>' for side, twips in margins.items())
        frame = f"<w:tblBorders>{borders}</w:tblBorders><w:tblCellMar>{inside}</w:tblCellMar>"
        yield name, "table", f"<w:tblPr>{frame}</w:tblPr>{head_row}"


def _add_bullets(document: Document) -> int:
    """Defines a list with bullets, and gives its number. A file that never had a list has no part for them."""
    part = document.part
    try:
        numbering = part.part_related_by(RELATIONSHIP_TYPE.NUMBERING).element  # type: ignore[attr-defined]
    except KeyError:
        numbering = parse_xml(f"<w:numbering {nsdecls('w')}/>")
        added = NumberingPart(PackURI("/word/numbering.xml"), CONTENT_TYPE.WML_NUMBERING, numbering, part.package)
        part.relate_to(added, RELATIONSHIP_TYPE.NUMBERING)
    lists = numbering.findall(qn("w:abstractNum"))
    number = 1 + max((int(one.get(qn("w:abstractNumId"))) for one in lists), default=0)
    (definition,) = elements(
        f'<w:abstractNum w:abstractNumId="{number}"><w:multiLevelType w:val="singleLevel"/><w:lvl w:ilvl="0">'
        '<w:start w:val="1"/><w:numFmt w:val="bullet"/><w:lvlText w:val="•"/><w:lvlJc w:val="left"/>'
        '<w:pPr><w:ind w:left="284" w:hanging="284"/></w:pPr></w:lvl></w:abstractNum>'
    )
    # Word wants picture bullets first, then every definition, and then the lists that use them.
    numbering.insert(len(numbering.findall(qn("w:numPicBullet"))) + len(lists), definition)
    return int(numbering.add_num(number).numId)
