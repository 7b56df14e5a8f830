"""A Word document: real styles, captions and fields, in a firm's own file if it has one."""

import io

from docx.image.exceptions import InvalidImageStreamError, UnexpectedEndOfFileError, UnrecognizedImageError

from designopt.checker.results import Result
from designopt.errors import InputError
from designopt.reports import branding
from designopt.reports.content.compose import compose
from designopt.reports.document import one_line
from designopt.reports.formats.archive import EPOCH, undated
from designopt.reports.formats.word.body import Body
from designopt.reports.formats.word.stationery import stationery


def render(result: Result) -> bytes:
    """The report as a .docx file."""
    report = compose(result)
    document, styles = stationery(report, branding.word_template(result.plant))
    body = Body(document, styles, report)
    try:
        body.write_logo()
    except (InvalidImageStreamError, UnexpectedEndOfFileError, UnrecognizedImageError, ZeroDivisionError):
        raise InputError(result.plant.fault("the picture is damaged; save it again", "report", "logo")) from None
    body.write_report()
    about = document.core_properties
    about.title, about.subject, about.comments = one_line(report.title)[:255], report.purpose, report.program
    about.author = about.last_modified_by = one_line(result.plant.report.prepared_by or "designopt")[:255]
    about.created = about.modified = EPOCH
    draft = io.BytesIO()
    document.save(draft)
    return undated(draft)
