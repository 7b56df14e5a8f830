"""The sheets of inputs and of working, from which every other formula of the workbook draws."""

import re
from collections.abc import Sequence

from designopt.checker.arithmetic import Arithmetic
from designopt.checker.variables import Variable, follows
from designopt.reports.content.context import Context
from designopt.reports.content.workbook.formulas import CHANGED, LiveCell, in_si, live, shown, si_name, to_si
from designopt.reports.document import Cell, Column, Table
from designopt.rules.catalogue import BUILT_IN
from designopt.rules.expression import Named
from designopt.rules.operating_point import OperatingPoint
from designopt.rules.quantity import Expression
from designopt.units import Kind, kinds, pretty

INPUTS, WORKING = "Live inputs", "Live working"
_PEAK_FLOW = re.compile(r"(max|peak)_[a-z0-9]+_flow(_s\d+)?$")


def worked(context: Context, cell: Cell, formula: Expression | None, kind: Kind) -> Cell:
    """The cell with its formula, in the spec's units; as it is where there is none."""
    if formula is None or cell.number is None:
        return cell
    return live(cell, shown(in_si(formula, 2), kind, context.system), follows=follows(formula))


def worked_quantity(context: Context, arithmetic: Arithmetic, cell: Cell, name: str, at: OperatingPoint) -> Cell:
    """As `worked`, for a built-in quantity."""
    return worked(context, cell, arithmetic.formula(Named(BUILT_IN[name]), at), BUILT_IN[name].kind)


def inputs_sheet(context: Context, arithmetic: Arithmetic) -> Table:
    """A named cell for each input, beside the value that was checked. The last row says whether any differs."""
    inputs = [variable for variable in arithmetic.variables if variable.role == "input"]
    order = {stage.name: number for number, stage in enumerate(context.plant.stages)}
    inputs.sort(key=lambda variable: order.get(variable.stage, -1))
    rows = []
    for row, variable in enumerate(inputs, 2):
        value, name = context.cell(variable.value, variable.kind), variable.name
        rows.append(
            [
                *_labels(variable),
                LiveCell(value.text, number=value.number, unit=value.unit, name=name, is_input=True),
                Cell(value.unit),
                Cell(name),
                value,
                live(Cell("no"), f'IF(ISNUMBER({name}),IF({name}=G{row},"no","yes"),"yes")'),
                live(_si(variable), _usable_in_si(context, variable, inputs), name=si_name(variable)),
            ]
        )
    count = live(Cell("0", number=0), f'{len(inputs)}-COUNTIF(H2:H{len(inputs) + 1},"no")', name=CHANGED)
    rows.append([Cell(), Cell("Inputs changed", style="strong"), Cell(), count, Cell(), Cell(CHANGED), *[Cell()] * 3])
    titles = ("Stage", "Input", "Tanks", "Value", "Unit", "Name", "As checked", "Changed", "In SI")
    return Table(INPUTS, [Column(title) for title in titles], rows)


def _usable_in_si(context: Context, variable: Variable, inputs: Sequence[Variable]) -> str:
    """An input in SI, or #N/A where `check` would refuse it. A blank flow would count as zero, and pass every limit."""
    name, tests = variable.name, []
    if variable.kind is not kinds.TEMPERATURE and variable.value >= 0:
        tests.append(f"{name}>0" if variable.value > 0 else f"{name}>=0")
    if variable.kind is kinds.COUNT:
        tests.append(f"{name}=INT({name})")
    if variable.kind is kinds.FRACTION and variable.value <= 1:
        tests.append(f"{name}<=100")
    if name.startswith("peak_factor"):
        tests.append(f"{name}>=1")
    if _PEAK_FLOW.match(name):
        averages = (one for one in inputs if one.stage == variable.stage and one.name.startswith("average_flow"))
        tests += [f"{name}>={average.name}" for average in averages if variable.value >= average.value]
    usable = f"IF(ISNUMBER({name}),AND({','.join(tests)}),FALSE)" if tests else f"ISNUMBER({name})"
    return f"IF({usable},{to_si(name, variable.kind, context.system)},NA())"


def working_sheet(context: Context, arithmetic: Arithmetic) -> Table:
    """A row for each quantity: its formula in words, and in SI as the sheet works it out."""
    order = {stage.name: number for number, stage in enumerate(context.plant.stages)}
    rows = []
    for variable in sorted(arithmetic.variables, key=lambda variable: order.get(variable.stage, -1)):
        if variable.role == "input":
            continue
        name, formula = si_name(variable), in_si(variable.formula) if variable.formula else ""
        rows.append(
            [
                *_labels(variable),
                worked(context, context.cell(variable.value, variable.kind), variable, variable.kind),
                Cell(pretty(variable.kind.unit(context.system))),
                Cell(variable.declared),
                live(_si(variable), formula, follows=variable.follows, name=name),
                Cell(name),
                Cell("yes")
                if variable.follows
                else fixed_mark("fixed" if variable.role == "fixed" else "partly fixed"),
            ]
        )
    titles = ("Stage", "Quantity", "Basis", "Value", "Unit", "Formula", "In SI", "Name", "Follows the inputs")
    return Table(WORKING, [Column(title) for title in titles], rows)


def fixed_mark(words: str) -> LiveCell:
    """Marks a row that no formula keeps true, and says that it is stale once an input is changed."""
    return live(Cell(words), f'IF({CHANGED},"{words}: stale","{words}")')


def _labels(variable: Variable) -> list[Cell]:
    return [Cell(variable.stage), Cell(variable.title), Cell(variable.basis)]


def _si(variable: Variable) -> Cell:
    return Cell(f"{variable.value:.6g}", number=variable.value)
