"""Templates, with a firm's own in front of ours. Whatever a template prints is escaped for its format."""

import re
import traceback
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from jinja2 import ChoiceLoader, FileSystemLoader, PrefixLoader
from jinja2.exceptions import TemplateError, TemplateNotFound, TemplateSyntaxError
from markupsafe import Markup

from designopt.bundle import bundled
from designopt.errors import Fault, InputError
from designopt.reports.document import Document, one_line
from designopt.reports.formats.escaping import EscapingEnvironment


def fill(
    name: str,
    report: Document,
    own_templates: Path | None,
    escape: Callable[[str], str],
    filters: Mapping[str, Callable[..., str]],
) -> str:
    """The named template, filled in. Filters write the format's own markup, so they must escape their input."""
    ours = FileSystemLoader(bundled("templates"))
    loader = ChoiceLoader(
        [PrefixLoader({"designopt": ours}), *([FileSystemLoader(own_templates)] if own_templates else []), ours]
    )
    environment = EscapingEnvironment(loader, escape)
    environment.filters |= {key: _as_markup(write, environment.markup) for key, write in filters.items()}
    try:
        # An old report under a template's name would be printed again as it is, verdict and all.
        if not re.search("{[{%]", loader.get_source(environment, name)[0]):
            raise TemplateError(f"{name} prints none of the results, so it may be an old report")
        return environment.get_template(name).render(report=report)
    except Exception as error:
        # A template is a program, and may raise anything.
        if own_templates is None:
            raise
        raise InputError(_fault(error, own_templates)) from None


def _as_markup(write: Callable[..., str], markup: type[Markup]) -> Callable[..., Markup]:
    def marked(*arguments: Any) -> Markup:
        return markup(write(*arguments))

    return marked


def _fault(error: Exception, own_templates: Path) -> Fault:
    fix = "mend the template, or remove it to use the bundled one"
    if isinstance(error, TemplateSyntaxError):
        return Fault(
            f"{(error.message or '').rstrip('.')}; {fix}", error.filename or str(own_templates), line=error.lineno
        )
    problem = f"there is no template called {error.name}" if isinstance(error, TemplateNotFound) else str(error)
    if isinstance(error, UnicodeDecodeError):
        problem = "a template is not saved as UTF-8"
    frames = [
        frame for frame in traceback.extract_tb(error.__traceback__) if _is_template(frame.filename, own_templates)
    ]
    file, line = (frames[-1].filename, frames[-1].lineno) if frames else (str(own_templates), None)
    return Fault(f"{one_line(problem).rstrip('.')}; {fix}", file, line=line)


def _is_template(filename: str, own_templates: Path) -> bool:
    return not filename.endswith(".py") and own_templates.resolve() in Path(filename).resolve().parents
