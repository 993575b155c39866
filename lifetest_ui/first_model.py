"""A first analysis for new data, from what its headers say."""

import re
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from lifetest_core.analysis.analysis import Analysis, Settings
from lifetest_core.data.lifedata import LifeData
from lifetest_core.errors import DataError
from lifetest_core.models.life_stress_relations import LifeStress, header_scale
from lifetest_core.models.model import Model
from lifetest_core.models.populations import Modes
from lifetest_core.models.stress_models import ConstantStress, Groups
from lifetest_core.models.temperature_scales import names_a_temperature, names_another_stress, temperature_scale
from lifetest_core.results.shared_results import SharedChoices

MOST_STRESSES = 2
_FEWEST_OF_A_MODE = 3
_USE_WORDS = {"use", "normal", "nominal", "usual", "standard", "control"}


class Reading(NamedTuple):
    """How a stress column is taken. Only a temperature has a `scale`."""

    relation: str
    scale: str | None = None


def likely_relation(name: str, lowest: float) -> str:
    if names_a_temperature(name):
        return "arrhenius"
    return "inverse_power" if lowest > 0 else "exponential"


def header_reading(name: str, lowest: float) -> Reading | None:
    """Nothing unless the header says what the stress is, and the scale of a temperature."""
    scale = temperature_scale(name)
    return Reading(likely_relation(name, lowest), scale) if scale or names_another_stress(name) else None


def likely_use_group(groups: tuple[str, ...]) -> str | None:
    named = [group for group in groups if set(re.findall("[a-z]+", group.lower())) & _USE_WORDS]
    return named[0] if len(named) == 1 else None


def varying_stresses(data: LifeData) -> dict[str, tuple[float, float]]:
    """The lowest and highest level of those that a first model takes in."""
    ranges = {name: (float(levels.min()), float(levels.max())) for name, levels in data.stresses.items()}
    return dict([(name, (low, high)) for name, (low, high) in ranges.items() if low < high][:MOST_STRESSES])


def fresh_settings(present: Settings, unexplained: tuple[str, ...] = ()) -> Settings:
    """For a new analysis: the present settings, without those that belong to the present data."""
    shared = {"follows_data": True, "unexplained": unexplained}
    return replace(present, method="auto", mission_time=None, pages={SharedChoices.page: shared})


def first_family(data: LifeData) -> str | Modes:
    """A Weibull for each failure mode, if each has failures enough for its own."""
    counts = data.failures_by_mode().values()
    return Modes("weibull") if len(counts) > 1 and min(counts) >= _FEWEST_OF_A_MODE else "weibull"


def first_analysis(data: LifeData, name: str, present: Settings) -> Analysis:
    """With a model that uses the data's stresses or groups, unless the visitor must first say what a stress is."""
    use = {stress: lowest for stress, (lowest, _) in varying_stresses(data).items()}
    readings = {stress: reading for stress, lowest in use.items() if (reading := header_reading(stress, lowest))}
    if not use:
        return Analysis(data, _grouped_model(data), name, settings=fresh_settings(present))
    if len(readings) == len(use):
        relations = {stress: reading.relation for stress, reading in readings.items()}
        with suppress(DataError):  # named like a temperature, but below absolute zero
            model = Model(first_family(data), LifeStress(relations, use, temperature=header_scale(use) or "celsius"))
            return Analysis(data, model, name, settings=fresh_settings(present))
    unexplained = tuple(stress for stress in use if stress not in readings) or tuple(use)
    return Analysis(data, Model(first_family(data)), name, settings=fresh_settings(present, unexplained))


def _grouped_model(data: LifeData) -> Model:
    if len(data.groups) == 2 and (use_group := likely_use_group(data.groups)):
        return Model(first_family(data), ConstantStress(use_group))
    return Model("weibull", Groups()) if len(data.groups) > 1 else Model(first_family(data))
