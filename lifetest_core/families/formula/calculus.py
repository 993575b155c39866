"""A syntax tree as an expression, and the slope of an expression in s = ln t, from which the hazard follows."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from functools import lru_cache

from lifetest_core.families.formula.algebra import ONE, ZERO, Node, call, exp, log, number, power, product, total
from lifetest_core.families.formula.grammar import Syntax


def _normal_cdf(x: Node) -> Node:
    return exp(call("log_normal_cdf", x))


_FUNCTIONS: dict[str, Callable[[Node], Node]] = {
    "exp": exp,
    "ln": log,
    "log": log,
    "sqrt": lambda x: power(x, number(0.5)),
    "expm1": lambda x: exp(x) - 1,
    "log1p": lambda x: log(x + 1),
    "Phi": _normal_cdf,
    "erf": lambda x: ONE - _normal_cdf(x * -math.sqrt(2)) * 2,
    "sin": lambda x: call("sin", x),
    "cos": lambda x: call("cos", x),
    "tan": lambda x: call("sin", x) / call("cos", x),
    "atan": lambda x: call("atan", x),
    "sinh": lambda x: exp(x) * (ONE - exp(x * -2)) * 0.5,
    "cosh": lambda x: (exp(x) + exp(-x)) * 0.5,
    "tanh": lambda x: ONE - number(2) / (exp(x * 2) + 1),
}


def expression(tree: Syntax, names: Mapping[str, Node]) -> Node:
    parts = [expression(part, names) for part in tree.parts]
    match tree.kind:
        case "number":
            return number(float(tree.text))
        case "name":
            return number(math.pi) if tree.text == "pi" else names[tree.text]
        case "call":
            return _FUNCTIONS[tree.text](*parts)
        case "negative":
            return -parts[0]
        case "power":
            return power(*parts)
    signed = zip(parts, (1 if operator in "+*" else -1 for operator in tree.text), strict=True)
    return total(signed) if tree.kind == "sum" else product(signed)


def _excess(x: Node) -> Node:
    return call("log_hazard_over_cdf", x)


# Of the function's argument x and its value y. Each is written so that its logarithm does not cancel.
_SLOPES: dict[str, Callable[[Node, Node], Node]] = {
    "exp": lambda x, y: y,
    "log": lambda x, y: ONE / x,
    "log1p": lambda x, y: exp(-y),
    "softplus": lambda x, y: exp(-call("softplus", -x)),
    "log_softplus": lambda x, y: exp(-_excess(y)),
    "log1mexp": lambda x, y: exp(-x - y),
    "log_extreme_cdf": lambda x, y: exp(_excess(x) - exp(x)),
    "log_reversed_hazard": lambda x, y: -exp(_excess(x) - _excess(y)),
    "log_normal_cdf": lambda x, y: exp(x * x * -0.5 - y) * (2 * math.pi) ** -0.5,
    "sin": lambda x, y: call("cos", x),
    "cos": lambda x, y: -call("sin", x),
    "atan": lambda x, y: ONE / (x * x + 1),
}


@lru_cache(20_000)
def slope(node: Node) -> Node:
    """The derivative in s."""
    if not node.timed:
        return ZERO
    match node.kind:
        case "s":
            return ONE
        case "sum":
            return total((slope(part), weight) for part, weight in node.pairs)
        case "product":
            return total(
                (product([(slope(part), 1), *((other, n - (other == part)) for other, n in node.pairs)]), own)
                for part, own in node.pairs
            )
        case "log_size":
            return slope(node.parts[0]) / node.parts[0]
        case "logaddexp":
            a, b = node.parts
            return slope(a) * exp(-call("softplus", b - a)) + slope(b) * exp(-call("softplus", a - b))
    return _SLOPES[node.kind](node.parts[0], node) * slope(node.parts[0])
