"""One HTML file, with its styles and pictures inside and no script."""

from markupsafe import escape

from designopt.checker.results import Result
from designopt.reports import branding
from designopt.reports.content.compose import compose
from designopt.reports.formats.templating import fill
from designopt.reports.graphics.svg import svg


def render(result: Result) -> bytes:
    """The report as HTML, in UTF-8."""
    filters = {"svg": lambda picture: svg(picture.sketch, picture.title)}
    return fill("report.html", compose(result), branding.templates(result.plant), escape, filters).encode()
