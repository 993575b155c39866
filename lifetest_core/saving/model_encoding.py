"""Specs (models, plans, priors, losses and targets) as plain JSON values, and as Python source.

A spec is written as {"kind": its class, **its fields}. Only the classes in `KINDS` are ever built.
"""

import math
from collections.abc import Mapping
from dataclasses import MISSING, fields
from typing import Any

import numpy as np

from lifetest_core import schemes
from lifetest_core.bayes import losses, priors
from lifetest_core.errors import DataError
from lifetest_core.families.formula.spec import Formula
from lifetest_core.models.life_stress_relations import LifeStress
from lifetest_core.models.model import Model
from lifetest_core.models.populations import Defective, Mixture, Modes, Threshold
from lifetest_core.models.stress_models import ConstantStress, Groups, StepStress
from lifetest_core.models.targets import AccelerationFactor, Hazard, Mean, Quantile, Reliability
from lifetest_core.schemes.scheme import Scheme

SCHEMES: dict[str, type[Scheme]] = {
    name: kind for name in schemes.__all__ if isinstance(kind := getattr(schemes, name), type)
}
_NAMESPACES: dict[str, list[Any]] = {
    "lt": [Model, Formula, Modes, Mixture, Defective, Threshold, ConstantStress, StepStress, Groups, LifeStress]
    + [Quantile, Reliability, Hazard, Mean, AccelerationFactor],
    "lt.schemes": list(SCHEMES.values()),
    "lt.priors": list(priors.KINDS.values()),
    "lt.losses": list(losses.KINDS.values()),
}
KINDS: dict[str, Any] = {kind.__name__: kind for kinds in _NAMESPACES.values() for kind in kinds}
_PATHS = {kind: f"{namespace}.{kind.__name__}" for namespace, kinds in _NAMESPACES.items() for kind in kinds}
_DEEPEST = 20


def encoded(value: Any) -> Any:
    """`value` as something that strict JSON can hold."""
    value = _builtin(value)
    if type(value) in _PATHS:
        return {"kind": type(value).__name__} | {name: encoded(part) for name, part in _arguments(value).items()}
    if isinstance(value, Mapping):
        if all(isinstance(key, str) and key != "kind" for key in value):
            return {key: encoded(part) for key, part in value.items()}
        return {"kind": "mapping", "items": [[encoded(key), encoded(part)] for key, part in value.items()]}
    if isinstance(value, list | tuple):
        return [encoded(part) for part in value]
    if isinstance(value, float) and math.isinf(value):
        return {"kind": "infinity", "negative": value < 0}
    return _scalar(value)


def decoded(value: Any, depth: int = 0) -> Any:
    """The inverse of `encoded`, except that every list comes back as a tuple. Raises only DataError."""
    if depth > _DEEPEST:
        raise DataError("The settings are nested too deeply.")
    if isinstance(value, list | tuple):
        return tuple(decoded(part, depth + 1) for part in value)
    if not isinstance(value, Mapping):
        return _scalar(value)
    parts = {name: decoded(part, depth + 1) for name, part in value.items() if name != "kind"}
    if "kind" not in value:
        return parts
    kind = value["kind"]
    if not isinstance(kind, str) or kind not in (*KINDS, "mapping", "infinity"):
        raise DataError(f"This version of Lifetest does not know the kind {str(kind)[:60]!r}.")
    try:
        if kind == "mapping":
            return dict(parts["items"])
        if kind == "infinity":
            return -math.inf if parts["negative"] else math.inf
        return KINDS[kind](**parts)
    except DataError:
        raise
    except (TypeError, ValueError, LookupError, ArithmeticError) as error:
        raise DataError(f"The settings of {kind} are incomplete or of the wrong type.") from error


def python_source(value: Any) -> str:
    """An expression that makes `value` after `import lifetest_core as lt`. Text is quoted, whatever it holds."""
    value = _builtin(value)
    if type(value) in _PATHS:
        defaults = {field.name: field.default for field in fields(value)}
        given = {n: part for n, part in _arguments(value).items() if defaults[n] is MISSING or part != defaults[n]}
        return f"{_PATHS[type(value)]}({', '.join(f'{name}={python_source(part)}' for name, part in given.items())})"
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{python_source(key)}: {python_source(part)}" for key, part in value.items()) + "}"
    if isinstance(value, list):
        return f"[{', '.join(map(python_source, value))}]"
    if isinstance(value, tuple):
        return f"({', '.join(map(python_source, value))}{',' * (len(value) == 1)})"
    if isinstance(value, float) and math.isinf(value):
        return f'float("{value}")'
    return repr(_scalar(value))


def _arguments(spec: Any) -> dict[str, Any]:
    # A field that is left out of the repr follows from the others.
    # One that is keyword-only is left out while unused, so that what was saved without it keeps its digest.
    shown = {field: getattr(spec, field.name) for field in fields(spec) if field.init and field.repr}
    return {field.name: value for field, value in shown.items() if not (field.kw_only and value is None)}


def _builtin(value: Any) -> Any:
    return value.tolist() if isinstance(value, np.generic | np.ndarray) else value


def _scalar(value: Any) -> Any:
    if value is None or isinstance(value, str | int) or (isinstance(value, float) and math.isfinite(value)):
        return value
    raise DataError(f"{str(value)[:60]} cannot be saved as a setting.")
