"""Edits YAML through ruamel.yaml, which keeps quotes, anchors, the order of keys, and flow or block style."""

import io
import re
from collections.abc import Iterator
from contextlib import suppress
from difflib import SequenceMatcher
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.comments import CommentedMap, CommentedSeq
from ruamel.yaml.error import YAMLError
from ruamel.yaml.nodes import ScalarNode
from ruamel.yaml.resolver import VersionedResolver
from ruamel.yaml.scalarstring import DoubleQuotedScalarString

from designopt.readers.round_trip.changes import TreeEditor, same
from designopt.readers.tree import CURLY_QUOTES
from designopt.readers.yaml_syntax import plain_value

_NESTED_LIST = re.compile(r"^([ -]*)[^\s-].*:\n( *)(- +)", re.MULTILINE)
_NESTED_TABLE = re.compile(r"^([ -]*)[^\s-].*:\n(?=( +)[^\s-])", re.MULTILINE)


class _AllText(VersionedResolver):
    """Takes every value for text, so that `4.10`, `007` and `TRUE` are written again as they were typed."""

    def resolve(self, kind: Any, value: Any, implicit: Any) -> Any:
        """The tag of a node."""
        if kind is ScalarNode and value not in ("", "<<"):
            return self.DEFAULT_SCALAR_TAG
        return super().resolve(kind, value, implicit)


class _Editor(TreeEditor):
    def build(self, value: Any) -> Any:
        if isinstance(value, dict):
            return CommentedMap((key, self.build(item)) for key, item in value.items())
        if isinstance(value, list):
            sequence = CommentedSeq(map(self.build, value))
            if not any(isinstance(item, dict | list) for item in value):
                sequence.fa.set_flow_style()
            return sequence
        if isinstance(value, str):
            is_plain = plain_value(value) == value and value.isprintable() and value[0] not in CURLY_QUOTES
            return value if is_plain else DoubleQuotedScalarString(value)
        if value is None:
            return "null"
        return str(value).lower()

    def can_edit(self, node: Any, old: Any, new: Any) -> bool:
        # What an alias or a merge shares with another place must not change there too.
        if node.anchor.value:
            return False
        if isinstance(node, CommentedMap) and node.merge:
            own = {key for key, _ in node.non_merged_items()}
            return old.keys() <= new.keys() and not any(
                isinstance(old[key], dict | list) and not same(old[key], new[key]) for key in old.keys() - own
            )
        return True


def drafts(text: str | None, old: dict[str, Any], new: dict[str, Any]) -> Iterator[str]:
    """YAML for the data `new`: first as edits of `text`, which holds `old`, and then laid out afresh."""
    if text:
        with suppress(YAMLError):
            yaml = _indented_like(text)
            tree = yaml.load(text)
            unedited = _dump(yaml, tree)
            edited = _dump(yaml, _Editor().edited(tree, old, new) if old else _Editor().build(new))
            yield _with_own_layout(edited, unedited, text)
            yield edited
    yield _dump(_indented_like(text or ""), _Editor().build(new))


def text_spans(text: str) -> Iterator[tuple[int, int]]:
    """The start and end of each value, in characters. A block starts after its first line, which may have a comment."""
    import yaml

    # The library that reads specs, so that whatever loads can be saved.
    for token in yaml.scan(text, Loader=getattr(yaml, "CSafeLoader", yaml.SafeLoader)):
        if isinstance(token, yaml.ScalarToken):
            start, end = token.start_mark.index, token.end_mark.index
            if token.style in ("|", ">"):
                body = text[start:end].rstrip("\n ").partition("\n")
                start, end = start + len(body[0]), start + len("".join(body))
            yield start, end


def _indented_like(text: str) -> YAML:
    yaml = YAML()
    yaml.Resolver = _AllText
    yaml.preserve_quotes = True
    yaml.width = 1_000_000  # no line is folded
    in_list, in_table = _NESTED_LIST.search(text), _NESTED_TABLE.search(text)
    offset = max(len(in_list[2]) - len(in_list[1]), 0) if in_list else 2
    mapping = max(len(in_table[2]) - len(in_table[1]), 2) if in_table else 2
    yaml.indent(mapping=mapping, sequence=offset + (len(in_list[3]) if in_list else 2), offset=offset)
    return yaml


def _dump(yaml: YAML, tree: Any) -> str:
    stream = io.StringIO()
    yaml.dump(tree, stream)
    return stream.getvalue()


def _with_own_layout(edited: str, unedited: str, original: str) -> str:
    """Undoes the library's respacing, which turned `original` into `unedited`, in the lines that were not edited."""
    new, base, own = (text.split("\n") for text in (edited, unedited, original))
    blocks = SequenceMatcher(None, base, new, autojunk=False).get_matching_blocks()
    position = {start + step: moved + step for start, moved, size in blocks for step in range(size)}
    for start, end, lines in reversed(list(_respaced(base, own))):
        first = position.get(start) if end else 0
        if first is not None and all(position.get(index) == first + index - start for index in range(start, end)):
            new[first : first + end - start] = lines
    return "\n".join(new)


def _respaced(base: list[str], own: list[str]) -> Iterator[tuple[int, int, list[str]]]:
    """Each range of lines in `base`, with the user's own lines for it."""
    one, other = ([re.sub(r"\s", "", line) for line in lines] for lines in (base, own))
    for kind, start, end, own_start, own_end in SequenceMatcher(None, one, other, autojunk=False).get_opcodes():
        if kind == "equal":
            yield from ((start + step, start + step + 1, [own[own_start + step]]) for step in range(end - start))
        else:
            yield start, end, own[own_start:own_end]
