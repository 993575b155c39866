"""Lifetest's statistics. The names in `__all__` are the public API; everything else may change."""

from lifetest_core import design, plots, schemes
from lifetest_core.bayes import losses, priors
from lifetest_core.bayes.fleet_forecast import forecast
from lifetest_core.bayes.lindley import lindley
from lifetest_core.bayes.posterior import Posterior, posterior
from lifetest_core.bayes.prediction import predict, warranty
from lifetest_core.bayes.survivor_prediction import predict_survivors
from lifetest_core.caution_checks.registry import cautions
from lifetest_core.data.lifedata import LifeData
from lifetest_core.errors import DataError, NoEstimateError
from lifetest_core.families.formula.spec import Formula
from lifetest_core.inference.fit import Fit, fit
from lifetest_core.inference.intervals.interval import Interval
from lifetest_core.inference.intervals.weibayes import weibayes
from lifetest_core.inference.model_checks.goodness_of_fit import goodness_of_fit
from lifetest_core.inference.model_checks.model_ranking import compare
from lifetest_core.inference.model_checks.population_tests import population_tests
from lifetest_core.inference.model_checks.ratio_tests import likelihood_ratio_tests
from lifetest_core.inference.rank_regression import rank_regression
from lifetest_core.inference.spacings import spacings
from lifetest_core.models.life_stress_relations import LifeStress
from lifetest_core.models.model import Model
from lifetest_core.models.populations import Defective, Mixture, Modes, Threshold
from lifetest_core.models.stress_models import ConstantStress, Groups, StepStress
from lifetest_core.models.targets import AccelerationFactor, Hazard, Mean, Quantile, Reliability
from lifetest_core.reading import read
from lifetest_core.schemes.plans import censor, recorded_under
from lifetest_core.schemes.simulation import simulate
from lifetest_core.studies.result import Study, study
from lifetest_core.version import __version__

__all__ = [
    "AccelerationFactor",
    "ConstantStress",
    "DataError",
    "Defective",
    "Fit",
    "Formula",
    "Groups",
    "Hazard",
    "Interval",
    "LifeData",
    "LifeStress",
    "Mean",
    "Mixture",
    "Model",
    "Modes",
    "NoEstimateError",
    "Posterior",
    "Quantile",
    "Reliability",
    "StepStress",
    "Study",
    "Threshold",
    "__version__",
    "cautions",
    "censor",
    "compare",
    "design",
    "fit",
    "forecast",
    "goodness_of_fit",
    "likelihood_ratio_tests",
    "lindley",
    "losses",
    "plots",
    "population_tests",
    "posterior",
    "predict",
    "predict_survivors",
    "priors",
    "rank_regression",
    "read",
    "recorded_under",
    "schemes",
    "simulate",
    "spacings",
    "study",
    "warranty",
    "weibayes",
]
