"""What every sampler is asked for, and what it gives."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np


class Run(NamedTuple):
    """Each chain drops `burn_in` iterations, then keeps `length` draws, one in every `thin`."""

    chains: int
    length: int
    burn_in: int
    thin: int

    @property
    def iterations(self) -> int:
        return self.burn_in + self.length * self.thin


class Sample(NamedTuple):
    """`working` has the shape (members, chains, draws, parameters). Only importance sampling has `log_weights`."""

    working: np.ndarray
    acceptance: Mapping[str, np.ndarray]
    log_weights: np.ndarray | None = None
