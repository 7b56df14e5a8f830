"""No output replaces an input or another output, and a write that fails leaves the old file whole."""

import errno
import os
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest

import designopt
from tests.plants import ROOT, run

PACK = """\
[pack]
id = "firm"
title = "Firm"
[[rule]]
id = "overflow"
clause = "1"
title = "Overflow rate"
level = "shall"
quantity = "overflow_rate"
max = "40 m/d"
"""
SPEC = """\
# Design basis, revision B
schema = 1
rules = ["firm.toml"]  # our own

[report]
date = 2024-05-01

[flow]
average = "10 MLD"

# The one stage
[[stage]]
name = "Primary"
service = "primary"
"""
YAML_SPEC = """\
# Design basis, revision B
schema: 1
rules: [ firm.toml ]  # our own
flow:
  average: 10 MLD

# The one stage
stage:
- name: Primary
  service: primary
  design:
"""
TANK = 'tanks = [{ shape = "circular", diameter = "30 m", depth = "4 m" }]\n'


@pytest.fixture(autouse=True)
def project(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("firm.toml").write_text(PACK)


def tank_list(name):
    book = openpyxl.Workbook()
    book.active.append(["shape", "diameter (m)", "depth (m)"])
    book.active.append(["circular", 30, 4])
    Path(name).parent.mkdir(exist_ok=True)
    book.save(name)
    return f"tanks = {{ data = '{name}' }}\n"


def refused(*arguments, keeping):
    before = Path(keeping).read_bytes()
    done = run(*arguments)
    assert Path(keeping).read_bytes() == before
    assert done.code == 2
    assert "is an input of this run" in done.err


@pytest.mark.parametrize(
    "report", ["in/a.xlsx", "in\\a.xlsx", "IN/../in/A.XLSX", "hard.xlsx", "soft.xlsx", "via/a.xlsx", "in/{name}.xlsx"]
)
@pytest.mark.parametrize("specs", ["a.toml", "."])
def test_a_tank_list_is_kept_however_it_is_spelt(report, specs):
    Path("a.toml").write_text(SPEC + tank_list("in/a.xlsx").replace("/", "\\"))
    Path("IN").mkdir(exist_ok=True)
    os.link("in/a.xlsx", "hard.xlsx")
    Path("soft.xlsx").symlink_to("in/a.xlsx")
    Path("via").symlink_to("in")
    if specs == ".":
        report = report.replace("a.xlsx", "{name}.xlsx")
    refused("check", specs if "{name}" in report else "a.toml", "--report", report, keeping="in/a.xlsx")


@pytest.mark.parametrize(
    "damage", [("", ""), ('"10 MLD"', "10"), ("data =", "dta ="), ("[flow]", "[flow"), ("'", ""), ("firm.", "lost.")]
)
def test_the_input_of_a_later_spec_is_kept_even_if_that_spec_does_not_load(damage):
    Path("a b.toml").write_text(SPEC + TANK)
    Path("c.toml").write_text(SPEC + TANK)
    Path("z.toml").write_text((SPEC + tank_list("a b.xlsx")).replace(*damage))
    refused("check", ".", "--report", "{name}.xlsx", keeping="a b.xlsx")
    assert Path("c.xlsx").exists()


def test_old_reports_are_replaced():
    Path("a.toml").write_text(SPEC + TANK)
    assert [run("check", ".", "--report", "{name}.md").code for _ in range(2)] == [0, 0]


@pytest.mark.parametrize("name", ["logo.png", "own/report.html", "own/parts/head.html", "firm.toml"])
def test_a_logo_templates_and_replaced_packs_are_inputs(name):
    Path("own/parts").mkdir(parents=True)
    Path("own/report.html").write_text('{% include "parts/head.html" %}')
    Path("own/parts/head.html").write_text("head")
    Path("logo.png").write_text("logo")
    Path("a.toml").write_text(SPEC.replace("[report]", '[report]\nlogo = "logo.png"\ntemplates = "own"'))
    refused("optimize", "a.toml", "--rules", "textbook-primary", "--lp", name, keeping=name)


@pytest.mark.parametrize(
    "flags", [("--report", "x.md", "--report", "./X.md"), ("--lp", "x.md", "--report", "x.md"), ("--lp", "x.toml")]
)
def test_two_outputs_are_never_one_file(flags):
    Path("a.toml").write_text(SPEC)
    done = run("optimize", "a.toml", *flags, "--save", "x.toml")
    assert (done.code, list(Path().glob("[xX].*"))) == (2, [])
    assert "same file" in done.err


def test_the_python_api_keeps_inputs_too(monkeypatch, tmp_path):
    Path("a.toml").write_text(SPEC + tank_list("a.xlsx") + "design = {}\n")
    plant = designopt.load("a.toml")
    monkeypatch.chdir(ROOT)
    result = designopt.optimize(plant, explain=False)
    for write in (
        lambda: designopt.write_report(result, tmp_path / "a.xlsx"),
        lambda: designopt.save(result, tmp_path / "firm.toml"),
        lambda: designopt.optimize(plant, lp_file=tmp_path / "a.toml"),
    ):
        with pytest.raises(designopt.InputError, match="is an input"):
            write()


@pytest.mark.parametrize(("name", "text"), [("a.toml", SPEC), ("a.yaml", YAML_SPEC.replace("design:", "design: {}"))])
@pytest.mark.parametrize(("mark", "end"), [("", "\n"), ("\ufeff", "\r\n")])
def test_saving_over_the_spec_only_adds_to_it(name, text, mark, end):
    before = (mark + text.replace("\n", end)).encode()
    Path(name).write_bytes(before)
    assert run("optimize", name, "--no-explain", "--save", name).code == 0
    saved = Path(name).read_bytes()
    assert saved.startswith(before)
    assert saved.count(b"\n") == saved.count(end.encode()) > before.count(b"\n")
    assert run("check", name).code == 0


def test_comments_go_from_toml_to_yaml_and_json_says_that_it_has_none():
    Path("a.toml").write_text(SPEC)
    assert "comments" not in run("optimize", "a.toml", "--no-explain", "--save", "b.yaml").err
    assert all(text in Path("b.yaml").read_text() for text in ("# Design basis", "# our own", "# The one stage"))
    assert "warning: b.json: JSON cannot hold the comments" in run("optimize", "a.toml", "--save", "b.json").err
    assert run("check", "b.yaml", "b.json").code == 0


def test_a_spec_that_is_edited_during_the_run_is_not_saved_over(monkeypatch):
    optimize = designopt.optimize

    def with_an_edit(*arguments, **keywords):
        Path("a.toml").write_text(SPEC + "# a late thought\n")
        return optimize(*arguments, **keywords)

    monkeypatch.setitem(vars(designopt), "optimize", with_an_edit)
    Path("a.toml").write_text(SPEC)
    assert run("optimize", "a.toml", "--no-explain", "--save", "a.toml").code == 2
    assert Path("a.toml").read_text() == SPEC + "# a late thought\n"


def test_a_full_disk_leaves_the_old_file(monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    Path("a.toml").write_text(SPEC)
    done = run("optimize", "a.toml", "--no-explain", "--save", "a.toml")
    assert (done.code, Path("a.toml").read_text(), list(Path().glob(".*"))) == (2, SPEC, [])
    assert "a.toml: cannot be written (No space left on device); free some space" in done.err


@pytest.mark.parametrize("arguments", [("check", "a.toml"), ("check", "."), ("--help",)])
def test_a_closed_pipe_is_one_clear_error(arguments):
    Path("a.toml").write_text(SPEC + TANK)
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "designopt", *arguments]
    environment = os.environ | {"PYTHONPATH": str(ROOT), "PYTHONUNBUFFERED": ""}
    done = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE, text=True, env=environment)
    os.close(writer)
    assert done.returncode == 2
    assert done.stderr.startswith("error: standard output: cannot be written")
    assert done.stderr.count("\n") == 1
