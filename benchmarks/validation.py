"""The tables of docs/validation.md: published figures beside ours, and the coverage of every interval method.

`python -m benchmarks.validation` prints them all. `few`, `intervals` or `published` prints one.
"""

import sys
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
from scipy import stats

import lifetest_core as lt
from benchmarks._measuring import markdown
from lifetest_core import examples
from lifetest_core.examples.study_presets import STUDY_PRESETS
from lifetest_core.inference.intervals.methods import METHODS
from lifetest_core.studies.cells import Cell, grid
from lifetest_core.studies.result import study_of
from lifetest_core.studies.running import Ledger, run
from lifetest_core.studies.spec import Spec
from lifetest_core.studies.table import intervals

REPLICATES, PUBLISHED_REPLICATES = 10_000, 1_000
COVERAGE_REPLICATES, COVERAGE_RESAMPLES = 1_000, 399
Line = tuple[str, str, str, str]


def preset(system: str) -> Spec:
    return STUDY_PRESETS[f"system_{system.lower()}"].spec()


def simulated(system: str, place: int, plan: Any = None, **truth: float) -> Any:
    cell = preset(system).cells[place]
    return lt.study(cell.model, {**cell.truth, **truth}, plan or cell.plan, replicates=REPLICATES, seed=1).table


def beside(what: str, published: Sequence[float], table: Any, column: str) -> Line:
    """They agree if they are within three Monte Carlo errors, taking the paper's to be those of 1,000 replicates."""
    ours, errors = table[column].to_numpy(), table[f"{column}_se"].to_numpy()
    agree = np.abs(ours - published) <= 3 * errors * np.sqrt(1 + REPLICATES / PUBLISHED_REPLICATES)
    differing = ", ".join(table["target"][~agree])
    said = "yes" if agree.all() else f"**no**: {differing}" if agree.any() else "**no**"
    places = max(len(str(value).partition(".")[2]) for value in published)
    return (
        what,
        ", ".join(f"{value:.{places}f}" for value in published),
        ", ".join(f"{value:.4f}" for value in ours),
        said,
    )


def exactly(what: str, published: str, *ours: float) -> Line:
    """They agree if they are within two of the last printed digit."""
    printed = published.split(", ")
    places = [len(number.partition(".")[2]) for number in printed]
    agree = all(abs(float(p) - value) <= 2 * 10.0**-d for p, value, d in zip(printed, ours, places, strict=True))
    return what, published, ", ".join(f"{value:.4f}" for value in ours), "yes" if agree else "**no**"


def system_a() -> Iterator[Line]:
    rows = {
        25: ([2.6643, 1.1117, 1.5599], [0.1618, 0.0547, 0.0390], [1.4412, 0.9885, 0.9738]),
        27: ([2.6623, 1.0314, 1.5479], [0.0987, 0.0380, 0.0476], [1.1903, 0.7283, 0.8825]),
    }
    for (place, figures), name in zip(rows.items(), ("Case 1, r = 16", "Case 2, r = 32"), strict=True):
        table = simulated("A", place)
        for column, title, published in zip(
            ("mean", "mse", "length"), ("mean", "MSE", "Wald length"), figures, strict=True
        ):
            yield beside(f"{name}: {title}", published, table, column)
    plan: Any = preset("A").cells[25].plan
    every_case = simulated("A", 25, {group: scheme.any_case() for group, scheme in plan.items()})
    yield beside("Case 1, r = 16: mean, if tests of every case are kept", rows[25][0], every_case, "mean")


def system_b() -> Iterator[Line]:
    poison = examples.load("poison")
    alpha, beta = lt.fit(poison.data, poison.model).estimates.values()
    times = np.repeat(poison.data.upper, poison.data.count.astype(int))
    test = stats.kstest(times, stats.burr12(alpha, beta).cdf, method="asymp")
    yield exactly("Kolmogorov-Smirnov distance, asymptotic p", "0.1440, 0.2724", test.statistic, test.pvalue)


def system_c() -> Iterator[Line]:
    yield beside("n = 100, m = 60, removals first: MSE of ML", [0.197, 0.560, 0.291], simulated("C", 8), "mse")


def system_d() -> Iterator[Line]:
    table, name = simulated("D", 17), "n = 70, m = 49, removals first"
    yield beside(f"{name}: mean", [0.485, 1.584, 1.228], table, "mean")
    yield beside(f"{name}: Wald length", [0.677, 1.482, 0.979], table, "length")
    yield beside(f'{name}: its "MSE", as MSE', [0.172, 0.393, 0.257], table, "mse")
    yield beside(f'{name}: its "MSE", as RMSE', [0.172, 0.393, 0.257], table, "rmse")
    name, printed = "n = 20, m = 8, removals first: mean", [0.491, 1.113, 1.474]
    yield beside(name, printed, simulated("D", 0), "mean")
    yield beside(f"{name}, at b = 0.8", printed, simulated("D", 0, b=0.8), "mean")


def system_e() -> Iterator[Line]:
    fluid = examples.load("system_e")
    fit, apart = lt.fit(fluid.data, fluid.model), lt.fit(fluid.data, lt.Model("gumbel2", lt.Groups()))
    yield exactly("Fluid data, r = 28: estimates", "0.4168, 0.6295, 1.8518", *fit.estimates.values())
    yield exactly("Their variances", "0.0102, 0.0113, 0.1024", *(se**2 for se in fit.standard_errors.values()))
    for method, published in (("wald", "1.2246, 2.4790"), ("simultaneous", "1.0539, 2.6496")):
        interval = fit.interval("beta", method)
        yield exactly(f"{METHODS[method].title} interval for beta", published, interval.lower, interval.upper)
    yield exactly("AIC", "29.4", fit.aic)
    yield exactly("p of the test of equal beta", "0.96", stats.chi2.sf(2 * (apart.loglik - fit.loglik), 1))
    yield exactly("R(0.2) at 32 kV", "0.85", fit.estimate(lt.Reliability(0.2, at="32 kV")))


SYSTEMS: dict[str, Callable[[], Iterator[Line]]] = dict(
    zip("ABCDE", (system_a, system_b, system_c, system_d, system_e), strict=True)
)


def published(system: str) -> str:
    return markdown(["Figure", "Published", "Lifetest", "Agrees"], SYSTEMS[system]())


def small_designs() -> dict[str, tuple[Cell, str]]:
    """Each with the name of its priors."""
    schemes, first_of_d = lt.schemes, preset("D").cells[0]
    times = {"use": (0.92, 2.27), "accelerated": (0.6, 1.48)}
    a = {group: schemes.UnifiedHybrid(20, 5, 8, t1, t2, case=1) for group, (t1, t2) in times.items()}
    b = schemes.ProgressiveHybrid(schemes.removal_pattern(30, 24, "even"), 5.0)
    e = schemes.JointTypeII({"32 kV": 15, "34 kV": 19}, 20)
    fluid = {"alpha[32 kV]": 0.4168, "alpha[34 kV]": 0.6295, "beta": 1.8518}
    designs = {
        "A": (preset("A").cells[-1].model, preset("A").cells[-1].truth, a, "Gamma, first set (A)"),
        "B": (lt.Model("burr12", lt.StepStress(1.23)), {"alpha": 1.4, "beta": 0.9, "factor": 1.6}, b, "Vague (B)"),
        "C": (first_of_d.model, first_of_d.truth, schemes.Progressive("12, 0*17"), "Independent (C)"),
        "D": (first_of_d.model, first_of_d.truth, first_of_d.plan, "Independent (C)"),
        "E": (preset("E").cells[0].model, fluid, e, "Gamma (E)"),
    }
    return {system: (grid(model, truth, plan)[0], priors) for system, (model, truth, plan, priors) in designs.items()}


def lowest_coverage(system: str) -> dict[str, str]:
    """For each interval, that of the parameter which it covers least often, on a small design of the system's kind."""
    cell, name = small_designs()[system]
    priors = {"": examples.PRIOR_PRESETS[name].for_model(cell.experiment.space)}
    methods = ["profile", "wald", "log_wald", "percentile", "bootstrap_t", "mcmc"]
    spec = Spec([cell], methods, replicates=COVERAGE_REPLICATES, bootstrap=COVERAGE_RESAMPLES, seed=1, priors=priors)
    run(ledger := Ledger(spec))
    lowest = intervals(study_of(ledger).table).groupby("interval", sort=False)["coverage"].min()
    floor = 0.95 - 3 * np.sqrt(0.95 * 0.05 / COVERAGE_REPLICATES)
    return {name: f"**{100 * share:.1f}**" if share < floor else f"{100 * share:.1f}" for name, share in lowest.items()}


def other_intervals() -> str:
    columns = {system: lowest_coverage(system) for system in SYSTEMS}
    return markdown(["Interval", *columns], ([name, *(own[name] for own in columns.values())] for name in columns["A"]))


def few_failures() -> str:
    model, truth, methods = lt.Model("weibull"), {"shape": 2, "scale": 1}, ["log_wald", "profile", "calibrated"]
    targets: list[Any] = ["shape", lt.Quantile(0.1), lt.Quantile(0.5)]
    table = lt.study(model, truth, lt.schemes.TypeII(20, 5), methods, targets, 4000, COVERAGE_RESAMPLES, seed=1).table
    by_method = table.groupby("interval", sort=False)["coverage"]
    lines = [[name, *(f"{share:.1%}" for share in shares)] for name, shares in by_method]
    return markdown(["Interval", *table["target"].unique()], lines)


def all_published() -> str:
    return "\n\n".join(f"### {system}\n\n{published(system)}" for system in SYSTEMS)


TABLES = {"few": few_failures, "intervals": other_intervals, "published": all_published}


def main(*names: str) -> None:
    if not set(names) <= set(TABLES):
        sys.exit(__doc__)
    for name in names or TABLES:
        print(f"{TABLES[name]()}\n", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
