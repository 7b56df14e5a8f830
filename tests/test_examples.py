"""Every example runs as its own header says, as does every command and program in the manual, whose links hold."""

import re
import shlex
import shutil
from collections import Counter
from itertools import pairwise

import pytest

from tests.plants import ROOT, run

EXAMPLES = sorted(path for path in (ROOT / "examples").rglob("*") if path.suffix in (".toml", ".yaml"))
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FENCE = re.compile(r'^```(\w+)(?: title="([^"]+)")?\n(.*?)^```', re.MULTILINE | re.DOTALL)


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    return tmp_path


def obey(line, folder):
    code = re.search(r"[(#] ?exit (\d)", line)
    words = shlex.split(line[: code.start()] if code else line, comments=True)[1:]
    words, target = (words[:-2], words[-1]) if ">" in words else (words, None)
    done = run(*words)
    assert done.code == (int(code[1]) if code else 0), f"{line}\n{done.err}"
    assert done.out or done.code == 2
    if target:
        (folder / target).write_text(done.out, encoding="utf-8")
    for flag, name in pairwise(words):
        if flag in ("--report", "--save", "--series", "--lp") and "{" not in name:
            assert (folder / name).stat().st_size > 100
    return done.out


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda path: path.name)
def test_example(example, checkout):
    commands = re.findall(r"^#\s{2,}(designopt .*)$", example.read_text(encoding="utf-8"), re.MULTILINE)
    assert commands, "an example says in its header how it is run"
    for command in commands:
        obey(command, checkout)


@pytest.mark.parametrize("page", PAGES, ids=lambda path: path.name)
def test_page(page, checkout):
    """A fence with a title is written to that file. One titled "output" holds lines of what was last printed."""
    text, printed = page.read_text(encoding="utf-8"), ""
    for language, title, body in FENCE.findall(text):
        if title == "output":
            assert [line for line in body.splitlines() if line != "..." and line not in printed] == []
        elif title:
            (checkout / title).write_text(body, encoding="utf-8")
        elif language == "python" and body.startswith(("import ", "from ")):
            exec(body, {})
        elif language == "sh":
            for command in re.findall(r"(?:^|&& \.venv/bin/)(designopt .*)$", body, re.MULTILINE):
                printed = obey(command, checkout)


def anchors(page):
    """The anchor of each heading, as GitHub makes it: lower case, no punctuation, and a number on a repeat."""
    seen = Counter()
    for heading in re.findall(r"^#+ (.+)$", prose(page), re.MULTILINE):
        anchor = re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")
        yield f"{anchor}-{seen[anchor]}" if seen[anchor] else anchor
        seen[anchor] += 1


def prose(page):
    return FENCE.sub("", page.read_text(encoding="utf-8"))


def local_links(page):
    return [link for link in re.findall(r"\]\(([^)\s]+)\)", prose(page)) if "://" not in link]


def leads_somewhere(link, page):
    name, _, anchor = link.partition("#")
    target = page.parent / name if name else page
    return target.exists() and (not anchor or anchor in anchors(target))


@pytest.mark.parametrize("page", PAGES, ids=lambda path: path.name)
def test_links_lead_to_a_file_and_a_heading(page):
    assert [link for link in local_links(page) if not leads_somewhere(link, page)] == []


def test_a_link_to_no_file_or_no_heading_is_noticed(tmp_path):
    page = tmp_path / "page.md"
    page.write_text("# The `.lp` file\n\n## Limits\n\n## Limits\n\n```sh\n# a comment\n```\n", encoding="utf-8")
    sound = ["page.md", "#the-lp-file", "page.md#limits", "#limits-1"]
    broken = ["other.md", "#limits-2", "page.md#a-comment"]
    assert [link for link in sound + broken if leads_somewhere(link, page)] == sound


def test_the_readme_lists_every_page():
    readme, *manual = PAGES
    linked = {ROOT / link.partition("#")[0] for link in local_links(readme)}
    assert [page.name for page in manual if page not in linked] == []
