"""Random formulas mean what they say, and malformed text gets a refusal and nothing else."""

import math
import operator
import random
import re

import numpy as np
import pytest
from scipy import special

import lifetest_core as lt
from lifetest_core.autodiff import quiet, variable
from lifetest_core.families.formula import algebra, calculus, grammar
from lifetest_core.families.formula.evaluation import Evaluator
from lifetest_core.families.formula.grammar import TypoError, parsed
from lifetest_core.families.formula.ready import READY
from lifetest_core.families.formula.typeset import latex

VALUES = {"t": 0.83, "a": 1.37, "b_2": 0.61, "mu": -0.45}
OPERATORS = {"+": (1, operator.add), "-": (1, operator.sub), "*": (2, operator.mul), "/": (2, operator.truediv)}
OPERATORS |= {"^": (4, math.pow), "**": (4, math.pow)}
FUNCTIONS = {name: getattr(math, name, None) for name in grammar.FUNCTIONS} | {"ln": math.log, "Phi": special.ndtr}


def moderate(value):
    if not 1e-4 < abs(value) < 100:
        raise ArithmeticError
    return value


def random_formula(rng, depth):
    """Text with no more brackets than it needs, its value by plain arithmetic, and how tightly it binds."""
    if not depth or rng.random() < 0.15:
        word = rng.choice([*VALUES, "t", "t", "1", "1", "2", "3", ".5", "2.5e-1"])
        return word, VALUES[word] if word in VALUES else float(word), 5
    text, value, binding = random_formula(rng, depth - 1)
    if (draw := rng.random()) < 0.3:
        name = rng.choice([*FUNCTIONS, "exp", "exp", "ln"])
        return f"{name}({text})", moderate(FUNCTIONS[name](value)), 5
    if draw < 0.4:
        return f"-{text}" if binding >= 3 else f"-({text})", -value, 3
    symbol, (other, other_value, other_binding) = rng.choice(list(OPERATORS)), random_formula(rng, depth - 1)
    own, operation = OPERATORS[symbol]
    if own == 4 and value < 0 and other not in "123":
        raise ValueError
    left = text if binding >= own + (own == 4) else f"({text})"
    right = other if other_binding >= min(own + 1, 3) else f"[{other}]"
    return left + rng.choice(["", " "]) + symbol + right, moderate(operation(value, other_value)), own


def random_formulas(count):
    rng, found = random.Random(0), []
    while len(found) < count:
        try:
            found.append(random_formula(rng, rng.randint(2, 5))[:2])
        except (ArithmeticError, ValueError):
            continue
    return found


@quiet
def test_random_formulas_have_the_value_and_the_slopes_of_plain_arithmetic():
    a, b, mu = (algebra.Node("parameter", constant=index) for index in range(3))
    names = {"t": algebra.exp(algebra.S), "a": algebra.exp(a), "b_2": algebra.exp(b), "mu": mu}
    s, *working = np.array([*np.log([VALUES["t"], VALUES["a"], VALUES["b_2"]]), VALUES["mu"]])
    for text, expected in random_formulas(800):
        node = calculus.expression(parsed(text), names)
        evaluate = Evaluator(3, node, calculus.slope(node), algebra.log(node * math.copysign(1, expected)))
        value, slope, log_size = evaluate(s, working)
        assert (value, log_size) == pytest.approx((expected, math.log(abs(expected))), rel=1e-8, abs=1e-9), text
        assert algebra.sign(node) * expected >= 0, text
        if node.timed:
            jet, (up, down) = evaluate(variable(s, 0), working)[0], (evaluate(s + d, working) for d in (1e-7, -1e-7))
            assert (slope, jet.first[0]) == pytest.approx(((up[0] - down[0]) / 2e-7,) * 2, rel=1e-4, abs=1e-5), text
            assert jet.second.get((0, 0), 0) == pytest.approx((up[1] - down[1]) / 2e-7, rel=1e-4, abs=1e-4), text


def test_typeset_formulas_are_balanced_and_use_only_known_commands():
    known = {"left", "right", "frac", "sqrt", "cdot", "times", "mu", "operatorname", "arctan", *grammar.FUNCTIONS}
    for text, _ in random_formulas(300):
        written = latex(parsed(text))
        assert written.count("{") == written.count("}") and written.count(r"\left") == written.count(r"\right")
        assert set(re.findall(r"\\([A-Za-z]+)", written)) <= known


@pytest.mark.parametrize(
    ("text", "written"),
    [
        ("(1 + t^alpha)^-beta", r"\left(1 + t^{{\alpha}}\right)^{-{\beta}}"),
        ("a - (b - t)", r"a - \left(b - t\right)"),
        ("a/b*t/(1 + λ2)", r"\frac{a\,t}{b\,\left(1 + {\lambda}_{2}\right)}"),
        ("(t^a)^b*2e-3", r"\left(t^{a}\right)^{b} \cdot 2 \times 10^{-3}"),
        ("e^(−input_a_b·t)", r"\exp\left(-\text{input}_{\text{a\_b}}\,t\right)"),
    ],
)
def test_typesetting(text, written):
    assert latex(parsed(text)) == written


@pytest.mark.parametrize(
    ("text", "position", "words"),
    [
        ("exp(-a*t", 9, "'(' at position 4 needs its ')'"),
        ("exp(-a*t))", 10, "closes no bracket"),
        ("exp[-a*t)", 9, "needs its ']'"),
        ("exp(-2t)", 7, "operator is missing"),
        ("exp(-a*)", 8, "a number, a name or a bracket"),
        ("epx(-a*t)", 1, "epx is not a function"),
        ("exp -a*t", 5, "needs brackets"),
        ("exp(-0,5*a*t)", 7, "decimals with a point"),
        ("R = exp(-a*t)", 3, "right-hand side"),
        ("t.real", 2, "no meaning"),
        ("__import__('os')", 1, "no meaning"),
        ("exp(-1e999*a*t)", 6, "too large"),
        ("e^(-e*t)", 5, "cannot be a parameter too"),
        ("exp(-factor*t)", 6, "stress models"),
        ("a" * 21 + "*t", 1, "at most 20"),
        ("(" * 200 + "t" + ")" * 200, 21, "nested"),
        ("-" * 400 + "t", 21, "nested"),
        ("t^" * 200 + "t", 41, "nested"),
        ("", 1, "it ends"),
    ],
    ids=lambda value: str(value)[:16],
)
def test_a_typo_gets_its_position(text, position, words):
    with pytest.raises(TypoError, match=f"position {position} of the formula: .*{re.escape(words)}"):
        lt.Formula(text)


def test_limits():
    with pytest.raises(lt.DataError, match="at most 500 characters"):
        lt.Formula("exp(-a*t)" + " " * 500)
    with pytest.raises(lt.DataError, match="from 1 to 8 parameters, and this one has 9"):
        lt.Formula("+".join("abcdfghijt"))
    assert lt.Formula(cumulative_hazard="ln(1+" * 19 + "a*t" + ")" * 18 + "+t)").family.parameters
    assert lt.Formula(cumulative_hazard="a*t" + "+t" * 248).family.parameters


def test_mangled_text_is_refused_or_is_a_distribution():
    rng, outcomes = random.Random(1), []
    texts = [text for arguments in READY.values() for name, text in arguments.items() if name != "title"]
    for _ in range(500):
        letters = list(rng.choice(texts))
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(letters))
            letters[at : at + rng.randint(0, 2)] = rng.choice(
                ["", *"()+-*/^.019te_ $\\'\n\0é٣", "9^9^9", "/0", "ln(0)"]
            )
        text = "".join(letters)
        try:
            outcomes.append(bool(lt.Formula(**{rng.choice(["reliability", "cdf"]): text})))
        except TypoError as typo:
            assert 1 <= typo.position <= len(text) + 1
        except lt.DataError:
            outcomes.append(False)
    assert 5 < sum(outcomes) < len(outcomes) < 400
