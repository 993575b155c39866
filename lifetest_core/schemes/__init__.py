"""Censoring schemes. A plan is one scheme, which each group then follows, or {group or stress level: scheme}."""

from lifetest_core.schemes.binomial import BinomialRemovals
from lifetest_core.schemes.hybrid import (
    Complete,
    GeneralizedHybridTypeI,
    GeneralizedHybridTypeII,
    HybridTypeI,
    HybridTypeII,
    TypeI,
    TypeII,
    UnifiedHybrid,
)
from lifetest_core.schemes.inspection import PeriodicInspection
from lifetest_core.schemes.joint import JointTypeII
from lifetest_core.schemes.joint_progressive import JointProgressive
from lifetest_core.schemes.progressive import (
    AdaptiveProgressive,
    FirstFailure,
    GeneralizedProgressiveHybrid,
    Progressive,
    ProgressiveHybrid,
)
from lifetest_core.schemes.removals import removal_pattern

__all__ = [
    "Complete",
    "TypeI",
    "TypeII",
    "HybridTypeI",
    "HybridTypeII",
    "GeneralizedHybridTypeI",
    "GeneralizedHybridTypeII",
    "UnifiedHybrid",
    "Progressive",
    "ProgressiveHybrid",
    "GeneralizedProgressiveHybrid",
    "AdaptiveProgressive",
    "BinomialRemovals",
    "FirstFailure",
    "JointTypeII",
    "JointProgressive",
    "PeriodicInspection",
    "removal_pattern",
]
