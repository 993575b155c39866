"""Returns still to come, and the shipments that have had too many."""

from lifetest_core.bayes.fleet_forecast import MOST_PERIODS
from lifetest_core.plots.style import titled
from lifetest_core.results.sections import warranty
from lifetest_core.results.sections.warranty import WarrantyChoices
from lifetest_core.results.shared_results import Work
from lifetest_ui.drawing import results, show
from lifetest_ui.editors import settings, widgets

VIEWS = ("Forecast", "By shipment")


def ask_periods(work: Work) -> None:
    chosen, help = work.choices(WarrantyChoices), "How many periods to forecast."
    periods = widgets.whole_input("Periods ahead", "warranty.periods", chosen.periods, help, 1, MOST_PERIODS, width=150)
    results.keep(WarrantyChoices, periods=periods)
    if not work.data.shipments:
        label, help = titled("Period", work.data.unit), "How long each unit runs in a period, such as a month's hours."
        usual = warranty.length_of(work)
        if (length := widgets.number_input(label, "warranty.length", usual, help, least=1e-300, width=150)) != usual:
            results.keep(WarrantyChoices, length=length)


def ask_terms(work: Work) -> None:
    label, help = titled("Warranty", work.data.unit), "The age up to which a failure counts. Empty for no limit."
    usual, look = warranty.limit_of(work), {"least": 0, "width": 150}
    if (
        limit := widgets.optional_number(label, "warranty.limit", usual, help, placeholder="No limit", step=1.0, **look)
    ) != usual:
        results.keep(WarrantyChoices, limit=limit or 0.0)
    cost, help = work.choices(WarrantyChoices).cost or None, "What one return costs you, in any currency."
    cost = widgets.optional_number(
        "Cost of a return", "warranty.cost", cost, help, placeholder="None", step=1.0, **look
    )
    results.keep(WarrantyChoices, cost=cost or 0.0)


def ask_sales(work: Work) -> None:
    help = "Units sold in each coming period: one number, or a list such as 500 600 0. The last one goes on."
    present = " ".join(map(str, work.choices(WarrantyChoices).sales))
    text = widgets.text_input(
        "Future sales", "warranty.sales", present, help, placeholder="None", width=150, follow=False
    )
    results.keep(WarrantyChoices, sales=warranty.sales_in(text))


def ask_priors(work: Work) -> None:
    chosen = work.choices(WarrantyChoices).with_priors
    if chosen or work.analysis.priors or work.no_estimate:
        help = "Forecast from the posterior, with the priors of the Bayes page, and not from the fit alone."
        results.keep(WarrantyChoices, with_priors=widgets.toggle("Use the priors", "warranty.priors", chosen, help))


with results.page("Warranty"):
    results.stop_if_unsettled()
    work = results.present_work()
    if work.data.shipments and results.view("warranty", VIEWS) == VIEWS[1]:
        results.draw(warranty.shipments, work=work)
    else:
        with settings.bar():
            ask_periods(work)
            ask_terms(work)
            ask_sales(work)
            if results.present_work().choices(WarrantyChoices).sales:
                settings.condition(work)
            settings.level()
            ask_priors(work)
        work = results.present_work()
        results.draw(warranty.returns, work=work)
        results.as_python(work, "Warranty")
    if not work.data.shipments:
        show.caption("A table of shipments and returns by month, loaded on the Data page, also shows any bad batch.")
