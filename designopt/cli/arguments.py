"""The commands and their flags.

To add a command, write a function in this package that takes the parsed options and gives an exit code, and add a line
to `_COMMANDS`. A command's module is imported only when it runs.
"""

import math
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Iterable, Sequence
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

from designopt.reports import EXTENSIONS
from designopt.version import __version__

SPEC_NAME = "{name}"  # in the path of a report


class _Argument:
    """What `ArgumentParser.add_argument` takes."""

    def __init__(self, name: str, **settings: Any) -> None:
        self.name, self.settings = name, settings


class _Command(NamedTuple):
    name: str
    function: str  # "module:function" in this package
    summary: str
    arguments: Sequence[_Argument] = ()

    def run(self, options: Namespace) -> Any:
        module, _, function = self.function.partition(":")
        return getattr(import_module(f"designopt.cli.{module}"), function)(options)


class _Group(NamedTuple):
    """Commands under one word, as in `designopt rules list`."""

    name: str
    summary: str
    commands: Sequence[_Command]


def _seconds(text: str) -> float:
    try:
        seconds = float(text.removesuffix("s"))
    except ValueError:
        seconds = math.nan
    if not 0 <= seconds < math.inf:
        raise ArgumentTypeError("give a number of seconds, such as 30")
    return seconds


def _output(flag: str, summary: str, **settings: Any) -> _Argument:
    return _Argument(flag, type=Path, metavar="FILE", help=summary, **settings)


_SPEC = _Argument("spec", type=Path, metavar="SPEC", help="a plant spec in TOML, YAML or JSON")
_SPECS = _Argument("specs", nargs="+", type=Path, metavar="SPEC", help="plant specs, or folders of them")
_PLANT_FLAGS = (
    _Argument("--format", type=str.lower, choices=("text", "json"), default="text"),
    _output("--report", f"{', '.join(EXTENSIONS[:-1])} or {EXTENSIONS[-1]}; repeatable", action="append", default=[]),
    _Argument("--rules", action="append", metavar="PACK", help="replaces the spec's packs; repeatable"),
)

_COMMANDS: Sequence[_Command | _Group] = (
    _Command(
        "check", "plants:check", "judge the tanks in a spec against its rules and targets", [_SPECS, *_PLANT_FLAGS]
    ),
    _Command(
        "optimize",
        "plants:optimize",
        "choose new tanks",
        [
            _SPEC,
            *_PLANT_FLAGS,
            _output("--save", "write the design as a spec that check passes"),
            _Argument("--time-limit", type=_seconds, metavar="SECONDS", help="then give the best design so far"),
            _output("--lp", "write the model as an .lp file"),
            _Argument("--no-explain", action="store_true", help="leave out alternatives and sensitivities"),
        ],
    ),
    _Command(
        "capacity",
        "plants:capacity",
        "find the flow that the tanks are good for, and what limits it",
        [_SPEC, *_PLANT_FLAGS],
    ),
    _Command(
        "simulate",
        "plants:simulate",
        "run a clarifier through a flow record",
        [_SPEC, *_PLANT_FLAGS, _output("--series", "write the results against time as a .csv table")],
    ),
    _Command(
        "sweep",
        "sweep:sweep",
        "vary one or two keys, and tabulate and chart the verdict",
        [
            _SPEC,
            _Argument(
                "--vary",
                action="append",
                default=[],
                metavar="KEY[=FROM..TO]",
                help='flow, svi, mlss, temperature or tanks, as in "svi=80..200 mL/g"; once or twice',
            ),
            _Argument("--points", type=int, default=11, metavar="N", help="values of each key; default: 11"),
            _Argument("--stage", metavar="NAME", help="vary and judge this stage alone"),
            *_PLANT_FLAGS,
            _output("--table", "write every point as a .csv table"),
        ],
    ),
    _Command(
        "serve",
        "serve:serve",
        "open the page in a browser",
        [
            _Argument("spec", nargs="?", type=Path, metavar="SPEC", help="a plant spec to start from"),
            _Argument("--port", type=int, metavar="N", help="0 for any free one"),
            _Argument("--no-browser", action="store_true", help="only print the address"),
        ],
    ),
    _Group(
        "rules",
        "list packs, explain rules, run a pack's own cases",
        [
            _Command(
                "list",
                "rules:list_packs",
                "list the bundled packs, or find those of a place or a kind of water",
                [
                    _Argument("words", nargs="*", metavar="WORD", help="such as texas, india or sewage"),
                    _Argument("--place", metavar="NAME", help="a country or a state"),
                    _Argument("--water", type=str.lower, choices=("drinking", "sewage")),
                ],
            ),
            _Command(
                "worksheet",
                "rules:worksheet",
                "write a sheet on which an engineer confirms a pack's limits",
                [_Argument("pack", metavar="PACK"), _output("file", "a new .xlsx or .csv file")],
            ),
            _Command("show", "rules:show", "explain a pack or a rule", [_Argument("pack", metavar="PACK[/RULE]")]),
            _Command(
                "test",
                "rules:test",
                "run the cases of packs; by default, of all the bundled ones",
                [_Argument("packs", nargs="*", metavar="PACK")],
            ),
        ],
    ),
    _Command(
        "init",
        "starting:init",
        "write a commented starter spec",
        [
            _output("file", "default: plant.toml", nargs="?", default=Path("plant.toml")),
            _Argument("--units", type=str.upper, choices=("SI", "US"), default="SI"),
        ],
    ),
    _Command(
        "schema",
        "starting:schema",
        "print the JSON Schema of specs or rule files",
        [_Argument("of", nargs="?", choices=("spec", "rules"), default="spec")],
    ),
)


def parser() -> ArgumentParser:
    """The parser of the whole command line. The options that it gives have the command's function as `run`."""
    root = ArgumentParser(
        prog="designopt",
        description="Checks settling tanks against design rules, and chooses the least-area tanks that meet them.",
        epilog="Exit 0: passes, or a design was found. 1: fails, is incomplete, or no design exists. 2: bad input.",
        allow_abbrev=False,
    )
    root.add_argument("--version", action="version", version=f"designopt {__version__}")
    _add_commands(root, "command", _COMMANDS)
    return root


def report_paths(reports: Iterable[Path], spec: Path) -> list[Path]:
    """The files that `--report` names for one spec, with its name in place of `{name}`."""
    return [Path(str(report).replace(SPEC_NAME, spec.stem)) for report in reports]


def _add_commands(parent: ArgumentParser, noun: str, commands: Sequence[_Command | _Group]) -> None:
    choices = parent.add_subparsers(title=f"{noun}s", metavar=noun.upper(), required=True)
    for command in commands:
        description = command.summary[0].upper() + command.summary[1:] + "."
        child = choices.add_parser(command.name, help=command.summary, description=description, allow_abbrev=False)
        if isinstance(command, _Group):
            _add_commands(child, "action", command.commands)
            continue
        child.set_defaults(run=command.run)
        for argument in command.arguments:
            child.add_argument(argument.name, **argument.settings)
