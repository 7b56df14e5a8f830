"""A Jinja sandbox that escapes for any format. Jinja's own escapes for HTML wherever text meets markup."""

from collections.abc import Callable, Iterable
from typing import Any, Self

from jinja2 import BaseLoader, StrictUndefined, nodes, pass_context
from jinja2.compiler import CodeGenerator, Frame
from jinja2.filters import make_attrgetter
from jinja2.runtime import Context
from jinja2.sandbox import ImmutableSandboxedEnvironment
from markupsafe import Markup

from designopt.reports.document import one_line


class _Generator(CodeGenerator):
    def visit_Template(self, node: nodes.Template, frame: Frame | None = None) -> None:
        """Ends the compiled template by rebinding the two names through which `~` and `{% set %}` make markup."""
        super().visit_Template(node, frame)
        self.writeline("Markup, markup_join = environment.markup, environment.joined")


class EscapingEnvironment(ImmutableSandboxedEnvironment):
    """Whatever a template prints, or joins to markup, goes through `escape` unless it is markup already."""

    code_generator_class = _Generator

    def __init__(self, loader: BaseLoader, escape: Callable[[str], str]) -> None:
        class FormatMarkup(Markup):
            @classmethod
            def escape(cls, value: Any, /) -> Self:
                """The spaces around joined text part it from its neighbours, so they stay."""
                if isinstance(value, Markup):
                    return cls(value)
                text = one_line(str(value))
                before, words, after = text.partition(text.strip()) if text.strip() else (text, "", "")
                return cls(before + (str(escape(words)) if words else "") + after)

        # One that takes the context is never run as the template is compiled, when constants are escaped for HTML.
        @pass_context
        def finalize(_: Context, value: Any) -> Markup:
            return value if isinstance(value, Markup) else Markup(escape(one_line(str(value))))

        super().__init__(
            loader=loader,
            undefined=StrictUndefined,
            autoescape=True,
            finalize=finalize,
            trim_blocks=True,
            lstrip_blocks=True,
            keep_trailing_newline=True,
        )
        self.markup: type[Markup] = FormatMarkup
        self.filters |= {
            "safe": FormatMarkup,
            "e": FormatMarkup.escape,
            "escape": FormatMarkup.escape,
            "join": self._join,
            "replace": self._replace,
        }

    def call(self, context: Context, function: Any, /, *arguments: Any, **keys: Any) -> Any:
        """Macros and `super()` give markup of this format."""
        value = super().call(context, function, *arguments, **keys)
        return self.markup(value) if isinstance(value, Markup) else value

    def joined(self, parts: Iterable[Any], between: Any = "") -> str:
        """Markup if any part is, and else text."""
        parts = list(parts)
        if any(isinstance(part, Markup) for part in (*parts, between)):
            return self.markup.escape(between).join(parts)
        return str(between).join(map(str, parts))

    def _join(self, value: Iterable[Any], d: Any = "", attribute: str | int | None = None) -> str:
        return self.joined(value if attribute is None else map(make_attrgetter(self, attribute), value), d)

    def _replace(self, text: Any, old: Any, new: Any, count: int | None = None) -> str:
        whole = text if isinstance(text, str) else str(text)
        return self.joined(whole.split(str(old), -1 if count is None else count), new)
