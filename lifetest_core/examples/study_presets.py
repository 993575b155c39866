"""The Monte Carlo studies of the five published systems, each on its paper's own grid."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import product

from lifetest_core.bayes.losses import GeneralEntropy
from lifetest_core.bayes.priors import Gamma, Priors
from lifetest_core.design.optimisers.public_functions import best_change_time
from lifetest_core.examples import prior_presets as priors
from lifetest_core.formatting import plain
from lifetest_core.models.model import Model
from lifetest_core.models.stress_models import ConstantStress, Groups, StepStress
from lifetest_core.progress import part
from lifetest_core.schemes import (
    Complete,
    JointTypeII,
    Progressive,
    ProgressiveHybrid,
    TypeI,
    UnifiedHybrid,
    removal_pattern,
)
from lifetest_core.schemes.scheme import Scheme
from lifetest_core.studies.cells import Cell, scenario_of
from lifetest_core.studies.predictions import Prediction
from lifetest_core.studies.spec import Spec

PAPERS = "the paper's"
_DRAWS = 10_000
_GROUPS = ("use", "accelerated")
Pair = tuple[int, int]


@dataclass(frozen=True)
class StudyPreset:
    """`unknown` names the settings that are ours for want of the paper's."""

    title: str
    note: str
    spec: Callable[[], Spec]
    unknown: str = ""
    warning: str = ""

    @property
    def our_settings(self) -> str:
        return self.unknown and f"Unknown, and so chosen by us: {self.unknown}."


def _burr(*values: float) -> dict[str, float]:
    return dict(zip(("alpha", "beta", "factor"), values, strict=True))


def _both(pair: Sequence[float]) -> str:
    return " + ".join(map(plain, pair))


# Each truth with its priors, its two choices of t1, and its t2. A pair is for the use and the accelerated group.
_A_TRUTHS = (
    (_burr(1.85078, 0.780747, 1.15), priors.A_FIRST, ((1.08, 0.94), (2, 1.73)), (4.63, 4.05)),
    (_burr(2.57433, 0.99038, 1.55), priors.A_SECOND, ((0.92, 0.6), (1.38, 0.89)), (2.27, 1.48)),
)
# For each case, k and r of every 20 units.
_A_RANKS = {1: (5, 8), 2: (5, 16), 3: (5, 19), 4: (15, 16), 5: (15, 19), 6: (19, 20)}


@cache
def _system_a() -> Spec:
    cells, model = [], Model("burr12", ConstantStress())
    for truth, own, earliest, t2 in _A_TRUTHS:
        for t1, (case, ranks), n in product(earliest, _A_RANKS.items(), ((20, 60), (40, 40))):
            k, r = ([rank * size // 20 for size in n] for rank in ranks)
            plan = {group: UnifiedHybrid(n[i], k[i], r[i], t1[i], t2[i], case) for i, group in enumerate(_GROUPS)}
            design = f"Unified hybrid, {_both(n)} units, t1 = {plain(t1[0])} and {plain(t1[1])}, k = {_both(k)}"
            design += f" (case {case}, r = {_both(r)})"
            cells.append(Cell(model, truth, plan, scenario_of(truth), design, {PAPERS: own.priors}))
    return Spec(cells, ["wald", "gibbs"], priors={PAPERS: priors.A_FIRST.priors}, credible=["equal"], draws=_DRAWS)


def _plans_of_b() -> Iterator[tuple[Scheme, str, str]]:
    for end, m in product((5, 9, None), (10, 15, 20)):
        removals = removal_pattern(30, m, "even")
        plan = ProgressiveHybrid(removals, end) if end else Progressive(removals)
        yield plan, f"{plan.title}, even removals" + (f", end {end}" if end else ""), f"m = {m}, "
    for end in (1, 5, 9, 13):
        yield TypeI(30, end), f"Type-I, end {end}", ""


@cache
def _system_b() -> Spec:
    cells = []
    grid = list(product((_burr(0.5, 0.5, 0.5), _burr(0.9, 1.4, 1.6), _burr(2.5, 2.5, 2.5)), _plans_of_b()))
    for done, (truth, (plan, design, failures)) in enumerate(grid):
        with part(done, len(grid)):
            change = best_change_time(Model("burr12", StepStress(1)), truth, plan)
        design += f" ({failures}change at {plain(change)})"
        cells.append(Cell(Model("burr12", StepStress(change)), truth, plan, scenario_of(truth), design))
    return Spec(
        cells,
        ["log_wald", "percentile", "gibbs"],
        replicates=10_000,
        levels=[0.9, 0.95, 0.99],
        priors={"vague": priors.B_VAGUE.priors},
        credible=["equal"],
        draws=_DRAWS,
        predictions=[Prediction(1, 30), Prediction(15, 30)],
    )


def _progressive(values: Sequence[float], sizes: Mapping[Pair, Mapping[str, Pair]]) -> Iterator[Cell]:
    """For each pair of sizes: each of its named pairs of failures with each pattern, and then the complete test."""
    model = Model("linear_exponential", ConstantStress(effect="hazard"))
    truth = dict(zip(("a", "b", "factor"), values, strict=True))
    for n, failures in sizes.items():
        groups = f"{'equal' if n[0] == n[1] else 'unequal'} groups"
        for (share, m), where in product(failures.items(), ("first", "middle", "last")):
            plan = {group: Progressive(removal_pattern(n[i], m[i], where)) for i, group in enumerate(_GROUPS)}
            design = f"Progressive Type-II, removals {where.replace('middle', 'midway')}, {groups}{share}"
            yield Cell(model, truth, plan, scenario_of(truth), design)
        yield Cell(
            model, truth, dict(zip(_GROUPS, map(Complete, n), strict=True)), scenario_of(truth), f"Complete, {groups}"
        )


@cache
def _system_c() -> Spec:
    sizes = {(15, 15): (9, 9), (50, 50): (30, 30), (100, 100): (60, 60)}
    sizes |= {(20, 25): (12, 15), (50, 60): (30, 35), (100, 120): (60, 72)}
    cells = list(_progressive((0.3, 1.3, 1.1), {n: {"": m} for n, m in sizes.items()}))
    sets: dict[str, Priors] = {"independent": priors.C_INDEPENDENT.priors}
    sets["independent, second table"] = {**priors.C_INDEPENDENT.priors, "b": Gamma(1, 1.3)}
    sets["dependent"] = priors.C_DEPENDENT.priors
    return Spec(cells, ["wald", "lindley", "mcmc"], priors=sets, credible=["equal"], draws=_DRAWS)


@cache
def _system_d() -> Spec:
    sizes = {
        n: {f" ({share}% fail)": (n[0] * share // 100, n[1] * share // 100) for share in (40, 70)}
        for n in ((20, 20), (40, 40), (70, 70), (10, 20), (30, 40), (60, 70))
    }
    cells = [cell for truth in ((0.5, 1.5, 1.2), (0.2, 1, 2)) for cell in _progressive(truth, sizes)]
    return Spec(
        cells, ["wald", "bootstrap_t", "bootstrap_t_shortest", "percentile", "percentile_shortest"], bootstrap=1000
    )


@cache
def _system_e() -> Spec:
    model, truth = Model("gumbel2", Groups(["beta"])), {"alpha[A]": 1.35, "alpha[B]": 1.24, "beta": 0.9}
    cells = [
        Cell(model, truth, JointTypeII({"A": a, "B": b}, r), scenario_of(truth), f"Joint Type-II ({which} r)")
        for (a, b), ranks in {(15, 15): (18, 22, 25), (15, 20): (25, 28, 32), (25, 25): (42, 45, 48)}.items()
        for which, r in zip(("lowest", "middle", "highest"), ranks, strict=True)
    ]
    gammas = dict(zip(truth, (Gamma(11, 25), Gamma(12, 31), Gamma(10.5, 71)), strict=True))
    sets: dict[str, Priors] = {"weak defaults": {}, f"{PAPERS}, far from the truth": gammas}
    sets[f"{PAPERS} non-informative, far from the truth"] = {name: replace(g, shape=0) for name, g in gammas.items()}
    methods = ["wald", "simultaneous", "percentile", "bootstrap_t", "importance"]
    return Spec(cells, methods, replicates=5_000, priors=sets, losses=[GeneralEntropy(k) for k in (-1, -2, 1)])


STUDY_PRESETS = {
    "system_a": StudyPreset(
        "Burr XII, constant stress, unified hybrid (A)",
        "After Abd-Elrahman, Ahmad and Younis (2019): its 48 cells of 80 units, with each truth's own priors. With "
        "20 + 60 units it prints k = 15 + 15 for case 3, but only 5 + 15 gives its figures. MCMC gives the same "
        "posteriors as its Gibbs sampler, several times as fast.",
        _system_a,
    ),
    "system_b": StudyPreset(
        "Burr XII, step stress, progressive hybrid (B)",
        'After "Bound lengths for Type-I progressive hybrid Burr Type-XII censored data under SS-PALT", Biometrics & '
        "Biostatistics International Journal: its truths, plans and levels, with the D-optimal change time of each "
        "plan. It appears to name alpha and beta the other way round. Its tables repeat one block for different "
        "parameters, so they are not shown.",
        _system_b,
        "the removal pattern (even), the form of the vague prior (1/x), the numbers of resamples (999) and of draws "
        "(10,000), and the failures that are predicted (the first and the 15th of 30 new units at use conditions)",
    ),
    "system_c": StudyPreset(
        "Linear exponential, Lindley and MCMC (C)",
        "After a paper of Natural Sciences Publishing (2019): its truth, its 24 cells and its three sets of priors. "
        "Its errors are several times ours, and do not reproduce.",
        _system_c,
    ),
    "system_d": StudyPreset(
        "Linear exponential, bootstrap intervals (D)",
        'After J. Stat. Appl. Pro. Lett. 4(2), 37-50 (2017): its 42 designs for each of two truths. Its "MSE" is the '
        "RMSE.",
        _system_d,
    ),
    "system_e": StudyPreset(
        "Gumbel type-II, joint censoring (E)",
        "After Axioms 12(6), 572 (2023): its truth, its nine cells, its losses and its priors. Its simulation tables "
        "do not reproduce.",
        _system_e,
        "the numbers of resamples (999) and of draws (4,000)",
        "The paper's priors have means far from its true values, so their HPD intervals seldom hold the truth. "
        "Compare them with the weak defaults, and do not take them for an analysis of your own.",
    ),
}
