import hashlib
import json
import re
from pathlib import Path

import pytest

import designopt
from designopt import limits
from designopt.errors import InputError
from designopt.readers.documents import read_document

DATA = {"name": "Étang", "stage": [{"tanks": [{"depth": "4 m"}]}, {"tanks": [{"count": 2}, {"sizes": [1, 2.5]}]}]}
TEXTS = {
    "toml": """name = '''Étang''' # [[stage]]
[[stage]]
tanks = [{ depth = "4 m" }]
[[stage]]
[[stage.tanks]]
count = 2
[[ stage . "tanks" ]]
sizes = [1,
  2.5]
""",
    "yaml": """name: Étang
stage:
  - tanks: [{depth: 4 m}]
  - # second
    tanks:
      - count: 2
      - sizes:
          - 1
          - 2.5
""",
    "json": """{"name": "Étang",
"stage": [
{"tanks": [{"depth": "4 m"}]},
{
"tanks": [
{"count": 2},
{"sizes": [
1,
2.5]}]}]}
""",
}


def document(folder, name, content):
    (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return read_document(folder / name)


@pytest.mark.parametrize("syntax", TEXTS)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_any_way_of_saving_gives_the_same_data_and_lines(tmp_path, syntax, encoding, end):
    content = TEXTS[syntax].replace("\n", end).encode(encoding)
    read = document(tmp_path, f"plant.{syntax.upper()}.txt", content)
    assert (read.data, read.syntax, read.digest) == (DATA, syntax, hashlib.sha256(content).hexdigest())
    assert read.line_of(["stage", 0, "tanks", 0, "depth"]) == 3
    assert read.line_of(["stage", 1, "tanks", 0, "count", "absent"]) == 6
    assert read.line_of(["stage", 1, "tanks", 1, "sizes", 1]) == 9
    assert read.line_of(["absent"]) is None


def test_another_code_page_is_not_read_as_a_western_one(tmp_path):
    with pytest.raises(InputError, match="UTF-8"):
        document(tmp_path, "a.toml", 'name = "Отстойник"'.encode("cp1251"))
    assert document(tmp_path, "a.toml", 'a = "m³ e\u0301 '.encode() + b'\xe9"').data == {"a": "m³ é é"}


def test_text_pasted_from_a_page_is_read(tmp_path):
    read = document(tmp_path, "a.yaml", "```yaml\nflow:\n\u00a0\u00a0average:\u00a01 MGD\n```\n")
    assert (read.data, read.line_of(["flow", "average"])) == ({"flow": {"average": "1 MGD"}}, 3)


def test_yaml_guesses_no_types(tmp_path):
    text = "a: No\nb: true\nc: 4.10\nd: 007\ne: 1:30\nf: 2014-01-01\ng: 4.1\nh: 0o17\non: '2'\n"
    expected = ["No", True, "4.10", "007", "1:30", "2014-01-01", 4.1, "0o17", "2"]
    assert document(tmp_path, "a.yml", text).data == dict(zip([*"abcdefgh", "on"], expected, strict=True))


def test_yaml_anchors_and_merges_work(tmp_path):
    assert document(tmp_path, "a.yaml", "a: &t {x: 1, y: 2}\nb: {y: 3, <<: *t}\n").data["b"] == {"x": 1, "y": 3}


@pytest.mark.parametrize(
    ("name", "text", "line", "fix"),
    [
        ("a.toml", "a = 1\ndepth = 4 m\n", 2, 'depth = "4 m"'),
        ("a.toml", "depth = “4 m”\n", 1, "curly"),
        ("a.toml", 'depth = "12\'-6""\n', 1, '"12\'-6\\""'),
        ("a.toml", 'data = "C:\\Users\\a.csv"\n', 1, "single quotes"),
        ("a.toml", '\ndata = "lab\\tests.csv"\n', 2, "single quotes"),
        ("a.toml", "a = 1\na = 2\n", 2, "twice"),
        ("a.toml", "[flow]\n[flow]\n", 2, "twice"),
        ("a.toml", "new = True\n", 1, "lower case"),
        ("a.toml", "peak_factor = 2,5\n", 1, "no comma"),
        ("a.toml", "a\u200b= 1\n", 1, "U+200B"),
        ("a.yaml", "a: 1\nb: 2\na: 3\n", 3, "twice"),
        ("a.yaml", "a:\n\tb: 1\n", 2, "tabs"),
        ("a.yaml", 'a: "12\'-6""\nb: 1\n', 1, "inch mark"),
        ("a.yaml", "a: !!set {b}\n", 1, "tag"),
        ("a.yaml", "a: &a [*a]\n", 1, "anchor"),
        ("a.yaml", "a: 1\n---\nb: 1\n", 3, "second document"),
        ("a.yaml", "- 1\n", 1, "table of keys"),
        ("a.json", '{"a": {"b": 1,\n"b": 2}}', 2, "twice"),
        ("a.json", '{"a": 1,}', 1, "remove the comma"),
        ("a.json", "[1]", 1, "table of keys"),
    ],
)
def test_a_slip_is_named_with_its_line_and_fix(tmp_path, name, text, line, fix):
    with pytest.raises(InputError) as raised:
        document(tmp_path, name, text)
    (fault,) = raised.value.faults
    assert (fault.file, fault.line) == (str(tmp_path / name), line)
    assert fix in fault.message


ALIASES = "a0: &a0 [1]\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n}, ' * 9}]\n" for n in range(12))
PAST_LIMITS = {
    "size.toml": ("#" * (limits.DOCUMENT_BYTES + 1), "2 MB"),
    "arrays.toml": ("a = " + "[" * 100_000, "nested"),
    "shallow.toml": ("a = " + "[" * 40 + "]" * 40, "nested"),
    "keys.toml": ("a." * 500_000 + "a = 1", "nested"),
    "tables.toml": ("".join(f"[t{n}{'.a' * 25}]\n" for n in range(30_000)), "dots"),
    "digits.toml": ("a = " + "9" * 1_000_000, "digits"),
    "hex.toml": ("a = 0x" + "f" * 100, "digits"),
    "arrays.json": ("[" * 100_000, "nested"),
    "shallow.json": ('{"a":' + "[" * 40 + "]" * 40 + "}", "nested"),
    "digits.json": ('{"a":' + "9" * 100_000 + "}", "digits"),
    "arrays.yaml": ("a: " + "[" * 100_000, "nested"),
    "aliases.yaml": (ALIASES, "aliases"),
    "long-aliases.yaml": (f"a: &a {'x' * 500_000}\nb: [{'*a, ' * 1000}]", "aliases"),
}


@pytest.mark.parametrize("name", PAST_LIMITS)
def test_past_a_limit_the_refusal_is_short(tmp_path, name):
    text, cause = PAST_LIMITS[name]
    with pytest.raises(InputError, match=cause) as raised:
        document(tmp_path, name, text)
    assert len(raised.value.faults[0].message) < 200


def test_what_is_no_text_file_is_refused(tmp_path):
    document(tmp_path, "plant.json", json.dumps(DATA))
    with pytest.raises(InputError, match=r'did you mean "plant\.json"'):
        read_document(tmp_path / "Plnt.json")
    with pytest.raises(InputError, match="folder"):
        read_document(tmp_path)
    with pytest.raises(InputError, match="not a text file"):
        document(tmp_path, "a.toml", b"PK\x03\x04\x00\x00 and more")


def test_possessive_groups_are_atomic():
    """Before Python 3.11.5, a possessive repeat of any other group can lose its place, and a table is misread."""
    faulty = []
    for path in Path(designopt.__file__).parent.rglob("*.py"):
        for line in path.read_text(encoding="utf-8").splitlines():
            pattern, opened = re.sub(r"\\.", "", line), []
            for bracket in re.finditer(r"\((\?>)?|\)([*+?]\+)?", pattern):
                if bracket[0][0] == "(":
                    opened.append(bracket[1])
                elif not (opened and opened.pop()) and bracket[2]:
                    faulty.append(line)
    assert faulty == []
