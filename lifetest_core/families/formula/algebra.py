"""Expressions in s = ln t and the working parameters, kept in a form that neither overflows nor cancels.

Whatever is positive is held as the exponential of its logarithm, and `log` rewrites ln(1 + x) and ln(1 - x) as
functions that are accurate at both ends. So 1 - (1 - x) is x before any number is worked out.
"""

from __future__ import annotations

from collections.abc import Iterable
from functools import lru_cache, reduce
from hashlib import blake2b

import numpy as np

_KEPT = 20_000
_SIGNS = {"exp": 1, "softplus": 1, "log_extreme_cdf": -1, "log_normal_cdf": -1, "log1mexp": -1}


class Node:
    """A sum is `constant` plus its `parts` times their `numbers`, and a product its `parts` to those whole powers.

    Any other `kind` is "s", a "parameter" whose index is `constant`, or a function of the parts. Equal nodes have the
    same `key`, which also puts terms in the same order in every process, and so rounds them alike.
    """

    __slots__ = ("constant", "key", "kind", "numbers", "parts", "timed")

    def __init__(
        self, kind: str, parts: tuple[Node, ...] = (), numbers: tuple[float, ...] = (), constant: float = 0.0
    ) -> None:
        self.kind, self.parts, self.numbers, self.constant = kind, parts, numbers, float(constant) + 0.0
        described = repr((kind, [part.key for part in parts], [float(n) for n in numbers], self.constant))
        self.key: bytes = blake2b(described.encode(), digest_size=16).digest()
        self.timed: bool = kind == "s" or any(part.timed for part in parts)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Node) and self.key == other.key

    def __hash__(self) -> int:
        return hash(self.key)

    def __add__(self, other: Node | float) -> Node:
        return total([(self, 1), (other if isinstance(other, Node) else number(other), 1)])

    def __sub__(self, other: Node | float) -> Node:
        return self + -other

    def __neg__(self) -> Node:
        return total([(self, -1)])

    def __mul__(self, other: Node | float) -> Node:
        return product([(self, 1), (other, 1)]) if isinstance(other, Node) else total([(self, other)])

    def __truediv__(self, other: Node) -> Node:
        return product([(self, 1), (other, -1)])

    @property
    def pairs(self) -> list[tuple[Node, float]]:
        return list(zip(self.parts, self.numbers, strict=True))

    @property
    def is_number(self) -> bool:
        return self.kind == "sum" and not self.parts


def number(value: float) -> Node:
    return Node("sum", constant=value)


S, ZERO, ONE = Node("s"), number(0), number(1)


def call(name: str, *arguments: Node) -> Node:
    return Node(name, arguments)


def _gathered(kind: str, found: dict[Node, float], constant: float = 0.0) -> Node:
    # What does not vary by row comes first, so that it is combined while it is small.
    parts = sorted((part for part, amount in found.items() if amount), key=lambda part: (part.timed, part.key))
    if len(parts) == 1 and found[parts[0]] == 1 and not constant:
        return parts[0]
    if not parts and kind == "product":
        return ONE
    return Node(kind, tuple(parts), tuple(found[part] for part in parts), constant)


def total(terms: Iterable[tuple[Node, float]]) -> Node:
    found: dict[Node, float] = {}
    constant = 0.0
    for term, weight in terms:
        constant += weight * term.constant if term.kind == "sum" else 0
        for part, own in term.pairs if term.kind == "sum" else [(term, 1)]:
            found[part] = found.get(part, 0) + weight * own
    return _gathered("sum", found, constant)


def product(factors: Iterable[tuple[Node, float]]) -> Node:
    found: dict[Node, float] = {}
    weight, exponents, waiting = np.float64(1), [], list(factors)
    while waiting:
        factor, power = waiting.pop()
        if not power:
            continue
        if factor.is_number:
            weight *= np.float64(factor.constant) ** power
        elif factor.kind == "sum" and len(factor.parts) == 1 and not factor.constant:
            waiting += [(number(factor.numbers[0]), power), (factor.parts[0], power)]
        elif factor.kind == "product":
            waiting += [(part, own * power) for part, own in factor.pairs]
        elif factor.kind == "exp":
            exponents.append((factor.parts[0], power))
        elif power != 1 and sign(factor) and factor.kind == "sum":
            weight *= float(sign(factor)) ** power
            exponents.append((log(factor * sign(factor)), power))
        else:
            found[factor] = found.get(factor, 0) + power
    if (merged := exp(total(exponents))).is_number:
        weight *= merged.constant
    else:
        found[merged] = 1
    return _gathered("product", found) * float(weight)


def exp(x: Node) -> Node:
    x = _shortest(x)
    return number(np.exp(x.constant)) if x.is_number else call("exp", x)


def power(base: Node, exponent: Node) -> Node:
    if exponent.is_number and exponent.constant % 1 == 0 and abs(exponent.constant) < 1000:
        return product([(base, exponent.constant)])
    return exp(exponent * log(base))


@lru_cache(_KEPT)
def sign(x: Node) -> int:
    """1 or -1 if it has that sign wherever it has a value, and otherwise 0."""
    if x.kind == "product":
        return int(np.prod([sign(part) if own % 2 else 1 for part, own in x.pairs]))
    if x.kind in ("log1p", "atan"):
        return sign(x.parts[0])
    if x.kind != "sum":
        return _SIGNS.get(x.kind, 0)
    own = (x.constant > 0) - (x.constant < 0)
    signs = {sign(part) * (1 if weight > 0 else -1) for part, weight in x.pairs} | ({own} - {0})
    if len(signs) == 1:
        return signs.pop()
    if len(x.parts) == 1 and x.parts[0].kind == "exp":  # as in 1 - e^y, where the sign of y may decide
        side = sign(x.parts[0].parts[0])
        if side * (abs(x.numbers[0]) - abs(x.constant)) >= 0:
            return -side * own
    return 0


def _shortest(x: Node) -> Node:
    """Cancels a term against the logarithm of a sum that holds it, as in z - ln(1 + e^z)."""
    for part, weight in x.pairs if x.kind == "sum" else ():
        if part.kind in ("softplus", "logaddexp"):
            a, b = (*part.parts, ZERO)[:2]
            for kept, other in ((a, b), (b, a)):
                tried = total([(x, 1), (part, -weight), (kept, weight), (call("softplus", other - kept), weight)])
                if tried.kind != "sum" or len(tried.parts) < len(x.parts):
                    return _shortest(tried) if len(x.parts) > 1 else x
    return x


@lru_cache(_KEPT)
def log(x: Node) -> Node:
    if x.is_number:
        return number(np.log(x.constant))
    if x.kind == "sum" and (x.constant or len(x.parts) > 1):
        return _log_of_sum(x)
    whole, weight = x.pairs[0] if x.kind == "sum" else (x, 1)
    logs, unknown, side = [(number(np.log(abs(weight))), 1.0)], {}, 1 if weight > 0 else -1
    for factor, own in whole.pairs if whole.kind == "product" else [(whole, 1)]:
        if sign(factor):
            logs.append((_log_of_size(factor), own))
            side *= sign(factor) if own % 2 else 1
        else:
            unknown[factor] = own
    rest = _gathered("product", unknown) * side
    if len(unknown) == 1 and (side > 0 or sum(unknown.values()) % 2):
        ((factor, own),) = unknown.items()
        signed = [_log_of_sum(factor * way) if factor.kind == "sum" else call("log", factor * way) for way in (1, -1)]
        logs.append((signed[side < 0] if own % 2 else call("log_size", factor, *signed), own))
    elif rest != ONE:
        logs.append((call("log", rest), 1))
    return _shortest(total(logs))


def _log_of_size(x: Node) -> Node:
    """ln |x| of a factor whose sign is known."""
    if x.kind == "exp":
        return x.parts[0]
    if x.kind == "sum":
        return log(x * sign(x))
    named = {"softplus": "log_softplus", "log_extreme_cdf": "log_reversed_hazard"}
    return call(named[x.kind], *x.parts) if x.kind in named else call("log", x * sign(x))


def _log_of_sum(x: Node) -> Node:
    terms = [part * weight for part, weight in x.pairs] + [number(x.constant)] * bool(x.constant)
    if not all(map(sign, terms)):
        if x.constant > 0:
            return call("log1p", (x - x.constant) * (1 / x.constant)) + np.log(x.constant)
        return call("log", x)
    added, taken = ([term * side for term in terms if sign(term) == side] for side in (1, -1))
    if not added:
        return call("log", x)
    if not taken:
        return _log_of_positive_terms(added)
    first = _log_of_positive_terms(added)
    return first + _log1mexp(_shortest(first - _log_of_positive_terms(taken)))


def _log_of_positive_terms(terms: list[Node]) -> Node:
    """A number among them comes last, so that ln(1 + x) keeps the digits of a small x."""

    def joined(a: Node, b: Node) -> Node:
        a, b = (b, a) if b.timed and not a.timed else (a, b)
        return call("logaddexp", a, b) if b.timed else b + call("softplus", a - b)

    return reduce(joined, map(log, terms))


def _log1mexp(x: Node) -> Node:
    """ln(1 - e^-x)."""
    inner = -x
    if inner.kind == "log_normal_cdf":
        return call(inner.kind, -inner.parts[0])
    if inner.kind == "log_extreme_cdf":
        return -exp(inner.parts[0])
    if x.kind == "softplus":
        return -call("softplus", -x.parts[0])
    return call("log_extreme_cdf", log(x)) if sign(x) > 0 else call("log1mexp", x)


def within(*roots: Node) -> list[Node]:
    """Every node of these expressions once, with parts before wholes."""
    found: dict[Node, None] = {}

    def visit(node: Node) -> None:
        if node not in found:
            for part in node.parts:
                visit(part)
            found[node] = None

    for root in roots:
        visit(root)
    return list(found)
