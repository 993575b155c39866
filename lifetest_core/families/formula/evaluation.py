"""Expressions worked out on arrays, with the derivatives of `autodiff`. A part that they share is worked out once."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import reduce
from operator import mul

import numpy as np

from lifetest_core import autodiff
from lifetest_core.autodiff import IMPOSSIBLE, LARGEST_EXPONENT, Value, log_extreme_cdf, softplus, value_of, where
from lifetest_core.families.formula.algebra import Node, call, total

ROUNDING = 1e-9


def replaced(where_true: np.ndarray, new: Value, old: Value) -> Value:
    """`where`, at no cost if there is nothing to replace."""
    return where(where_true, new, old) if where_true.any() else old


def _forgiving(function: Callable[[Value], Value], edge: float = 0.0) -> Callable[[Value], Value]:
    """A logarithm for which an argument that only rounding has put below its `edge` is at that edge."""

    def logarithm(x: Value) -> Value:
        value = np.asarray(value_of(x))
        return replaced((value <= edge) & (value > edge - ROUNDING), IMPOSSIBLE, function(x))

    return logarithm


def _log_softplus(x: Value) -> Value:
    return replaced(np.less(value_of(x), -36), x, autodiff.log(softplus(x)))


def _log_reversed_hazard(x: Value) -> Value:
    """ln(-ln F), where ln(-ln(1 - F)) is x."""
    return replaced(np.greater(value_of(x), 3.6), -autodiff.exp(x), autodiff.log(-log_extreme_cdf(x)))


_FUNCTIONS: dict[str, Callable[..., Value]] = {
    "exp": autodiff.exp,
    "expm1": lambda x: autodiff.expm1(replaced(np.greater(value_of(x), LARGEST_EXPONENT), LARGEST_EXPONENT, x)),
    "log": _forgiving(autodiff.log),
    "log1p": _forgiving(autodiff.log1p, -1.0),
    "log1mexp": _forgiving(autodiff.log1mexp),
    "log_size": lambda x, if_above, if_below: replaced(np.less(value_of(x), 0), if_below, if_above),
    "softplus": softplus,
    "logaddexp": lambda *terms: autodiff.logsumexp(terms),
    "log_softplus": _log_softplus,
    "log_extreme_cdf": log_extreme_cdf,
    "log_reversed_hazard": _log_reversed_hazard,
    "log_hazard_over_cdf": lambda x: replaced(np.less(value_of(x), -40), 0.0, x - log_extreme_cdf(x)),
    "log_normal_cdf": autodiff.log_normal_cdf,
    "sin": autodiff.sin,
    "cos": autodiff.cos,
    "atan": autodiff.arctan,
}


def _with_expm1(node: Node) -> Node:
    """A sum that holds e^x - 1 takes it in one step."""
    for part, weight in node.pairs if node.kind == "sum" else ():
        if part.kind == "exp" and weight == -node.constant:
            return total([(node + weight, 1), (part, -weight), (call("expm1", *part.parts), weight)])
    return node


def _operation(node: Node) -> Callable[..., Value]:
    def summed(*terms: Value) -> Value:
        found: Value = np.float64(node.constant) if node.constant or not terms else None
        for term, weight in zip(terms, node.numbers, strict=True):
            if found is not None and weight == -1:
                found = found - term
            else:
                term = term if weight == 1 else term * weight
                found = term if found is None else found + term
        return found

    def multiplied(*factors: Value) -> Value:
        return reduce(mul, (x if n == 1 else autodiff.power(x, n) for x, n in zip(factors, node.numbers, strict=True)))

    return summed if node.kind == "sum" else multiplied if node.kind == "product" else _FUNCTIONS[node.kind]


class Evaluator:
    """Call it with s and the working parameters, for the value of each of `expressions`."""

    def __init__(self, size: int, *expressions: Node) -> None:
        self._places = {Node("s"): 0} | {Node("parameter", constant=index): index + 1 for index in range(size)}
        self._steps: list[tuple[Callable[..., Value], list[int]]] = []
        self._results = [self._place(node) for node in expressions]

    def _place(self, node: Node) -> int:
        node = _with_expm1(node)
        if node not in self._places:
            self._steps.append((_operation(node), [self._place(part) for part in node.parts]))
            self._places[node] = len(self._places)
        return self._places[node]

    def __call__(self, s: Value, working: Sequence[Value]) -> list[Value]:
        values = [s, *working]
        for operation, places in self._steps:
            values.append(operation(*[values[place] for place in places]))
        return [values[place] for place in self._results]
