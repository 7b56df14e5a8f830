"""An empty Word document with its styles, page, header and footer: a firm's own, or else ours."""

import copy
import io
import re
import zipfile
from pathlib import Path

import docx
from docx.document import Document as WordDocument
from docx.opc.constants import RELATIONSHIP_TYPE
from docx.oxml.ns import qn
from docx.section import Section
from docx.shared import Mm

from designopt.errors import Fault, InputError
from designopt.reports.document import Document
from designopt.reports.formats.word.markup import TAB, TWIP, elements, field, paragraph, right_tab, run
from designopt.reports.formats.word.styles import install_styles

_PAPER = {"A4": (210, 297), "letter": (215.9, 279.4)}  # mm
_MARGIN = Mm(18)
_MOST_UNPACKED = 200e6  # bytes of a firm's file
_OF_THE_BODY = (RELATIONSHIP_TYPE.IMAGE, RELATIONSHIP_TYPE.HYPERLINK, RELATIONSHIP_TYPE.CHART)
# Word 2010's second copy of the styles would disagree with ours; comments are on the text that is dropped.
_DROPPED_PARTS = ("stylesWithEffects", "comments", "commentsExtended", "commentsIds", "commentsExtensible")
# The settings that the schema puts after updateFields.
_LATER_SETTINGS = re.compile(
    "hdrShapeDefaults|footnotePr|endnotePr|compat|docVars|rsids|mathPr|attachedSchema|themeFontLang|clrSchemeMapping|"
    "doNotIncludeSubdocsInStats|doNotAutoCompressPictures|forceUpgrade|captions|readModeInkLockDown|smartTagType|"
    "schemaLibrary|shapeDefaults|doNotEmbedSmartTags|decimalSymbol|listSeparator|docId|chartTrackingRefBased"
)


def stationery(report: Document, own: Path | None) -> tuple[WordDocument, dict[str, str]]:
    """The document, and the id of each style by its name. Refuses a firm's file that is no Word document."""
    if own is None:
        return _prepared(docx.Document(), report, is_own=False)
    try:
        content = io.BytesIO(own.read_bytes())
        with zipfile.ZipFile(content) as archive:
            if sum(member.file_size for member in archive.infolist()) > _MOST_UNPACKED:
                raise ValueError("too large")
        return _prepared(docx.Document(content), report, is_own=True)
    except OSError as error:
        raise InputError(Fault(f"cannot be read ({error.strerror})", str(own))) from None
    except Exception:
        # Any part of the file may be missing or malformed, and each library has its own errors for that.
        fix = "open it in Word, remove any password, and save it as a Word Document (.docx)"
        raise InputError(Fault(f"is not a .docx file that can be read; {fix}", str(own))) from None


def text_width(document: WordDocument) -> int:
    """Between the margins, in twips."""
    page = document.sections[-1]
    return ((page.page_width or 0) - (page.left_margin or 0) - (page.right_margin or 0) - (page.gutter or 0)) // TWIP


def _prepared(document: WordDocument, report: Document, is_own: bool) -> tuple[WordDocument, dict[str, str]]:
    _empty(document)
    styles, page = install_styles(document, replace=not is_own), document.sections[0]
    if not is_own or page.page_width is None:
        page.page_width, page.page_height = map(Mm, _PAPER[report.paper])
        page.left_margin = page.right_margin = _MARGIN
        page.top_margin = page.bottom_margin = Mm(22)
        page.header_distance = page.footer_distance = Mm(11)
        page.gutter = Mm(0)
    tab = right_tab(text_width(document))
    page_number = run("Page ") + field("PAGE", "1") + run(" of ") + field("NUMPAGES", "1")
    if not is_own:
        title = report.title if len(report.title) <= 80 else f"{report.title[:79]}…"
        page.header._element[:] = elements(
            paragraph(run(title) + TAB + run(report.purpose), styles["header"], more=tab)
        )
        page.footer._element[:] = elements(
            paragraph(run(report.program) + TAB + page_number, styles["footer"], more=tab)
        )
        _leave_compatibility_mode(document)
    elif not _numbers_its_pages(page):
        page.footer._element.extend(elements(paragraph(page_number, styles["footer"], right=True)))
    _update_fields_on_opening(document)
    return document, styles


def _empty(document: WordDocument) -> None:
    """Leaves the last section's page, with any header and footer that it takes from the sections before."""
    body = document.element.body
    last = body.get_or_add_sectPr()
    for earlier in reversed(body.xpath(".//w:pPr/w:sectPr")):
        for reference in earlier.xpath("w:headerReference | w:footerReference"):
            kind = reference.get(qn("w:type"))
            if not any(own.get(qn("w:type")) == kind for own in last.findall(reference.tag)):
                last.insert(0, copy.deepcopy(reference))
    body[:] = [last]
    still_used = set(document.element.xpath("//@r:id | //@r:embed"))
    for key, relationship in list(document.part.rels.items()):
        is_unused = relationship.reltype in _OF_THE_BODY and key not in still_used
        if is_unused or relationship.reltype.rpartition("/")[2] in _DROPPED_PARTS:
            del document.part.rels[key]
    package = document.part.package
    for key in [key for key, one in package.rels.items() if one.reltype == RELATIONSHIP_TYPE.THUMBNAIL]:
        del package.rels[key]  # a preview of the text that was dropped


def _numbers_its_pages(page: Section) -> bool:
    parts = [part._element for part in (page.header, page.footer) if not part.is_linked_to_previous]
    codes = (code for part in parts for code in part.xpath(".//w:instrText/text() | .//w:fldSimple/@w:instr"))
    return any(re.search(r"\bPAGE\b", code, re.IGNORECASE) for code in codes)


def _leave_compatibility_mode(document: WordDocument) -> None:
    for setting in document.settings.element.xpath("w:compat/w:compatSetting[@w:name='compatibilityMode']"):
        setting.set(qn("w:val"), "15")


def _update_fields_on_opening(document: WordDocument) -> None:
    """Only a program that lays out the pages knows the numbers in the table of contents."""
    settings = document.settings.element
    for old in settings.findall(qn("w:updateFields")):
        settings.remove(old)
    later = (n for n, one in enumerate(settings) if _LATER_SETTINGS.fullmatch(str(one.tag).rpartition("}")[2]))
    settings.insert(next(later, len(settings)), elements('<w:updateFields w:val="true"/>')[0])
