from . import design, plots, schemes
from .bayes import losses, priors
from .bayes.fleet_forecast import forecast
from .bayes.lindley import lindley
from .bayes.posterior import Posterior, posterior
from .bayes.prediction import predict, warranty
from .bayes.survivor_prediction import predict_survivors
from .caution_checks.registry import cautions
from .data.lifedata import LifeData
from .errors import DataError, NoEstimateError
from .families.formula.spec import Formula
from .inference.fit import Fit, fit
from .inference.intervals.interval import Interval
from .inference.intervals.weibayes import weibayes
from .inference.model_checks.goodness_of_fit import goodness_of_fit
from .inference.model_checks.model_ranking import compare
from .inference.model_checks.population_tests import population_tests
from .inference.model_checks.ratio_tests import likelihood_ratio_tests
from .inference.rank_regression import rank_regression
from .inference.spacings import spacings
from .models.life_stress_relations import LifeStress
from .models.model import Model
from .models.populations import Defective, Mixture, Modes, Threshold
from .models.stress_models import ConstantStress, Groups, StepStress
from .models.targets import AccelerationFactor, Hazard, Mean, Quantile, Reliability
from .reading import read
from .schemes.plans import censor, recorded_under
from .schemes.simulation import simulate
from .studies.result import Study, study
from .version import __version__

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
