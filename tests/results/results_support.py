"""Analyses for the tests of figures, reports and exports."""

from dataclasses import replace

from page_support import AWKWARD_NAMES

import lifetest_core as lt
from lifetest_core import examples
from lifetest_core.analysis.analysis import Analysis

QUICK = {"method": "profile", "replicates": 99, "draws": 2000}


def awkward_analysis():
    model = lt.Model("weibull", lt.Groups(["shape"]))
    truth = {"shape": 2, **{f"scale[{name}]": 1 + index for index, name in enumerate(AWKWARD_NAMES)}}
    data = lt.simulate(model, truth, dict.fromkeys(AWKWARD_NAMES, lt.schemes.TypeII(12, 9)))
    title = "</title></script><script>document.title = 'ran'</script>"
    return Analysis(replace(data, unit="<i>h</i>"), model, title, true_model=model, truth=truth).updated(**QUICK)


def quick(name):
    return awkward_analysis() if name == "awkward" else examples.load(name).updated(**QUICK)


def table(report, title):
    (found,) = (one.frame for one in report.tables if one.title == title)
    return found.set_index(found.columns[0])
