"""Editing a document keeps all that the edit does not touch."""

import copy
import random
import re
import tomllib

import pytest

from designopt.errors import InputError
from designopt.readers import toml_syntax, yaml_syntax
from designopt.readers.round_trip import edit, has_comments
from designopt.readers.tree import settle

TOML = '''\
# c1 the file

name   = 'Wörks m³ 水 # 2'   # c2
issued = 2024-05-01  # c3
note = """
# no comment

end"""  # c4
site.wall = "0.3 m"  # c5

[flow]
average = "1 MLD"

# c6 the first stage
[[stage]]
name = "A"
time = { unit = "min", values = [0, 60] }  # c7
rows = [
  [1, 2],  # c8
  # c9
  [3, nan],
]
# c10 = "set aside"

[[stage.tanks]]  # c11
depth = "3 m"

# c12 the second stage
[[stage]]
name = "B"  # c13

# c14
[stage.design]
count = 2
# c15
'''
YAML = """\
# c1 the file
---
name:   'Wörks m³ 水 # 2'   # c2
issued: 2024-05-01  # c3
clause: 4.10
ok: TRUE
note: |  # c4
    # no comment

    end
flow:
    average: 1 MLD  # c5

stage:
  # c6 the first stage
  - name: A
    time: { unit: min, values: [0, 60] }  # c7
    rows: [
      [1, 2],  # c8
      # c9
      [3, 4]]
    # c10: set aside

    tanks:  # c11
      - &tank
        depth: 3 m
        plates: {area: 9 m2}

  # c12 the second stage
  - name: B  # c13
    tanks:
      - *tank  # c14
      - <<: *tank
        count: 2
# c15
"""
TEXTS = {"toml": TOML, "yaml": YAML}
EACH_SYNTAX = pytest.mark.parametrize("syntax", TEXTS)


def read(text, syntax):
    def unshared(node):
        if isinstance(node, dict):
            return {key: unshared(value) for key, value in node.items()}
        return [unshared(item) for item in node] if isinstance(node, list) else node

    data = {"toml": toml_syntax, "yaml": yaml_syntax}[syntax].parse(text)
    settle(data)
    return unshared(data)


def comments(text):
    return sorted(int(number) for number in re.findall(r"# c(\d+)", text))


@EACH_SYNTAX
@pytest.mark.parametrize("end", ["\n", "\r\n"])
def test_one_changed_value_changes_nothing_else(syntax, end):
    data = read(TEXTS[syntax], syntax)
    data["flow"]["average"] = "2 MLD"
    text = TEXTS[syntax].replace("\n", end)
    assert edit(text, syntax, data) == text.replace("1 MLD", "2 MLD")


def test_mixed_line_ends_stay_as_they_were():
    assert edit("a = 1\r\nb = 2\nc = 3\r\n", "toml", {"a": 1, "b": 2, "c": 4}) == "a = 1\r\nb = 2\nc = 4\r\n"


@pytest.mark.parametrize(
    ("syntax", "before", "added"),
    [("toml", "\n# c12", '\n[[stage.tanks]]\ndepth = "4 m"\n'), ("yaml", "\n  # c12", "      - depth: 4 m\n")],
)
def test_a_new_table_goes_ahead_of_the_comment_on_the_next(syntax, before, added):
    data = read(TEXTS[syntax], syntax)
    data["stage"][0]["tanks"].append({"depth": "4 m"})
    assert edit(TEXTS[syntax], syntax, data) == TEXTS[syntax].replace(before, added + before)


@EACH_SYNTAX
def test_comments_move_with_their_table(syntax):
    data = read(TEXTS[syntax], syntax)
    data["stage"].reverse()
    text = edit(TEXTS[syntax], syntax, data)
    assert re.search(r"(?s)# c12 .*B\"?  # c13.*# c6 .*A", text)


def test_changing_an_anchored_table_leaves_its_aliases_as_they_were():
    data = read(YAML, "yaml")
    data["stage"][0]["tanks"][0]["depth"] = "5 m"
    stages = read(edit(YAML, "yaml", data), "yaml")["stage"]
    assert [tank["depth"] for stage in stages for tank in stage["tanks"]] == ["5 m", "3 m", "3 m"]


def containers(node):
    if isinstance(node, dict | list):
        yield node
        for child in node.values() if isinstance(node, dict) else node:
            yield from containers(child)


def change_at_random(data, chance):
    values = ["4 m", "12", "true", "", "a: #b", "two\nlines", 3, 2.5, False, [1, 2], [], {"k": "v"}, [{"name": "N"}]]
    node, value = chance.choice(list(containers(data))), copy.deepcopy(chance.choice(values))
    keys = list(node) if isinstance(node, dict) else list(range(len(node)))
    action = chance.choice(["change", "remove", "add"]) if keys else "add"
    if action == "change":
        node[chance.choice(keys)] = value
    elif action == "remove":
        del node[chance.choice(keys)]
    elif isinstance(node, dict):
        node[f"key{chance.randrange(9)}"] = value
    else:
        node.insert(chance.randint(0, len(node)), value)


@EACH_SYNTAX
@pytest.mark.parametrize("into", TEXTS)
def test_any_edit_gives_the_data_and_keeps_every_comment(syntax, into):
    for seed in range(60):
        chance, data = random.Random(seed), read(TEXTS[syntax].replace("nan", "4"), syntax)
        for _ in range(chance.randint(1, 4)):
            change_at_random(data, chance)
        text = edit(TEXTS[syntax], syntax, data, into=into)
        assert read(text, into) == data, seed
        assert comments(text) == list(range(1, 16)), seed


def test_json_keeps_its_indent_and_schema():
    assert edit('{\n\t"$schema": "s",\n\t"a": 1\n}\n', "json", {"a": 2}) == '{\n\t"$schema": "s",\n\t"a": 2\n}\n'
    assert tomllib.loads(edit('{"a": 1}', "json", {"a": {"b": 2}}, into="toml")) == {"a": {"b": 2}}


def test_what_a_syntax_cannot_hold_is_refused():
    with pytest.raises(InputError, match="cannot be written as TOML"):
        edit("a = 1\n", "toml", {"a": None})


def test_a_hash_in_a_value_is_no_comment():
    assert not has_comments('a = "# b"\n', "toml")
    assert not has_comments("a: b#c\n", "yaml")
    assert has_comments("a: b #c\n", "yaml")
