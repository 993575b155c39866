"""Each example's data, plan, model and priors."""

from dataclasses import dataclass, replace
from importlib.resources import files

from lifetest_core import schemes
from lifetest_core.analysis.analysis import Analysis, Settings
from lifetest_core.examples import prior_presets as presets
from lifetest_core.input_limits import one_of
from lifetest_core.models.life_stress_relations import LifeStress
from lifetest_core.models.model import Model
from lifetest_core.models.populations import Defective, Mixture, Modes, Threshold
from lifetest_core.models.stress_models import ConstantStress, Groups, StepStress
from lifetest_core.reading import read
from lifetest_core.reading.options import states_a_convention
from lifetest_core.schemes.plans import Plan


@dataclass(frozen=True)
class Example:
    """`system` is the letter of the published system that it shows. `stress` names the file's stress column."""

    title: str
    description: str
    credit: str
    file: str
    model: Model
    unit: str = ""
    stress: str = ""
    plan: Plan | None = None
    plan_use: str = "none"
    priors: presets.PriorPreset | None = None
    system: str = ""

    @property
    def simulated(self) -> bool:
        return self.credit.startswith(_SIMULATED)

    def analysis(self) -> Analysis:
        with (files(__package__) / "files" / f"{self.file}.csv").open("rb") as file:
            data = read(file, unit=self.unit)
        notes = tuple(filter(states_a_convention, data.notes))
        source = replace(data, notes=notes, stresses={self.stress: data.stresses["stress"]} if self.stress else {})
        analysis = Analysis(
            source, self.model, self.title, self.credit, self.plan, self.plan_use, settings=Settings(method="auto")
        )
        return analysis.updated(priors=self.priors.for_model(analysis.space)) if self.priors else analysis


_VIA_R = "via R's survival package."
_SIMULATED = "Simulated failure times, not measurements."

OPENING = "generator_fans"
EXAMPLES = {
    "generator_fans": Example(
        "Generator fans",
        "Field data: 12 of 70 diesel generator fans failed, and the rest were still running.",
        f"Nelson (1982), {_VIA_R}",
        "generator_fans",
        Model("weibull"),
        "hours",
    ),
    "turbine_wheels": Example(
        "Turbine wheels",
        "Inspection data: each of 432 wheels was looked at once, and found cracked or not.",
        f"Nelson (1982), {_VIA_R}",
        "turbine_wheels",
        Model("weibull"),
        "100 hours",
    ),
    "motorettes": Example(
        "Motor insulation",
        "Motorettes tested at 150 to 220 °C, and carried to 130 °C by the Arrhenius relation.",
        f"Nelson and Hahn (1972), {_VIA_R}",
        "motorettes",
        Model("lognormal", LifeStress({"temperature": "arrhenius"}, {"temperature": 130})),
        "hours",
        "temperature",
    ),
    "insulating_fluid": Example(
        "Insulating fluid",
        "Breakdown at four voltages, 26 to 38 kV, carried to 20 kV by the inverse power relation.",
        f"Nelson (1990), {_VIA_R}",
        "insulating_fluid",
        Model("weibull", LifeStress({"voltage": "inverse_power"}, {"voltage": 20})),
        "minutes",
        "voltage",
    ),
    "poison": Example(
        "Poison survival",
        "A complete sample: the survival times of 48 poisoned animals, with a Burr XII model.",
        "Box and Cox (1964).",
        "poison_survival",
        Model("burr12"),
        "10 hours",
    ),
    "warranty_returns": Example(
        "Warranty returns",
        "Eighteen months of shipments and their returns by month, with one bad batch. Simulated.",
        _SIMULATED,
        "simulated_warranty_returns",
        Model("weibull"),
        "months",
    ),
    "system_a": Example(
        "Unified hybrid censoring (A)",
        "Burr XII at constant stress, each group under unified hybrid censoring. Simulated.",
        f"{_SIMULATED} The method is that of Abd-Elrahman, Ahmad and Younis (2019).",
        "simulated_burr_constant_unified_hybrid",
        Model("burr12", ConstantStress()),
        plan={
            "use": schemes.UnifiedHybrid(40, 10, 32, 0.92, 2.27),
            "accelerated": schemes.UnifiedHybrid(40, 30, 38, 0.6, 1.48),
        },
        plan_use="recorded",
        priors=presets.A_SECOND,
        system="A",
    ),
    "system_b": Example(
        "Step stress (B)",
        "Burr XII with one rise in stress, under progressive hybrid censoring. Simulated.",
        f"{_SIMULATED} {presets.B_VAGUE.note}",
        "simulated_burr_step_progressive_hybrid",
        Model("burr12", StepStress(0.8)),
        plan=schemes.ProgressiveHybrid("0*9, 10, 0*40", 3.0),
        plan_use="recorded",
        priors=presets.B_VAGUE,
        system="B",
    ),
    "system_c": Example(
        "Dependent priors (C)",
        "Linear exponential at constant stress, progressively censored, with dependent priors. Simulated.",
        _SIMULATED,
        "simulated_linear_exponential_dependent_prior",
        Model("linear_exponential", ConstantStress(effect="hazard")),
        plan={"use": schemes.Progressive("20, 0*29"), "accelerated": schemes.Progressive("0*34, 25")},
        plan_use="recorded",
        priors=presets.C_DEPENDENT,
        system="C",
    ),
    "system_d": Example(
        "Progressive censoring (D)",
        "Linear exponential at constant stress, progressively censored, for bootstrap intervals. Simulated.",
        f"{_SIMULATED} The method is that of J. Stat. Appl. Pro. Lett. 4(2), 37-50 (2017); the priors are "
        "system C's independent ones.",
        "simulated_linear_exponential_constant_progressive",
        Model("linear_exponential", ConstantStress(effect="hazard")),
        plan={"use": schemes.Progressive("0*21, 18, 0*20"), "accelerated": schemes.Progressive("0*24, 21, 0*24")},
        plan_use="recorded",
        priors=presets.C_INDEPENDENT,
        system="D",
    ),
    "system_e": Example(
        "Joint censoring (E)",
        "Gumbel type-II for a fluid at two voltages, stopped together at failure 28. Measured.",
        "Nelson's insulating fluid data, as printed in Axioms 12, 572.",
        "fluid_two_voltages",
        Model("gumbel2", Groups(["beta"])),
        "minutes",
        plan=schemes.JointTypeII({"32 kV": 15, "34 kV": 19}, 28),
        plan_use="censor",
        priors=presets.E_GAMMA,
        system="E",
    ),
    "failure_modes": Example(
        "Two failure modes",
        "Pumps whose seals fail at any age, and whose bearings wear out. Simulated.",
        _SIMULATED,
        "simulated_failure_modes",
        Model(Modes("weibull")),
        "hours",
    ),
    "defective_share": Example(
        "A defective share",
        "Circuit boards of which a few have a flaw and fail early, while the rest last. Simulated.",
        _SIMULATED,
        "simulated_defective_share",
        Model(Defective("weibull")),
        "hours",
    ),
    "mixture": Example(
        "A weak batch",
        "A mixture of springs from a weak batch and a sound one, not told apart in the records. Simulated.",
        _SIMULATED,
        "simulated_mixture",
        Model(Mixture(["weibull", "weibull"])),
        "1000 cycles",
    ),
    "threshold": Example(
        "A failure-free time",
        "Fatigue specimens that cannot fail before a threshold. Simulated.",
        _SIMULATED,
        "simulated_threshold",
        Model(Threshold("weibull")),
        "1000 cycles",
    ),
    "late_entry": Example(
        "Late entry",
        "Transformers whose records begin years after they went into service. Simulated.",
        _SIMULATED,
        "simulated_late_entry",
        Model("weibull"),
        "years",
    ),
}


def load(name: str) -> Analysis:
    return EXAMPLES[one_of("The example", name, EXAMPLES)].analysis()
