"""What the calculator is asked, and how rank regression is done."""

from lifetest_core.errors import DataError
from lifetest_core.inference.rank_regression import DIRECTIONS, RANKS, why_no_ranks
from lifetest_core.input_limits import not_negative, number
from lifetest_core.plots.style import titled
from lifetest_core.results.sections import calculator, estimators
from lifetest_core.results.shared_results import Work
from lifetest_ui.drawing import results
from lifetest_ui.editors import settings, widgets
from lifetest_ui.editors.scope import as_text, numbers_in


def _list_input(label: str, key: str, values: list[float], help: str) -> str | None:
    """The text, if it is no longer that of `values`."""
    text = widgets.text_input(label, key, as_text(tuple(values)), f"{help} Put a comma and a space between them.")
    return None if text == as_text(tuple(values)) else text


def _numbers(text: str, what: str) -> tuple[float, ...]:
    if len(numbers := numbers_in(text, what) if text.strip() else ()) > calculator.MOST_VALUES:
        raise DataError(f"Give up to {calculator.MOST_VALUES} of {what} at a time.")
    return numbers


def ask_calculator(work: Work) -> None:
    unit, chosen = work.data.unit, work.choices(calculator.CalculatorChoices)
    with settings.bar():
        help = "The times at which you want the share failed, the reliability and the hazard."
        times = _list_input(titled("Times", unit), "calculator.times", calculator.times_of(work), help)
        help, percents = (
            "The percentages failed whose times you want.",
            map(settings.as_percent, calculator.shares_of(work)),
        )
        shares = _list_input("B-lives (% failed)", "calculator.shares", list(percents), help)
        help = "For a unit that has already run this long, each time is also taken as a further mission."
        age = widgets.number_input(titled("Age already reached", unit), "calculator.age", chosen.age, help, least=0)
    results.keep(calculator.CalculatorChoices, age=age)
    if times is not None:
        results.keep(
            calculator.CalculatorChoices, times=[not_negative("A time", t) for t in _numbers(times, "the times")]
        )
    if shares is not None:
        typed = (
            number("A percentage failed", percent, above=0, below=100) for percent in _numbers(shares, "the B-lives")
        )
        results.keep(calculator.CalculatorChoices, shares=list(map(settings.as_share, typed)))


def ask_rank_regression(work: Work) -> None:
    if why_no_ranks(work.data, work.space):
        return
    direction, ranks = estimators.rank_options(work)
    with settings.bar():
        help = "Which distances rank regression makes least. Weibull++ calls these RRX and RRY."
        titles = {name: title.capitalize() for name, title in DIRECTIONS.items()}
        direction = widgets.select("Regression of", "estimators.direction", direction, help, titles, width=230)
        help, titles = (
            "Where each failure is plotted.",
            {name: title[0].upper() + title[1:] for name, title in RANKS.items()},
        )
        ranks = widgets.select("Plotting positions", "estimators.ranks", ranks, help, titles, width=230)
    results.keep(estimators.EstimatorChoices, direction=direction, ranks=ranks)
