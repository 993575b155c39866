"""The examples against `survreg` of R 4.2.2, survival 3.5-3, run with rel.tolerance = 1e-13."""

import numpy as np
import pytest
from inference_support import ends

import lifetest_core as lt
from lifetest_core.examples import load

# Log-likelihood; survreg's scale; ln B10 at use conditions and its standard error, from predict(type = "uquantile");
# and, with a stress, minus the coefficient of -11604.518 / kelvin or of ln(voltage), and its standard error.
SURVREG = {
    ("generator_fans", "weibull"): (-135.152720, 0.9447814, 8.051099, 0.3167721),
    ("generator_fans", "lognormal"): (-134.549648, 1.679593, 7.990755, 0.2998302),
    ("generator_fans", "loglogistic"): (-135.008373, 0.8803405, 8.025852, 0.3144317),
    ("generator_fans", "exponential"): (-135.177222, 1, 8.014401, 0.2886751),
    ("poison", "weibull"): (3.253064, 0.4852818, -1.699859, 0.1571262),
    ("poison", "lognormal"): (8.031982, 0.4816834, -1.473105, 0.09382496),
    ("poison", "loglogistic"): (6.692608, 0.2835104, -1.502385, 0.100858),
    ("poison", "exponential"): (-12.706939, 1, -2.985639, 0.1443376),
    ("turbine_wheels", "weibull"): (-189.287193, 0.4596053, 2.811116, 0.09527856),
    ("turbine_wheels", "lognormal"): (-190.731549, 0.7198857, 2.777337, 0.08518712),
    ("turbine_wheels", "loglogistic"): (-189.728257, 0.3935412, 2.815008, 0.08998655),
    ("turbine_wheels", "exponential"): (-201.123726, 1, 2.130812, 0.09796445),
    ("motorettes", "weibull"): (-146.254296, 0.3254443, 10.03438, 0.2464484, 0.8379391, 0.05999784),
    ("motorettes", "lognormal"): (-148.537306, 0.5967875, 9.99596, 0.317224, 0.8552581, 0.08662514),
    ("motorettes", "loglogistic"): (-147.039470, 0.2839821, 10.0168, 0.2570594, 0.8305216, 0.06689647),
    ("motorettes", "exponential"): (-155.333397, 1, 9.511331, 0.6831436, 0.9765017, 0.1720634),
    ("insulating_fluid", "weibull"): (-160.820197, 1.19929, 9.072353, 1.054237, 17.86966, 1.936774),
    ("insulating_fluid", "lognormal"): (-162.622621, 1.44123, 8.548209, 1.118581, 16.45542, 2.156888),
    ("insulating_fluid", "loglogistic"): (-162.037542, 0.7930148, 9.445674, 1.132942, 17.85461, 2.114918),
    ("insulating_fluid", "exponential"): (-162.098185, 1, 9.593772, 0.8418063, 17.81235, 1.657297),
}


@pytest.mark.parametrize(("example", "family"), SURVREG)
def test_fit_matches_survreg(example, family):
    loglik, spread, log_b10, error, *slope = SURVREG[example, family]
    analysis = load(example)
    fit = lt.fit(analysis.data, lt.Model(family, analysis.model.stress))
    assert fit.loglik == pytest.approx(loglik, abs=1e-6)
    assert fit.estimates.get("sigma", 1 / fit.estimates.get("shape", 1)) == pytest.approx(spread, rel=1e-6)
    b10 = fit.interval(lt.Quantile(0.1), "log_wald")
    assert np.log(b10.estimate) == pytest.approx(log_b10, abs=1e-5)
    assert np.log(ends(b10)) == pytest.approx(log_b10 + 1.959964 * error * np.array([-1, 1]), abs=1e-5)
    slopes = [name for name in fit.estimates if name.startswith("slope")]
    found = [value for name in slopes for value in (fit.estimates[name], fit.standard_errors[name])]
    assert found == pytest.approx(slope, rel=1e-6)


def test_information_criteria_count_free_parameters_and_units():
    data, loglik = load("generator_fans").data, SURVREG["generator_fans", "weibull"][0]
    fit = lt.fit(data, lt.Model("weibull"))
    assert [fit.aic, fit.aicc, fit.bic] == pytest.approx(np.array([4, 4 + 12 / 67, 2 * np.log(70)]) - 2 * loglik)
    fixed = lt.fit(data, lt.Model("weibull", fixed={"shape": 1}))
    assert fixed.aic == pytest.approx(2 - 2 * SURVREG["generator_fans", "exponential"][0])


def test_the_published_figures_of_the_jointly_censored_fluid():
    analysis = load("system_e")
    fit = lt.fit(analysis.data, analysis.model)
    assert list(fit.estimates.values()) == pytest.approx([0.4168, 0.6295, 1.8518], abs=1e-4)
    assert np.square(list(fit.standard_errors.values())) == pytest.approx([0.0102, 0.0113, 0.1024], abs=1e-4)
