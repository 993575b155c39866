"""The dashboard's figures. Each function takes a result and gives a Plotly figure."""

from lifetest_core.plots.contours import contours
from lifetest_core.plots.curves import curves
from lifetest_core.plots.intervals import bootstrap, forest, profile
from lifetest_core.plots.posteriors import autocorrelation, pairs, prior_and_posterior, traces
from lifetest_core.plots.predictions import prediction
from lifetest_core.plots.probability import probability, residuals
from lifetest_core.plots.stresses import life_stress, stress_profile
from lifetest_core.plots.timeline import timeline

__all__ = [
    "autocorrelation",
    "bootstrap",
    "contours",
    "curves",
    "forest",
    "life_stress",
    "pairs",
    "prediction",
    "prior_and_posterior",
    "probability",
    "profile",
    "residuals",
    "stress_profile",
    "timeline",
    "traces",
]
