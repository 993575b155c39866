"""The Monte Carlo studies of the five published systems. Each note says which settings are the paper's."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from lifetest_core.bayes.losses import GeneralEntropy, SquaredError
from lifetest_core.bayes.priors import Priors
from lifetest_core.examples import prior_presets as priors
from lifetest_core.models.model import Model
from lifetest_core.models.stress_models import ConstantStress, Groups, StepStress
from lifetest_core.schemes import JointTypeII, Progressive, ProgressiveHybrid, TypeI, UnifiedHybrid, removal_pattern
from lifetest_core.studies.cells import Cell, grid
from lifetest_core.studies.spec import Spec


@dataclass(frozen=True)
class StudyPreset:
    """The first cell of each is its smallest design."""

    title: str
    note: str
    spec: Callable[[], Spec]


def _priors(cells: Sequence[Cell], sets: dict[str, priors.PriorPreset]) -> dict[str, Priors]:
    space = cells[0].experiment.space
    return {name: preset.for_model(space) for name, preset in sets.items()}


def _system_a() -> Spec:
    plans = [
        {"use": UnifiedHybrid(40, 10, r, 0.92, 2.27, case), "accelerated": UnifiedHybrid(40, 10, r, 0.6, 1.48, case)}
        for case, r in ((1, 16), (2, 32))
    ]
    truth = {"alpha": 2.57433, "beta": 0.99038, "factor": 1.55}
    cells = grid(Model("burr12", ConstantStress()), truth, plans, [40, 80, 120])
    sets = _priors(cells, {"first set": priors.A_FIRST, "second set": priors.A_SECOND})
    return Spec(cells, ["wald", "mcmc"], priors=sets, credible=["equal"])


def _system_b() -> Spec:
    cells: list[Cell] = []
    for values, change, end in (((1.4, 0.9, 1.6), 1.23, 5.0), ((2.5, 2.5, 2.5), 0.1959, 1.0)):
        truth = dict(zip(("alpha", "beta", "factor"), values, strict=True))
        plans = [ProgressiveHybrid(removal_pattern(30, 24, "even"), end), TypeI(30, end)]
        own = grid(Model("burr12", StepStress(change)), truth, plans, [30, 60, 100])
        cells += [replace(cell, scenario=f"{cell.scenario}, change at {change}") for cell in own]
    return Spec(cells, ["log_wald", "percentile"], bootstrap=499, priors=_priors(cells, {"vague": priors.B_VAGUE}))


def _progressive(*sizes: tuple[int, int]) -> Sequence[Cell]:
    plans = [Progressive(removal_pattern(n, m, where)) for where in ("first", "middle", "last") for n, m in sizes]
    return grid(
        Model("linear_exponential", ConstantStress(effect="hazard")), {"a": 0.5, "b": 1.5, "factor": 1.2}, plans
    )


def _system_c() -> Spec:
    cells = _progressive((30, 18), (60, 36), (100, 60))
    sets = _priors(cells, {"independent": priors.C_INDEPENDENT, "dependent": priors.C_DEPENDENT})
    return Spec(cells, ["wald", "lindley", "mcmc"], priors=sets, credible=["equal"])


def _system_d() -> Spec:
    cells = _progressive((20, 8), (40, 24), (70, 49))
    methods = ["wald", "bootstrap_t", "bootstrap_t_shortest", "percentile", "percentile_shortest"]
    return Spec(cells, methods, bootstrap=1000, priors=_priors(cells, {"independent": priors.C_INDEPENDENT}))


def _system_e() -> Spec:
    truth = {"alpha[32 kV]": 0.4168, "alpha[34 kV]": 0.6295, "beta": 1.8518}
    plans = [JointTypeII({"32 kV": 15, "34 kV": 19}, r) for r in (20, 28)]
    cells = grid(Model("gumbel2", Groups(["beta"])), truth, plans, [34, 68, 102])
    cells = tuple(replace(cell, design=f"Joint Type-II, {(20, 28)[i // 3]} in 34 fail") for i, cell in enumerate(cells))
    return Spec(
        cells,
        ["wald", "simultaneous", "percentile", "bootstrap_t", "importance"],
        priors=_priors(cells, {"gamma": priors.E_GAMMA, "non-informative": priors.E_VAGUE}),
        losses=[SquaredError(), GeneralEntropy(-2), GeneralEntropy(1)],
    )


STUDY_PRESETS = {
    "system_a": StudyPreset(
        "Burr XII, constant stress, unified hybrid (A)",
        "After Abd-Elrahman, Ahmad and Younis (2019). The true values, the priors and the two cells of 80 units are "
        "the paper's; the other sizes are scaled from those. MCMC stands in for its slower Gibbs sampler, which you "
        "can choose too.",
        _system_a,
    ),
    "system_b": StudyPreset(
        "Burr XII, step stress, progressive hybrid (B)",
        "The published model and methods, with the stress raised where the D criterion of a Type-I test peaks. The "
        "settings of the paper's tables are not at hand, so the sizes and removals are an illustration.",
        _system_b,
    ),
    "system_c": StudyPreset(
        "Linear exponential, Lindley and MCMC (C)",
        "The published model, methods and priors, and its size of 60 failures among 100 units. Its true values are "
        "not at hand, so these are system D's, and the smaller sizes are an illustration.",
        _system_c,
    ),
    "system_d": StudyPreset(
        "Linear exponential, bootstrap intervals (D)",
        "After J. Stat. Appl. Pro. Lett. 4(2), 37-50 (2017). The true values, the methods and the sizes of 20 and 70 "
        "units a group are the paper's; the size between them is an illustration.",
        _system_d,
    ),
    "system_e": StudyPreset(
        "Gumbel type-II, joint censoring (E)",
        "After Axioms 12, 572: its model, methods and losses, at the estimates and group sizes of its fluid data. "
        "The settings of its simulation tables are not at hand, so the grid and the gamma priors are an illustration.",
        _system_e,
    ),
}
