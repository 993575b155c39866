"""The posterior: its summaries, Bayes estimates and diagnostics."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

from lifetest_core.analysis.analysis import Settings
from lifetest_core.bayes.losses import Loss, SquaredError
from lifetest_core.bayes.posterior import Posterior, is_steady
from lifetest_core.bayes.samplers import convergence as thresholds
from lifetest_core.bayes.samplers.registry import SAMPLERS
from lifetest_core.errors import DataError, NoEstimateError
from lifetest_core.formatting import listed, percent, rough_percent
from lifetest_core.models.populations import Defective
from lifetest_core.models.targets import Target
from lifetest_core.plots import posteriors as plots
from lifetest_core.results import interval_tables
from lifetest_core.results.blocks import Answer, Block, Caption, Charts, Heading, Notes, Table, frame_of, headed
from lifetest_core.results.sections import cautions, fit
from lifetest_core.results.shared_results import Choices, Work
from lifetest_core.saving.model_encoding import python_source

_DIAGNOSTICS = {
    "parameter": "Parameter",
    "rhat": "R-hat",
    "ess": "Effective draws (ESS)",
    "ess_tail": "In the tails",
    "pareto_k": "Pareto k",
    "mcse": "Sampling error of the mean (MCSE)",
}


@dataclass(frozen=True)
class BayesChoices(Choices):
    """`parameters` are those to draw: the first few by default."""

    page = "Bayes"
    parameters: tuple[str, ...] = ()


def drawn_parameters(work: Work) -> list[str]:
    chosen = [name for name in work.space.free if name in work.choices(BayesChoices).parameters]
    return (chosen or work.space.free)[: plots.MOST_PARAMETERS]


def worked_on(work: Work) -> bool:
    settings, usual = work.settings, Settings()
    return bool(work.analysis.priors) or (settings.sampler, settings.loss) != (usual.sampler, usual.loss)


def defective_share(work: Work) -> str:
    """The name of that parameter, if the model estimates one."""
    name = work.space.names_for[work.space.locate(work.condition.at)[0]][-1]
    return name if isinstance(work.model.family, Defective) and name in work.space.free else ""


def answer(work: Work) -> Iterator[Block]:
    (life,) = interval_tables.credible(work, [work.b_life], ["equal"])
    if math.isinf(life.estimate):
        never = f"probably fewer than {percent(work.share)} ever fail, so the {work.b_life.symbol} is never reached."
        share = (
            interval_tables.credible(work, [name], ["equal"])[0].interval if (name := defective_share(work)) else None
        )
        if share:
            credible = share.describe(rough_percent).replace("% ", "% credible ", 1)
            yield Answer(
                work.opening(f"about {rough_percent(share.estimate)} are defective (posterior median); {credible}.")
            )
            yield Caption(never[0].upper() + never[1:])
        else:
            yield Answer(work.opening(never))
    elif life.interval:
        credible = life.described().replace("% ", "% credible ", 1)
        claim = f"{percent(work.share)} fail by {work.time(life.estimate)}"
        yield Answer(work.opening(f"{claim} (posterior median); {credible}."))


def priors(work: Work) -> Iterator[Block]:
    rows = ({"Parameter": name, "Prior": prior} for name, prior in work.posterior().priors.items())
    yield Table("Priors", frame_of(rows))


def marginals(work: Work) -> Iterator[Block]:
    arguments = work.posterior(), drawn_parameters(work), work.analysis.known_truth
    yield Charts({"prior and posterior": work.run("Drawing", plots.prior_and_posterior, *arguments)})
    yield Caption(
        "A prior that looks flat leaves the answer to the data. One that depends on another parameter is drawn at "
        "that parameter's posterior median."
    )


def traces(work: Work) -> Iterator[Block]:
    if work.posterior().method == "importance":
        yield Caption("Importance sampling draws independently, so it has no chains to trace.")
        return
    yield Heading("Trace plots")
    yield Charts({"traces": work.run("Drawing", plots.traces, work.posterior(), drawn_parameters(work))})
    yield Caption("Healthy chains overlap in a level band, with no drift and no long flat stretches.")


def autocorrelation(work: Work) -> Iterator[Block]:
    yield Charts(
        {"autocorrelation": work.run("Drawing", plots.autocorrelation, work.posterior(), drawn_parameters(work))}
    )
    yield Caption("How alike draws are, by their distance in a chain. The sooner it falls to 0, the better.")


def pairs(work: Work) -> Iterator[Block]:
    yield Charts({"pairs": work.run("Drawing", plots.pairs, work.posterior(), drawn_parameters(work))})
    yield Caption("A narrow, slanted cloud means that the data settles a blend of two parameters better than either.")


def summaries(work: Work) -> Iterator[Block]:
    targets = work.targets
    found = interval_tables.credible(work, targets.values(), ["equal", "hpd"])
    rows = [
        {"Quantity": equal.title, "Median": equal.estimate}
        | interval_tables.limit_columns(work, equal, "Equal-tail")
        | (interval_tables.limit_columns(work, shortest, "HPD") if work.settings.side == "both" else {})
        | fit.truth_of(work, targets[equal.title])
        for equal, shortest in zip(found[::2], found[1::2], strict=True)
    ]
    yield Heading(f"{percent(work.settings.level)} credible intervals")
    yield Table("Credible intervals", frame_of(rows))
    yield Caption(
        "An equal-tail interval leaves the same chance on each side. The HPD interval is the shortest."
        + interval_tables.sides_remark(work)
    )
    yield Notes(interval_tables.remarks(found))


def decisions(
    post: Posterior, targets: dict[str, Target], loss: Loss
) -> tuple[dict[str, tuple[float, float]], list[str]]:
    """Each target's estimate and risk, which are NaN where the draws cannot support them, and the reasons."""
    decided, reasons = dict.fromkeys(targets, (math.nan, math.nan)), []
    endless, unsteady = [], []
    for title, target in targets.items():
        try:
            estimate = post.estimate(target, loss)
        except (DataError, NoEstimateError) as error:
            reasons.append(str(error))
            continue
        if math.isinf(estimate):
            decided[title] = estimate, math.nan
            endless.append(title)
        elif not is_steady(post, target, loss):
            unsteady.append(f"the estimate of {title}")
        elif not is_steady(post, target, loss, of_risk=True):
            decided[title] = estimate, math.nan
            unsteady.append(f"the risk of {title}")
        else:
            decided[title] = estimate, post.risk(target, loss)
    if endless:
        why = (
            "under which too few units ever fail"
            if isinstance(post.model.family, Defective)
            else "whose tail is too heavy for a mean"
        )
        reasons.append(
            f"{listed(endless)} {'are' if endless[1:] else 'is'} infinite for some plausible parameters, {why}."
        )
    if unsteady:
        reasons.append(
            f"{loss.describe()}: {listed(unsteady)} would rest on a handful of extreme draws, and may not exist. "
            f"Use the posterior median and its interval."
        )
    return decided, reasons


def losses(work: Work) -> Iterator[Block]:
    targets, reasons = work.targets, []
    rows: dict[str, dict[str, object]] = {title: {"Quantity": title} for title in targets}
    for loss in dict.fromkeys([SquaredError(), work.settings.loss]):
        decided, doubted = work.run("Averaging", decisions, work.posterior(), targets, loss)
        names = ("Posterior mean", "Its risk (variance)") if loss == SquaredError() else (loss.describe(), "Its risk")
        for title, values in decided.items():
            rows[title] |= dict(zip(names, values, strict=True))
        reasons += doubted
    yield Table("Bayes estimates", frame_of(rows.values()))
    yield Caption("The posterior risk is the loss that is still expected when the estimate is used.")
    yield Notes(reasons)


def diagnostics(work: Work) -> Iterator[Block]:
    post = work.posterior()
    whole = dict.fromkeys([_DIAGNOSTICS["ess"], _DIAGNOSTICS["ess_tail"]], "{:,.0f}".format)
    rule = (
        f"Pareto k is at most {thresholds.HIGHEST_PARETO_K}"
        if post.method == "importance"
        else f"R-hat is at most {thresholds.HIGHEST_RHAT}"
    )
    accepted = listed(f"{name} {rate:.0%}" for name, rate in post.acceptance.items())
    yield Heading("Diagnostics")
    yield Table("Diagnostics", post.diagnostics.rename(columns=_DIAGNOSTICS), whole | {"R-hat": "{:.3f}".format})
    yield Caption(
        f"These checks {'pass' if post.converged else 'fail'}: a sample is trusted if {rule} and there are "
        f"{thresholds.FEWEST_EFFECTIVE} effective draws or more. Sampler: {SAMPLERS[post.method].title}."
        + (f" Proposals accepted: {accepted}." if accepted else "")
    )


def reliability(work: Work) -> Iterator[Block]:
    post = work.posterior()
    yield Heading("Posterior reliability")
    yield from fit.curve_charts(work, post, ["reliability"])


PARTS = (
    answer,
    cautions.of_posterior,
    cautions.use_level,
    priors,
    marginals,
    summaries,
    headed("Bayes estimates", losses),
    diagnostics,
    traces,
    reliability,
)


def posterior_line(work: Work) -> str:
    options = ", ".join(f"{name}={python_source(value)}" for name, value in work.sampling().items())
    return f"post = lt.posterior(data, model, {options})"


def script(work: Work) -> list[str]:
    settings = work.settings
    return [
        posterior_line(work),
        "print(post)",
        f"for target in {python_source(list(work.targets.values()))}:",
        "    for kind in ['equal', 'hpd']:",
        f"        show(post.interval, target, kind, level={settings.level!r}, side={settings.side!r})",
        f"    for loss in {python_source(list(dict.fromkeys([SquaredError(), settings.loss])))}:",
        "        show(post.estimate, target, loss)",
        "        show(post.risk, target, loss)",
    ]
