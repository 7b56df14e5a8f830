"""Data flows one way, nothing imports in a circle, and a check loads only what its spec uses."""

import ast
import graphlib
import re
import subprocess
import sys

from designopt import processes
from tests.plants import ROOT

LAYERS = "units settling readers spec rules processes checker studies optimizer reports web cli".split()  # noqa: SIM905
MODULES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for path in (ROOT / "designopt").rglob("*.py")
}
FRONT_DOORS = ("designopt", "designopt.__main__")  # they name the public API, which lives in every layer


def imports(module):
    """Every module that it imports anywhere, inside a function or only for its types."""
    for node in ast.walk(ast.parse(MODULES[module].read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            for alias in node.names:
                inner = f"{node.module}.{alias.name}"
                yield inner if inner in MODULES else node.module


GRAPH = {module: set(imports(module)) for module in MODULES if module not in FRONT_DOORS}


def rank(module):
    layer = module.split(".")[1]
    if layer == "charts":
        return 0  # an axis has a kind of unit
    return LAYERS.index(layer) if layer in LAYERS else -1


def test_each_layer_imports_only_from_those_before_it():
    upward = [
        f"{module} imports {other}"
        for module, others in GRAPH.items()
        for other in others
        if other.startswith("designopt.") and rank(other) > rank(module)
    ]
    assert upward == []


def test_no_modules_import_each_other_in_a_circle():
    order = list(graphlib.TopologicalSorter(GRAPH).static_order())  # raises CycleError, which names the circle
    assert set(GRAPH) <= set(order)


def test_the_checker_the_optimizer_and_the_reports_name_no_process():
    shared = {f"designopt.processes{name}" for name in ("", ".record", ".sheet", ".limits")}
    named = [
        f"{module} imports {other}"
        for module, others in GRAPH.items()
        if module.split(".")[1] in ("rules", "checker", "optimizer", "reports")
        for other in others
        if re.match(r"designopt\.(processes|settling|spec\.settling)\b", other) and other not in shared
    ]
    assert named == []


def test_every_listed_quantity_is_declared_by_a_process():
    declared = [quantity.name for process in processes.every_process() for quantity in process.quantities.own]
    assert set(declared) == set(processes.BUILT_IN)


def test_only_the_optimizers_model_imports_pyomo():
    users = [module for module, others in GRAPH.items() if any(other.startswith("pyomo") for other in others)]
    assert {module.rpartition(".")[0] for module in users} == {"designopt.optimizer.model"}


def test_a_check_loads_no_heavy_library_and_no_process_that_it_does_not_use():
    heavy = ["pyomo", "highspy", "scipy", "matplotlib", "jinja2", "rich", "openpyxl", "yaml", "typst", "ezdxf"]
    heavy += ["docx", "xlsxwriter", "flask", "starlette", "ruamel"]
    unused = [f"designopt.{layer}.{name}" for layer in ("processes", "spec") for name in ("flocculation", "hydraulics")]
    code = (
        "import sys; from designopt.cli import main; main(['check', 'examples/existing-plant.toml']);"
        f"print([name for name in {heavy + unused} if name in sys.modules])"
    )
    done = subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, encoding="utf-8", check=True)
    assert done.stdout.startswith("FAIL")
    assert done.stdout.endswith("[]\n")
