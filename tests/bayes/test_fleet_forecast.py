"""Forecasts against sums written out, and against a predictive distribution that has a closed form."""

import io

import numpy as np
import pytest
from scipy import stats

import lifetest_core as lt
from lifetest_core import examples
from lifetest_core.caution_checks.shipments import by_shipment

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

WEIBULL = lt.Model("weibull")
TABLE = "Month,Shipped,Feb,Mar,Apr\nJan,100,3,3,5\nFeb,140,,2,4\nMar,150,,,4"


@pytest.fixture(scope="module")
def fit():
    return lt.fit(lt.read(io.StringIO(TABLE)), WEIBULL)


def life_of(fit):
    return stats.weibull_min(fit.estimates["shape"], scale=fit.estimates["scale"])


def test_a_limit_and_sales_against_the_sum_written_out(fit):
    life, fleet = life_of(fit), {3: 89, 2: 134, 1: 146, -0.5: 200, -1.5: 50}

    def surviving(age):
        return life.sf(np.clip(age, 0, 3.2))

    expected = [
        sum(n * (surviving(a + (h - 1) / 2) - surviving(a + h / 2)) / surviving(a) for a, n in fleet.items())
        for h in range(1, 11)
    ]
    table = lt.forecast(fit, 10, length=0.5, limit=3.2, sales=[200, 0, 50])
    assert list(table["expected"]) == pytest.approx(expected)
    assert list(table["total_expected"]) == pytest.approx(np.cumsum(expected))
    assert table["total_upper"].iloc[-1] < table["upper"].sum() and table.equals(
        lt.forecast(fit, 10, 0.5, 3.2, [200, 0, 50])
    )


def test_the_bounds_of_a_fit_are_those_of_the_negative_binomial():
    """With a constant rate and rare failures the count is Poisson, and its rate is gamma given the data."""
    data = lt.LifeData([500, 1000], [500, np.inf], [8, 100_000])
    row = lt.forecast(lt.fit(data, lt.Model("exponential")), 1, length=5000).iloc[0]
    assert [row["lower"], row["upper"]] == pytest.approx(stats.nbinom(8, 1 / 6).interval(0.95), abs=3)
    assert row["upper"] > stats.poisson(40).ppf(0.975) + 15


def test_a_large_fleet_takes_the_normal_short_cut_to_the_same_bounds():
    rng = np.random.default_rng(0)
    lives, ages = 10 * rng.weibull(2, 2_500), rng.uniform(1, 12, 2_500)
    data = lt.LifeData(np.minimum(lives, ages), np.where(lives < ages, lives, np.inf), np.ones(2_500))
    quick, full = (
        lt.forecast(result, 1, 3) for result in (lt.fit(data, WEIBULL), lt.posterior(data, WEIBULL, draws=2_000))
    )
    assert quick.to_numpy() == pytest.approx(full.to_numpy(), rel=0.015)


@pytest.mark.parametrize("name", examples.EXAMPLES)
def test_new_units_of_every_example_fail_as_its_fit_says(name):
    analysis = examples.load(name)
    fit, at = lt.fit(analysis.data, analysis.model), analysis.data.groups[0] if analysis.space.separate else None
    time = fit.estimate(lt.Quantile(0.02, at))
    with_sales = lt.forecast(fit, 2, time, sales=[1000], at=at)
    without = lt.forecast(fit, 2, time)["expected"] if analysis.data.survived.any() else 0
    assert list(with_sales["expected"] - without) == pytest.approx([0, 20], abs=1e-3)
    assert with_sales["lower"][1] <= with_sales["expected"][1] <= with_sales["upper"][1]


def test_each_group_runs_on_under_its_own_life():
    data = lt.read(io.StringIO("time,group,count\n5,a,4\n10+,a,20\n2,b,9\n10+,b,7"))
    fit = lt.fit(data, lt.Model("exponential", lt.Groups()))
    expected = -20 * np.expm1(-3 * 4 / 220) - 7 * np.expm1(-3 * 9 / 88)
    assert lt.forecast(fit, 1, 3)["expected"][0] == pytest.approx(expected)
    with pytest.raises(lt.DataError, match="say which"):
        lt.forecast(fit, 2, sales=10)


def test_a_fleet_past_its_limit_has_nothing_to_come(fit):
    assert not lt.forecast(fit, 2, limit=0.5).drop(columns="period").to_numpy().any()


def test_a_forecast_past_the_end_of_the_records_warns():
    fit = lt.fit(lt.read(io.StringIO(TABLE.replace("3,3,5", "3,3,")), limit=2), WEIBULL)
    lt.forecast(fit, 2, limit=2)
    with pytest.warns(UserWarning, match="limit of 2"):
        lt.forecast(fit, 2)


@pytest.mark.parametrize(
    "options",
    [{"periods": 0}, {"length": -1}, {"limit": 0}, {"sales": -5}, {"sales": [1.5]}, {"sales": "9"}, {"level": 95}],
)
def test_bad_arguments_are_named(fit, options):
    with pytest.raises(lt.DataError, match=next(iter(options))):
        lt.forecast(fit, **{"periods": 3} | options)


def test_a_defective_share_that_is_still_open_warns():
    data = lt.LifeData([0, 1, 2, 3, 4], [1, 2, 3, 4, np.inf], [4, 9, 9, 7, 900])
    with pytest.warns(UserWarning) as raised:
        lt.forecast(lt.fit(data, lt.Model(lt.Defective("weibull"))), 1)
    assert any("settle the defective share" in str(warning.message) for warning in raised)


def test_a_complete_sample_is_no_fleet():
    with pytest.raises(lt.DataError, match="no fleet"):
        lt.forecast(lt.fit(lt.read(io.StringIO("3\n5\n9")), WEIBULL), 3)


def test_shipments_against_their_expected_returns(fit):
    table = by_shipment(fit)
    assert list(table["expected"]) == pytest.approx([100, 140, 150] * life_of(fit).cdf([3, 2, 1]))
    example = examples.load("warranty_returns")
    marked = by_shipment(lt.fit(example.data, example.model)).query("high")
    assert not table["high"].any() and list(marked["period"]) == ["2024-08"]
