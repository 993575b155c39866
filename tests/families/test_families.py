"""What every family must do under every stress model. A family added to the registry is covered with no edit."""

from functools import partial

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, stats

from lifetest_core.errors import DataError
from lifetest_core.families import FAMILIES
from lifetest_core.families.family import WeibullLine
from lifetest_core.models.life_stress_relations import LifeStress
from lifetest_core.models.model import Model
from lifetest_core.models.parameter_space import ParameterSpace
from lifetest_core.models.stress_models import ConstantStress, Groups, StepStress
from lifetest_core.models.target_formulas import quantity_of
from lifetest_core.models.targets import AccelerationFactor, Density, Hazard, Mean, Quantile, Reliability

LINE = WeibullLine(s=0.2, log_hazard=-0.3, slope=2.5, earliest=-1.0)
TIMES = np.array([0.3, 0.8, 1.1, 1.7, 2.2])
GROUPS = ("use", "hot")
FACTOR, SLOPE = 1.8, 0.2
HEAT = SLOPE * 11604.518 * (1 / 293.15 - 1 / 313.15)  # ln k from 20 to 40 C
PROFILE = [(0, {"v": 2}), (0.5, {"v": 30}), (1.2, {"v": 0.5})]

# The stress model, a condition, and the (start, k) of each span at that condition, worked out from the definition.
STRESSES = {
    "none": (None, None, [(0, 1)]),
    "constant time": (ConstantStress(), "hot", [(0, FACTOR)]),
    "constant hazard": (ConstantStress(effect="hazard"), "hot", [(0, FACTOR)]),
    "step time": (StepStress(0.8), "test", [(0, 1), (0.8, FACTOR)]),
    "step hazard": (StepStress(0.8, "hazard"), "test", [(0, 1), (0.8, FACTOR)]),
    "groups": (Groups(), "hot", [(0, 1)]),
    "arrhenius": (LifeStress({"c": "arrhenius"}, {"c": 20}), {"c": 40}, [(0, np.exp(HEAT))]),
    "eyring and exponential": (
        LifeStress({"c": "eyring", "v": "exponential"}, {"c": 68, "v": 3}, temperature="fahrenheit"),
        {"c": 104, "v": 1},
        [(0, np.exp(HEAT - 2 * SLOPE) * 313.15 / 293.15)],
    ),
    "power steps": (
        LifeStress({"v": "inverse_power"}, {"v": 1}, PROFILE),
        "test",
        [(start, levels["v"] ** SLOPE) for start, levels in PROFILE],
    ),
}
SCIPY = {
    "weibull": lambda shape, scale: stats.weibull_min(shape, scale=scale),
    "lognormal": lambda mu, sigma: stats.lognorm(sigma, scale=np.exp(mu)),
    "exponential": lambda scale: stats.expon(scale=scale),
    "loglogistic": lambda shape, scale: stats.fisk(shape, scale=scale),
    "gamma": lambda shape, scale: stats.gamma(shape, scale=scale),
    "burr12": lambda alpha, beta: stats.burr12(alpha, beta),
    "burr12_scaled": lambda alpha, beta, scale: stats.burr12(alpha, beta, scale=scale),
    "gumbel2": lambda alpha, beta: stats.invweibull(alpha, scale=beta ** (1 / alpha)),
    "generalized_exponential": lambda shape, scale: stats.exponweib(shape, 1, scale=scale),
    "normal": lambda mu, sigma: stats.norm(mu, sigma),
    "logistic": lambda mu, sigma: stats.logistic(mu, sigma),
    "smallest_extreme_value": lambda mu, sigma: stats.gumbel_l(mu, sigma),
    "birnbaum_saunders": lambda shape, scale: stats.fatiguelife(shape, scale=scale),
    "inverse_gaussian": lambda mean, shape: stats.invgauss(mean / shape, scale=shape),
    "generalized_gamma": lambda mu, sigma, q: stats.gengamma(
        q**-2, q / sigma, scale=np.exp(mu) * (q * q) ** (sigma / q)
    ),
    "gompertz": lambda rate, growth: stats.gompertz(rate / growth, scale=1 / growth),
}
DENSITIES = {
    "linear_exponential": lambda t, a, b: (a + b * t) * np.exp(-a * t - b * t * t / 2),
    "lindley": lambda t, theta: theta**2 * (1 + t) * np.exp(-theta * t) / (1 + theta),
}


class Case:
    def __init__(self, family, stress="none", line=LINE):
        stress, self.at, self.spans = STRESSES[stress]
        self.space = ParameterSpace(Model(family, stress), GROUPS, ["c", "v"])
        self.family = self.space.family
        self.own = {
            parameter.name: float(np.exp(start) if parameter.domain == "positive" else start)
            for parameter, start in zip(self.family.parameters, self.family.starts(line)[0], strict=True)
        }
        stress_values = {name: FACTOR if name == "factor" else SLOPE for name in self.space.stress_names}
        self.working = self.space.working(self.own | stress_values)
        self.life = self.space.life(self.space.named(self.working), *self.space.locate(self.at))
        self.changes = [start for start, _ in self.spans[1:]]

    def quantity(self, kind, *argument):
        return quantity_of(self.space, kind(*argument, at=self.at))

    def value(self, kind, arguments):
        return self.quantity(kind, 0.5).over(arguments).values(self.working)


@pytest.fixture(autouse=True)
def _expected_overflow():
    with np.errstate(all="ignore"):
        yield


@pytest.fixture(params=FAMILIES)
def family(request):
    return request.param


@pytest.fixture(params=STRESSES)
def case(family, request):
    return Case(family, request.param)


def integral(function, *edges):
    return sum(integrate.quad(function, a, b, epsrel=1e-10)[0] for a, b in zip(edges, edges[1:], strict=False))


def test_density_integrates_to_the_cdf(case):
    areas = [integral(partial(case.value, Density), 0, *(c for c in case.changes if c < t), t) for t in (0.4, 1.7)]
    start = case.value(Reliability, 1e-300) if case.family.negative_lives else 1
    assert_allclose(areas, start - case.value(Reliability, [0.4, 1.7]), rtol=1e-7)


def test_quantile_inverts_the_cdf(case):
    shares = np.array([1e-12, 1e-4, 0.1, 0.5, 0.9, 1 - 1e-9])
    assert_allclose(case.life.cumulative(case.value(Quantile, shares)), -np.log1p(-shares), rtol=1e-9)


def test_mean_is_the_area_under_reliability(case):
    area = integral(partial(case.value, Reliability), 0, *case.changes, np.inf)
    if case.family.negative_lives:
        area += integral(lambda t: np.expm1(-case.life.hazards(t)[1]), -np.inf, 0)
    assert case.quantity(Mean).values(case.working) == pytest.approx(area, rel=1e-5 if case.changes else 1e-8)


def test_acceleration_follows_its_definition(case):
    plain = Case(case.family.name).life
    starts, k = np.array(case.spans).T
    ends = np.clip(TIMES[:, None], starts, np.append(starts[1:], np.inf))
    now = k[np.searchsorted(starts, TIMES) - 1]  # a time exactly at a change belongs to the step before
    if case.space.stress.effect == "time":
        age = (ends - starts) @ k
        hazard = plain.cumulative(age)
    else:
        age, hazard = TIMES, (plain.cumulative(ends) - plain.cumulative(starts)) @ k
    assert_allclose(case.value(Reliability, TIMES), np.exp(-hazard), rtol=1e-10)
    assert_allclose(case.value(Hazard, TIMES), now * np.exp(plain.hazards(age)[0]), rtol=1e-10)


@pytest.mark.parametrize("target", [(Reliability, 1.5), (Hazard, 1.5), (Quantile, 0.85), (Mean,)], ids=repr)
def test_derivatives_match_differences(case, target):
    quantity = case.quantity(*target)
    value, gradient, hessian = quantity.derivatives(case.working)
    # The mean under a step is a sum over kinked terms, so differences must not cross a kink.
    step = 1e-6 if target == (Mean,) and case.changes else 1e-4
    moves = step * np.eye(len(case.working))
    up, down = (quantity.derivatives(case.working + sign * moves) for sign in (1, -1))
    plain_up, plain_down = (quantity.linked(case.working + sign * moves) for sign in (1, -1))
    assert value == pytest.approx(quantity.linked(case.working), rel=1e-12, abs=1e-12)
    assert_allclose(gradient, (plain_up - plain_down) / (2 * step), rtol=1e-5, atol=1e-6)
    assert_allclose(hessian, (up[1] - down[1]) / (2 * step), rtol=1e-4, atol=1e-4)


def test_a_batch_equals_its_members(case):
    batch = case.working * np.array([[1.0], [1.1], [0.9]])
    for quantity in (case.quantity(Density, 1.1), case.quantity(Quantile, 0.6), case.quantity(Mean)):
        assert_allclose(quantity.values(batch), [quantity.values(member) for member in batch], rtol=1e-12)


def test_reliability_is_one_at_time_zero_and_zero_at_infinity(case):
    assert case.life.cumulative([0, np.inf]).tolist() == [0, np.inf]
    point = case.quantity(Reliability, 0).point(case.working, np.eye(len(case.working)))
    assert (point.value, point.error) == (1, 0)


@pytest.mark.parametrize("slope", [0.6, 2.5, 8])
@pytest.mark.parametrize("name", SCIPY)
def test_values_match_scipy(name, slope):
    case = Case(name, line=WeibullLine(0.2, -0.3, slope, -1.0))
    reference = SCIPY[name](**case.own)
    shares = np.array([1e-6, 0.1, 0.5, 0.99, 0.99999])
    times = reference.ppf(shares)
    assert_allclose(case.value(Quantile, shares), times, rtol=1e-8)
    times = times[times > 0]
    assert_allclose(case.value(Reliability, times), reference.sf(times), rtol=1e-8)
    assert_allclose(case.value(Density, times), reference.pdf(times), rtol=1e-8)
    if np.isfinite(mean := case.quantity(Mean).values(case.working)):
        assert mean == pytest.approx(reference.mean(), rel=1e-7)
    else:  # t R(t) does not fall, so R has no finite integral
        assert np.diff(times * reference.sf(times))[-1] > 0


@pytest.mark.parametrize("name", DENSITIES)
def test_densities_match_their_closed_forms(name):
    case = Case(name)
    assert_allclose(case.value(Density, TIMES), DENSITIES[name](TIMES, **case.own), rtol=1e-12)


@pytest.mark.parametrize("s", [-20, 0, 27])
@pytest.mark.parametrize("slope", [0.1, 1, 500])
def test_extreme_shapes_and_scales_still_invert(family, slope, s):
    family, hazards = FAMILIES[family], np.array([1e-6, 0.01, 1, 20])
    s = 0 if family.unit_note and slope > 1 else s  # with no scale, steep lives far from 1 have no parameters
    working = family.starts(WeibullLine(s, -0.3, slope, s - 2 / slope))[0]
    if family.negative_lives:
        log_rate, reached = family.signed_hazards(family.signed_time(hazards, *working), *working)
    else:
        log_rate, reached = family.hazards(family.log_time(hazards, *working), *working)
    assert np.isfinite(log_rate).all()
    assert_allclose(reached, hazards, rtol=1e-6)


def test_time_powers_say_how_parameters_follow_the_unit(family):
    case, unit = Case(family), 60.0
    moved = {}
    for parameter in case.family.parameters:
        value, power = case.own[parameter.name], case.own.get(parameter.time_power, parameter.time_power)
        moved[parameter.name] = value + power * np.log(unit) if parameter.domain == "real" else value * unit**power
    rescaled = case.quantity(Reliability, 1).over(TIMES * unit).values(case.space.working(moved))
    # A family whose fit depends on the unit must say so, and no other may.
    assert np.allclose(rescaled, case.value(Reliability, TIMES), rtol=1e-9, atol=0) != bool(case.family.unit_note)


@pytest.mark.parametrize(("a", "b", "mean"), [(0, 2, np.sqrt(np.pi) / 2), (4, 0, 0.25)])
def test_linear_exponential_on_its_boundary(a, b, mean):
    space = ParameterSpace(Model("linear_exponential"))
    assert quantity_of(space, Mean()).values(space.working({"a": a, "b": b})) == pytest.approx(mean, rel=1e-9)


def test_a_hazard_factor_can_make_an_infinite_mean_finite():
    space = ParameterSpace(Model("burr12", ConstantStress(effect="hazard")), GROUPS)
    working = space.working({"alpha": 1, "beta": 0.5, "factor": 6})
    means = [quantity_of(space, Mean(at)).values(working) for at in (None, "accelerated")]
    assert means == pytest.approx([np.inf, stats.lomax(3).mean()], rel=1e-9)


def test_acceleration_factor_between_two_conditions():
    case = Case("weibull", "arrhenius")
    assert quantity_of(case.space, AccelerationFactor({"c": 40})).values(case.working) == pytest.approx(np.exp(HEAT))
    backward = quantity_of(case.space, AccelerationFactor(None, relative_to={"c": 40}))
    assert backward.values(case.working) == pytest.approx(np.exp(-HEAT))


def test_groups_share_and_fix_parameters_by_name():
    space = ParameterSpace(Model("burr12_scaled", Groups(shared=["beta"]), {"alpha": 2, "scale[use]": 5}), GROUPS)
    assert space.free == ["beta", "scale[hot]"]
    working = space.working({"beta": 3, "scale[hot]": 7})
    medians = [quantity_of(space, Quantile(0.5, at)).values(working) for at in GROUPS]
    assert medians == pytest.approx(stats.burr12(2, 3, scale=[5, 7]).median())


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: Model("cauchy"), "family must be one of"),
        (lambda: Model("weibull", "step"), "stress must be"),
        (lambda: Model("weibull", Groups(["beta"])), "shared parameter"),
        (lambda: ParameterSpace(Model("weibull", fixed={"beta": 2})), "the parameters are shape and scale"),
        (lambda: ParameterSpace(Model("weibull", fixed={"shape": -2})), "above 0"),
        (lambda: ParameterSpace(Model("exponential", fixed={"scale": 2})), "nothing is left"),
        (lambda: ParameterSpace(Model("weibull", ConstantStress())), "two groups"),
        (lambda: ParameterSpace(Model("weibull", ConstantStress("cold")), GROUPS), "not among the groups"),
        (lambda: ParameterSpace(Model("weibull", Groups())), "no groups"),
        (lambda: ParameterSpace(Model("weibull", STRESSES["arrhenius"][0])), "no stress column 'c'"),
        (lambda: ParameterSpace(Model("weibull")).working({"shape": 2}), "needs a value for scale"),
        (lambda: StepStress(0), "above 0"),
        (lambda: LifeStress({"c": "arrhenius"}, {"c": -300}), "absolute zero"),
        (lambda: LifeStress({"v": "inverse_power"}, {"v": 1}, PROFILE[1:]), "starts at time 0"),
        (lambda: LifeStress({"v": "inverse_power"}, {"v": 1}, [5, 6]), "start time"),
        (lambda: quantity_of(Case("weibull", "groups").space, Mean()), "say which"),
        (lambda: quantity_of(Case("weibull", "step time").space, Mean("cold")), "no condition 'cold'"),
        (lambda: Quantile(1), "below 1"),
    ],
)
def test_a_model_that_cannot_be_used_says_why(attempt, message):
    with pytest.raises(DataError, match=message):
        attempt()
