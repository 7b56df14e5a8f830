"""Data flows one way, and a check loads nothing heavy."""

import ast
import subprocess
import sys

from tests.plants import ROOT

LAYERS = [
    "units",
    "settling",
    "readers",
    "spec",
    "rules",
    "processes",
    "checker",
    "studies",
    "optimizer",
    "reports",
    "web",
    "cli",
]
PACKAGE = ROOT / "designopt"


def imports(path):
    tree = ast.parse(path.read_text(encoding="utf-8"))
    typing_only = [
        node for node in ast.walk(tree) if isinstance(node, ast.If) and "TYPE_CHECKING" in ast.dump(node.test)
    ]
    skipped = {inner for node in typing_only for inner in ast.walk(node)}
    for node in set(ast.walk(tree)) - skipped:
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def rank(name):
    return LAYERS.index(name) if name in LAYERS else -1


def test_each_layer_imports_only_from_those_before_it():
    upward = [
        f"{path.relative_to(ROOT)} imports {name}"
        for path in PACKAGE.rglob("*.py")
        for name in imports(path)
        if path.name != "__main__.py"
        and name.startswith("designopt.")
        and rank(name.split(".")[1]) > rank(path.relative_to(PACKAGE).parts[0])
    ]
    assert upward == []


def test_one_module_imports_pyomo():
    assert len({path for path in PACKAGE.rglob("*.py") for name in imports(path) if name.startswith("pyomo")}) == 1


def test_a_check_loads_no_heavy_library():
    heavy = "pyomo", "highspy", "scipy", "matplotlib", "jinja2", "rich", "openpyxl", "yaml", "typst", "ezdxf"
    code = (
        "import sys; from designopt.cli import main; main(['check', 'examples/existing-plant.toml']);"
        f"print([name for name in {heavy} if name in sys.modules])"
    )
    done = subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, encoding="utf-8", check=True)
    assert done.stdout.startswith("FAIL")
    assert done.stdout.endswith("[]\n")
