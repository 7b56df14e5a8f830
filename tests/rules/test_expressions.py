import math
import random

import pytest

import designopt
from designopt.processes import BUILT_IN
from designopt.rules.parser import parse
from tests.plants import findings, long_tanks, plant, rule, stage


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("length / width", 5),
        ("length / width / 2", 2.5),
        ("(length - width - depth) / [1 m]", 20),
        ("(length - (width - depth)) / [100 cm]", 28),
        ("2 + 3 * length / width", 17),
        ("-depth^2 / area + 1", 1 - 16 / 180),
        ("sqrt(area) / depth", math.sqrt(180) / 4),
        ("volume^(1/3) / depth", 720 ** (1 / 3) / 4),
        ("width**2 * depth^-2", 2.25),
        ("max(depth, width, [10 ft]) / min(length, [50 ft])", 6 / 15.24),
        ("ln(exp(count)) × pi", 2 * math.pi),
    ],
)
def test_arithmetic(tmp_path, formula, expected):
    result = designopt.check(plant(tmp_path, [rule("r", formula, max=100)], stage(long_tanks(2, 30, 6))))
    assert findings(result)["r"].value == pytest.approx(expected)


@pytest.mark.parametrize(
    "formula",
    [
        "depth.__class__",
        "__import__('os')",
        "depth + area",
        "depth + 1",
        "exp(depth)",
        "depth^width",
        "depth^9^9",
        "depth^1e999",
        "(depth",
        "depth width",
        "min(depth)",
        "1,200 * depth",
        "[3 furlongs] * depth",
        "",
        "(" * 500 + "depth" + ")" * 500,
        "+".join(["count"] * 300),
    ],
    ids=lambda formula: formula[:20],
)
def test_what_is_not_arithmetic_is_refused(formula):
    with pytest.raises(ValueError, match=r"\w"):
        parse(formula, BUILT_IN)


@pytest.mark.parametrize(
    ("formula", "trend"),
    [
        ("overflow_rate * mlss", 1),
        ("detention_time", -1),
        ("1 / detention_time", 1),
        ("depth", 0),
        ("overflow_rate * detention_time", None),
        ("(depth - width) * overflow_rate", None),
    ],
)
def test_how_a_formula_moves_with_flow(formula, trend):
    assert parse(formula, BUILT_IN).trend == trend


def test_fuzz_finds_only_clean_errors_and_printed_formulas_mean_the_same():
    pieces = [*"+-*/^()[],. ", "depth", "count", "count", "2", "1e999", "0", "min(", "sqrt(", "é", "**", "/0", "\0"]
    generator, parsed = random.Random(1), 0
    for _ in range(20_000):
        try:
            expression = parse("".join(generator.choices(pieces, k=generator.randint(1, 7))), BUILT_IN)
        except ValueError as error:
            assert type(error).__name__ in ("ExpressionError", "UnitError", "AmbiguousNumber")
        else:
            parsed += 1
            assert parse(str(expression).replace("²", "^2"), BUILT_IN).dimension == expression.dimension
    assert parsed > 300
