"""Exact first and second derivatives, by forward differentiation on arrays.

A formula written with these functions gives plain values for arrays, and values with derivatives for `Jet`s.
Derivatives are sparse and keep their smallest shape, so a term that does not vary by row costs nothing per row.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import reduce
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from scipy import special

Value: TypeAlias = Any  # a float, an array or a Jet

# Overflow and 0 * inf are expected far from a maximum; callers test their results for being finite.
quiet = np.errstate(all="ignore")

IMPOSSIBLE = -1e100  # as a logarithm: finite, so that a count of zero times it is zero
_ONE = 1.0
LARGEST_EXPONENT = 340.0  # the square of its exponential is still finite
_STEP = 1e-4


class Derivatives(NamedTuple):
    """Of the shapes (...), (..., parameters) and (..., parameters, parameters)."""

    value: np.ndarray
    gradient: np.ndarray
    hessian: np.ndarray


def _times(a: Any, b: Any) -> Any:
    return b if a is _ONE else a if b is _ONE else a * b


def _add(total: dict[Any, Any], key: Any, term: Any) -> None:
    total[key] = total[key] + term if key in total else term


def _summed(a: dict[Any, Any], b: dict[Any, Any]) -> dict[Any, Any]:
    return {**a, **{key: a[key] + term if key in a else term for key, term in b.items()}}


def _less(a: dict[Any, Any], b: dict[Any, Any]) -> dict[Any, Any]:
    return {**a, **{key: a[key] - term if key in a else -term for key, term in b.items()}}


def _scaled(terms: dict[Any, Any], factor: Any) -> dict[Any, Any]:
    return {key: factor if term is _ONE else term * factor for key, term in terms.items()}


def _add_cross(second: dict[tuple[int, int], Any], a: dict[int, Any], b: dict[int, Any]) -> None:
    for i, left in a.items():
        for j, right in b.items():
            term = _times(left, right)
            _add(second, (i, j) if i < j else (j, i), 2 * term if i == j else term)


class Jet:
    """A value with its derivatives: `first[i]`, and `second[i, j]` for i <= j."""

    __slots__ = ("first", "second", "value")
    __array_ufunc__ = None

    def __init__(self, value: Any, first: dict[int, Any], second: dict[tuple[int, int], Any]) -> None:
        self.value, self.first, self.second = value, first, second

    def __add__(self, other: Value) -> Jet:
        if type(other) is Jet:
            return Jet(self.value + other.value, _summed(self.first, other.first), _summed(self.second, other.second))
        return Jet(self.value + other, self.first, self.second)

    def __sub__(self, other: Value) -> Jet:
        if type(other) is Jet:
            return Jet(self.value - other.value, _less(self.first, other.first), _less(self.second, other.second))
        return Jet(self.value - other, self.first, self.second)

    def __rsub__(self, other: Value) -> Jet:
        return Jet(other - self.value, _less({}, self.first), _less({}, self.second))

    def __neg__(self) -> Jet:
        return Jet(-self.value, _less({}, self.first), _less({}, self.second))

    def __mul__(self, other: Value) -> Jet:
        if type(other) is not Jet:
            return Jet(self.value * other, _scaled(self.first, other), _scaled(self.second, other))
        first = _summed(_scaled(self.first, other.value), _scaled(other.first, self.value))
        second = _summed(_scaled(self.second, other.value), _scaled(other.second, self.value))
        _add_cross(second, self.first, other.first)
        return Jet(self.value * other.value, first, second)

    __radd__ = __add__
    __rmul__ = __mul__

    def through(self, value: Any, slope: Any, curvature: Any) -> Jet:
        """The chain rule, for a function with this value, slope and curvature here."""
        first, second = _scaled(self.first, slope), _scaled(self.second, slope)
        bent = first if curvature is slope else _scaled(self.first, curvature)
        for i, left in bent.items():
            for j, right in self.first.items():
                if i <= j:
                    _add(second, (i, j), _times(left, right))
        return Jet(value, first, second)


def variable(value: Any, index: int) -> Jet:
    return Jet(value, {index: _ONE}, {})


def lifted(x: Value) -> Jet:
    return x if type(x) is Jet else Jet(x, {}, {})


def value_of(x: Value) -> Any:
    return x.value if type(x) is Jet else x


def dense(x: Value, shape: tuple[int, ...], size: int) -> Derivatives:
    """The value, gradient and Hessian as full arrays, with `shape` as their leading axes."""
    jet = lifted(x)
    value, gradient, hessian = np.empty(shape), np.zeros((*shape, size)), np.zeros((*shape, size, size))
    value[...] = jet.value
    for i, term in jet.first.items():
        gradient[..., i] = term
    for (i, j), term in jet.second.items():
        hessian[..., i, j] = hessian[..., j, i] = term
    return Derivatives(value, gradient, hessian)


def exp(x: Value) -> Value:
    """Capped near 1e147, so that an impossible row times a count of zero is zero."""
    value = np.exp(np.minimum(value_of(x), LARGEST_EXPONENT))
    return x.through(value, value, value) if type(x) is Jet else value


def log(x: Value) -> Value:
    if type(x) is not Jet:
        return np.log(x)
    slope = 1 / x.value
    return x.through(np.log(x.value), slope, -slope * slope)


def expm1(x: Value) -> Value:
    value = np.expm1(value_of(x))
    return x.through(value, value + 1, value + 1) if type(x) is Jet else value


def log1p(x: Value) -> Value:
    slope = 1 / (1 + value_of(x))
    return x.through(np.log1p(x.value), slope, -slope * slope) if type(x) is Jet else np.log1p(x)


def logsumexp(terms: Sequence[Value]) -> Value:
    """ln of the sum of the exponentials."""
    peak = reduce(np.maximum, map(value_of, terms))
    parts = [exp(term - peak) for term in terms]
    return log(sum(parts[1:], parts[0])) + peak


def sqrt(x: Value) -> Value:
    value = np.sqrt(value_of(x))
    return x.through(value, 0.5 / value, -0.25 / (value * x.value)) if type(x) is Jet else value


def power(x: Value, n: float) -> Value:
    """To a whole power, so that x may be negative."""
    z = np.asarray(value_of(x), dtype=float)
    return x.through(z**n, n * z ** (n - 1), n * (n - 1) * z ** (n - 2)) if type(x) is Jet else z**n


def sin(x: Value) -> Value:
    value = np.sin(value_of(x))
    return x.through(value, np.cos(x.value), -value) if type(x) is Jet else value


def cos(x: Value) -> Value:
    value = np.cos(value_of(x))
    return x.through(value, -np.sin(x.value), -value) if type(x) is Jet else value


def arctan(x: Value) -> Value:
    if type(x) is not Jet:
        return np.arctan(x)
    slope = 1 / (1 + x.value * x.value)
    return x.through(np.arctan(x.value), slope, -2 * x.value * slope * slope)


def softplus(x: Value) -> Value:
    """ln(1 + e^x)."""
    z = value_of(x)
    odds = np.exp(np.minimum(z, 40.0))
    value = np.maximum(np.log1p(odds), z)
    if type(x) is not Jet:
        return value
    rest = 1 / (1 + odds)
    slope = odds * rest
    return x.through(value, slope, slope * rest)


def log1mexp(x: Value) -> Value:
    """ln(1 - e^-x), accurate for small and large x."""
    u = value_of(x)
    value = np.where(u < 0.69, np.log(-np.expm1(-u)), np.log1p(-np.exp(-u)))
    if type(x) is not Jet:
        return value
    slope = 1 / np.expm1(u)
    return x.through(value, slope, -slope * (1 + slope))


def log_extreme_cdf(x: Value) -> Value:
    """ln(1 - exp(-e^x)), accurate where e^x underflows."""
    z = value_of(x)
    u = np.exp(np.clip(z, -40.0, 7.0))
    value = np.where(z < -40, z, log1mexp(u))
    if type(x) is not Jet:
        return value
    slope = u / np.expm1(u)
    return x.through(value, slope, slope * (1 - slope - u))


def log_normal_cdf(x: Value) -> Value:
    z = value_of(x)
    value = special.log_ndtr(z)
    if type(x) is not Jet:
        return value
    slope = np.sqrt(2 / np.pi) / special.erfcx(-z * np.sqrt(0.5))
    return x.through(value, slope, -slope * (z + slope))


def log_gamma(x: Value) -> Value:
    if type(x) is not Jet:
        return special.gammaln(x)
    return x.through(special.gammaln(x.value), special.psi(x.value), special.zeta(2, x.value))


def where(condition: Any, yes: Value, no: Value) -> Value:
    if type(yes) is not Jet and type(no) is not Jet:
        return np.where(condition, yes, no)

    def chosen(a: dict[Any, Any], b: dict[Any, Any]) -> dict[Any, Any]:
        return {key: np.where(condition, a.get(key, 0.0), b.get(key, 0.0)) for key in a | b}

    a, b = lifted(yes), lifted(no)
    return Jet(np.where(condition, a.value, b.value), chosen(a.first, b.first), chosen(a.second, b.second))


def mapped(x: Value, change: Callable[[np.ndarray], np.ndarray]) -> Value:
    """A linear `change` applied to a value and to each of its derivatives."""
    if type(x) is not Jet:
        return change(x)
    return Jet(change(x.value), {i: change(d) for i, d in x.first.items()}, {i: change(d) for i, d in x.second.items()})


def differenced(function: Callable[..., Any], *arguments: Value) -> Value:
    """`function(*arguments)` with central differences, for a function that has no derivative formula.

    Scale the arguments so that the function bends over a distance of about 1.
    """
    point = [value_of(argument) for argument in arguments]
    centre = function(*point)
    varying = [n for n, argument in enumerate(arguments) if type(argument) is Jet]
    if not varying:
        return centre

    def both_ways(*moved: int) -> list[Any]:
        return [function(*(x + step if n in moved else x for n, x in enumerate(point))) for step in (_STEP, -_STEP)]

    result, curvature = Jet(centre, {}, {}), {}
    for n in varying:
        up, down = both_ways(n)
        curvature[n] = (up + down - 2 * centre) / _STEP**2
        result = result + arguments[n].through(0.0, (up - down) / (2 * _STEP), curvature[n])
        for m in varying[: varying.index(n)]:
            mixed = ((sum(both_ways(m, n)) - 2 * centre) / _STEP**2 - curvature[m] - curvature[n]) / 2
            _add_cross(result.second, _scaled(arguments[m].first, mixed), arguments[n].first)
    return result
