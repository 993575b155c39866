"""The one form that all life data takes."""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from lifetest_core.errors import DataError
from lifetest_core.formatting import counted
from lifetest_core.input_limits import MAX_GROUPS, MAX_ROWS, MAX_UNITS

if TYPE_CHECKING:
    import pandas as pd

# An arm of a test is named by its group, by its stress level (a tuple for several stresses), or None if it is alone.
Arm = str | float | tuple[float, ...] | None
STRESS_PREFIX = "stress: "  # marks a column as a stress whatever its name
UNKNOWN_MODE = "unknown"
_COLUMN_TYPES: dict[str, type] = {"lower": float, "upper": float, "count": float, "group": np.int64, "mode": np.int64}
_COLUMN_TYPES |= {"entry": float, "truncated_above": float}


def _frozen(values: Any, dtype: type) -> np.ndarray:
    array: np.ndarray = np.array(values, dtype=dtype)
    array.setflags(write=False)
    return array


class Shipment(NamedTuple):
    """A row of a returns table. It was shipped `lag` periods ago, and its returns are known up to the age `watched`."""

    period: str
    group: str
    shipped: int
    returned: int
    lag: int
    watched: float


@dataclass(frozen=True, eq=False, repr=False)
class LifeData:
    """Rows of `count` units that failed within (`lower`, `upper`].

    An exact failure has lower == upper, a survivor has upper == inf, and a unit found failed at its first
    inspection has lower == 0. `group` indexes `groups`. Make one with `read` or `simulate`.

    `mode` indexes `modes`, and is -1 for a survivor or a failure whose mode is not known. A mode may have no rows.
    `entry` is the age at which a unit was first seen, and takes the place of a lower bound of 0. A unit is in the
    data only because it failed by `truncated_above`. Each is None where it says nothing: all -1, 0 or inf.
    `shipments` tells the units of a returns table apart by their period of shipping.
    """

    lower: np.ndarray
    upper: np.ndarray
    count: np.ndarray
    group: np.ndarray | None = None
    groups: tuple[str, ...] = ()
    stresses: Mapping[str, np.ndarray] = field(default_factory=dict)
    plan: Any = None
    unit: str = ""
    notes: tuple[str, ...] = ()
    mode: np.ndarray | None = None
    modes: tuple[str, ...] = ()
    entry: np.ndarray | None = None
    truncated_above: np.ndarray | None = None
    shipments: tuple[Shipment, ...] = ()

    def __post_init__(self) -> None:
        for name, dtype in _COLUMN_TYPES.items():
            if getattr(self, name) is not None:
                object.__setattr__(self, name, _frozen(getattr(self, name), dtype))
        stresses = {name: _frozen(values, float) for name, values in self.stresses.items()}
        object.__setattr__(self, "stresses", MappingProxyType(stresses))
        for name in ("groups", "notes", "modes"):
            object.__setattr__(self, name, tuple(getattr(self, name)))
        self._check_columns()
        if self.entry is not None:
            found_failed = (self.lower == 0) & (self.entry > 0) & (self.entry < self.upper) & ~self.survived
            object.__setattr__(self, "lower", _frozen(np.where(found_failed, self.entry, self.lower), float))
        self._check_rows()
        object.__setattr__(self, "shipments", self._checked_shipments())
        if not self.modes:
            object.__setattr__(self, "mode", None)
        for name, usual in (("entry", 0), ("truncated_above", np.inf)):
            if (ages := getattr(self, name)) is not None and (ages == usual).all():
                object.__setattr__(self, name, None)

    def _columns(self) -> dict[str, np.ndarray]:
        """The fields that have a value for each row, but for the stresses."""
        return {name: column for name in _COLUMN_TYPES if (column := getattr(self, name)) is not None}

    def _check_columns(self) -> None:
        columns = [*self._columns().values(), *self.stresses.values()]
        if self.lower.ndim != 1 or any(column.shape != self.lower.shape for column in columns):
            raise DataError("Every column of the data must have one value for each row.")
        if not 0 < len(self) <= MAX_ROWS:
            raise DataError(f"The data has {len(self):,} rows; it needs from 1 to {MAX_ROWS:,}.")
        if len(self.groups) > MAX_GROUPS:
            raise DataError(f"The data has {len(self.groups):,} groups; the limit is {MAX_GROUPS}.")
        used = [] if self.group is None else np.unique(self.group).tolist()
        if used != list(range(len(self.groups))) or len(set(self.groups)) < len(used):
            raise DataError("Each group needs a name of its own and at least one row.")
        if len(self.modes) > MAX_GROUPS:
            raise DataError(f"The data has {len(self.modes):,} failure modes; the limit is {MAX_GROUPS}.")
        if len(set(self.modes)) < len(self.modes) or not all(isinstance(name, str) and name for name in self.modes):
            raise DataError("Each failure mode needs a name of its own.")
        if self.modes and self.mode is None:
            raise DataError("The data names failure modes, so it needs the mode of each row: -1 where there is none.")

    def _check_rows(self) -> None:
        faults = {
            "a time that is negative or not a number": ~(np.isfinite(self.lower) & (self.lower >= 0)),
            "a lower bound above its upper bound": ~(self.lower <= self.upper),
            "a failure at time 0": self.upper == 0,
            "a count that is not a whole number above 0": ~((self.count >= 1) & (self.count == np.floor(self.count))),
            **{f"no number for {name}": ~np.isfinite(values) for name, values in self.stresses.items()},
        }
        if self.mode is not None:
            faults["a mode that is neither -1 nor an index into modes"] = (self.mode < -1) | (
                self.mode >= len(self.modes)
            )
            faults["a failure mode, but did not fail"] = (self.mode >= 0) & self.survived
        if self.entry is not None:
            faults["an entry age that is negative or not a number"] = ~(np.isfinite(self.entry) & (self.entry >= 0))
            faults["a failure at or before its entry age"] = self.upper <= self.entry
            faults["a time before its entry age"] = self.lower < self.entry
        if self.truncated_above is not None:
            limit = self.truncated_above
            faults["no number for truncated_above; give inf where there is none"] = np.isnan(limit)
            faults["a survivor, though truncated_above says that only failures are known"] = self.survived & (
                limit < np.inf
            )
            faults["a failure later than its truncated_above"] = self.upper > limit
        for fault, rows in faults.items():
            if rows.any():
                raise DataError(f"Row {rows.argmax() + 1:,} has {fault}.")
        if self.count.sum() > MAX_UNITS:
            raise DataError(f"The counts add up to more than the limit of {MAX_UNITS:,} units.")

    def _checked_shipments(self) -> tuple[Shipment, ...]:
        rows = self.shipments
        lots = tuple(Shipment(str(p), str(g), int(n), int(r), int(a), float(w)) for p, g, n, r, a, w in rows)
        sound = all(0 <= s.returned <= s.shipped > 0 and 0 <= s.watched <= s.lag + 1 < 10**6 for s in lots)
        if lots and not (sound and {lot.group for lot in lots} == set(self.groups or [""])):
            raise DataError("A shipment has impossible counts or ages, or a group that the data lacks.")
        return lots

    def __len__(self) -> int:
        return len(self.lower)

    def __reduce__(self) -> tuple[Any, ...]:
        rows = (self.lower, self.upper, self.count, self.group, self.groups, dict(self.stresses))
        return LifeData, (
            *rows,
            self.plan,
            self.unit,
            self.notes,
            self.mode,
            self.modes,
            self.entry,
            self.truncated_above,
            self.shipments,
        )

    @property
    def exact(self) -> np.ndarray:
        """Which rows are failures at a known time."""
        return self.lower == self.upper

    @property
    def survived(self) -> np.ndarray:
        """Which rows were still running when last seen."""
        return self.upper == np.inf

    @property
    def inspected(self) -> np.ndarray:
        """Which rows are failures known only by interval."""
        return ~(self.exact | self.survived)

    @property
    def truncated(self) -> bool:
        """Whether some units could have been missed: those that failed before an entry age, or after a limit."""
        return self.entry is not None or self.truncated_above is not None

    @property
    def last_seen(self) -> np.ndarray:
        """The latest finite time of each row."""
        return np.where(self.survived, self.lower, self.upper)

    @cached_property
    def units(self) -> int:
        return int(self.count.sum())

    @cached_property
    def failures(self) -> int:
        return int(self.count[~self.survived].sum())

    @cached_property
    def digest(self) -> str:
        """Changes whenever anything that a result depends on does."""
        hashed = hashlib.sha256(repr((self.groups, list(self.stresses), self.plan, self.unit)).encode())
        for column in (self.lower, self.upper, self.count, self.group, *self.stresses.values()):
            hashed.update(b"" if column is None else column.tobytes())
        for label, column in ((self.modes, self.mode), ("entry", self.entry), ("above", self.truncated_above)):
            hashed.update(b"" if column is None else repr(label).encode() + column.tobytes())
        hashed.update(repr(self.shipments).encode() if self.shipments else b"")
        return hashed.hexdigest()

    def _derived(self, key: Hashable, make: Callable[[], Any]) -> Any:
        """What `make` gives, kept with the data so that every model of it shares one copy."""
        kept = self.__dict__.setdefault("_kept", {})
        if key not in kept:
            kept[key] = make()
        return kept[key]

    def select(self, rows: np.ndarray) -> LifeData:
        """Some of the rows, without the plan, which they no longer follow. The modes keep their names and indices."""
        columns: dict[str, Any] = {name: column[rows] for name, column in self._columns().items()}
        used, columns["group"] = ((), None) if self.group is None else np.unique(self.group[rows], return_inverse=True)
        stresses = {name: values[rows] for name, values in self.stresses.items()}
        groups = tuple(self.groups[i] for i in used)
        return replace(self, **columns, groups=groups, stresses=stresses, plan=None, shipments=())

    def rows_by_group(self) -> dict[str | None, np.ndarray]:
        if self.group is None:
            return {None: np.arange(len(self))}
        return {name: np.flatnonzero(self.group == index) for index, name in enumerate(self.groups)}

    def failures_by_mode(self) -> dict[str, int]:
        return {name: int(self.count[self.mode == index].sum()) for index, name in enumerate(self.modes)}

    def of_mode(self, name: str) -> LifeData:
        """As if only this mode were watched: a unit that failed by another survived until it was last sound."""
        own = self.mode == self.modes.index(name)
        return replace(self, upper=np.where(own, self.upper, np.inf), modes=(), mode=None, plan=None)

    def levels(self, names: tuple[str, ...]) -> tuple[np.ndarray, np.ndarray]:
        """The distinct combinations of these stresses, one to a row, and each data row's index into them."""
        index = np.zeros(len(self), dtype=np.int64)
        for name in names:
            values, codes = np.unique(self.stresses[name], return_inverse=True)
            _, first, index = np.unique(index * len(values) + codes, return_index=True, return_inverse=True)
        return np.column_stack([self.stresses[name][first] for name in names]), index

    def summary(self) -> str:
        """The counts in words, such as "70 units: 12 failed, 58 still running"."""
        inspected = self.count[self.inspected].sum()
        how = f" ({inspected:,.0f} found at inspections)" if inspected and not self.shipments else ""
        running = self.units - self.failures
        parts = [f"{counted(self.units, 'unit')}: {self.failures:,} failed{how}, {running:,} still running"]
        if self.mode is not None:
            masked = self.count[(self.mode < 0) & ~self.survived].sum()
            unknown = f", with {counted(int(masked), 'failure')} of unknown mode" if masked else ""
            parts.append(counted(len(self.modes), "failure mode") + unknown)
        if self.entry is not None:
            parts.append(f"{self.count[self.entry > 0].sum():,.0f} entered late")
        if self.truncated_above is not None:
            parts.append(f"{self.count[self.truncated_above < np.inf].sum():,.0f} known only because they failed")
        return "; ".join(parts)

    def to_frame(self) -> pd.DataFrame:
        """Tidy columns that `read` takes back: time and status, or lower and upper; count; and those of group, mode,
        entry, truncated_above and the stresses that the data has."""
        import pandas as pd

        columns: dict[str, Any]
        if self.inspected.any():
            columns = {"lower": self.lower, "upper": self.upper}
        else:
            columns = {"time": self.lower, "status": np.where(self.exact, "failed", "censored")}
        columns["count"] = self.count.astype(np.int64)
        if self.group is not None:
            columns["group"] = np.array(self.groups, dtype=object)[self.group]
        if self.mode is not None:
            columns["mode"] = np.where(
                self.survived, "", np.array([*self.modes, UNKNOWN_MODE], dtype=object)[self.mode]
            )
        columns |= {name: ages for name in ("entry", "truncated_above") if (ages := getattr(self, name)) is not None}
        taken = {*columns, "mode", "entry", "truncated_above"}
        stresses = {STRESS_PREFIX * (name in taken) + name: levels for name, levels in self.stresses.items()}
        return pd.DataFrame(columns | stresses)

    def __repr__(self) -> str:
        return f"<LifeData {self.summary()}>"

    def _repr_html_(self) -> str:
        return f"<p>{self.summary()}</p>{self.to_frame().to_html(index=False, max_rows=12)}"
