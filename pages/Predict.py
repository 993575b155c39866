"""Failures still to come."""

from lifetest_core.input_limits import MAX_UNITS
from lifetest_core.plots.style import titled
from lifetest_core.results.sections import predict
from lifetest_core.results.sections.predict import PredictChoices
from lifetest_core.results.shared_results import Work
from lifetest_ui.drawing import frame, results
from lifetest_ui.editors import settings, widgets


def ask_new_units(work: Work) -> None:
    chosen, help = work.choices(PredictChoices), "How many new units go into service together."
    of = widgets.whole_input("New units", "predict.of", chosen.of, help, 1, MAX_UNITS, width=170)
    help = "1 is the first of them to fail, 2 the second, and so on."
    rank = 1 if of == 1 else widgets.whole_input("Failure number", "predict.rank", chosen.rank, help, 1, of, width=170)
    results.keep(PredictChoices, of=of, rank=rank)


def ask_survivors(work: Work) -> None:
    label, help = titled("Coming period", work.data.unit), "How much longer each survivor runs."
    usual = predict.period_of(work)
    if (period := widgets.number_input(label, "predict.period", usual, help, least=1e-300, width=190)) != usual:
        results.keep(PredictChoices, period=period)
    if len(groups := predict.groups_with_survivors(work.data)) > 1:
        titles, group = {"": "All groups"} | {name: name for name in groups}, work.choices(PredictChoices).group
        group = widgets.select("Survivors of", "predict.group", group, "Whose survivors count.", titles, width=190)
        results.keep(PredictChoices, group=group)


def ask_warranty(work: Work) -> None:
    present = settings.as_percent(work.choices(PredictChoices).returns)
    help = "The share of units that may fail while under warranty."
    percent = widgets.dial("Returns allowed (%)", "predict.returns", present, help, settings.PERCENTS, width=220)
    results.keep(PredictChoices, returns=settings.as_share(percent))


VIEWS = {
    "New units": (ask_new_units, predict.new_units),
    "Survivors of this test": (ask_survivors, predict.survivors),
    "Warranty": (ask_warranty, predict.warranty),
}

with results.page("Predict"):
    results.stop_if_unsettled()
    work = results.present_work()
    ask, answer = VIEWS[results.view("predict", VIEWS)]
    with settings.bar():
        ask(work)
        settings.level()
        settings.side()
        if ask is not ask_survivors:
            settings.condition(work)
        settings.more(work)
    work = results.present_work()
    work.posterior()  # if there is none, the page says why once and ends here
    results.draw(answer, work=work)
    results.as_python(work, "Predict")
    frame.link("Bayes", "Change the priors")
