"""The settings of one censoring scheme, found from the fields of its class."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import fields
from typing import Any

from lifetest_core.input_limits import MAX_INSPECTIONS, MAX_PLANNED_UNITS
from lifetest_core.schemes.hybrid import CASES
from lifetest_core.schemes.removals import PATTERNS, parse, pattern_of, removal_pattern, shorthand
from lifetest_core.schemes.scheme import Scheme
from lifetest_ui.editors import widgets
from lifetest_ui.editors.scope import Scope, Start, as_text, numbers_in

# Each time's label, help and share of the usual length of the test.
_TIMES = {
    "end": ("Time limit", "The time that, by the scheme's rule, may stop the test.", 1.0),
    "t1": ("Earliest stop, t1", "The test runs at least until this time.", 0.6),
    "t2": ("Latest stop, t2", "The test stops at this time if failure r has not come.", 1.0),
    "after": ("No removals after", "After this time no unit is removed until the last failure.", 0.6),
}
_TYPED = "typed"
_USUAL_SET, _LARGEST_SET = 2, 30
_M_HELP = "The number of failures that the test runs for. All other units are removed."


def scheme_input(
    key: str, kind: type[Scheme], present: Scheme | None, start: Start, scope: Scope
) -> Callable[[], Scheme]:
    """Draws the inputs, and returns what makes the scheme, so that its refusal need hide no later input."""
    names = [field.name for field in fields(kind)]  # type: ignore[arg-type]
    held = vars(present) if present else {}
    start = start._replace(n=held["n"]) if isinstance(held.get("n"), int) else start
    start = start._replace(r=present and present.planned_failures or start.r)
    if "size" in names:
        settings = _sets_input(key, held, start, scope)
    elif "removals" in names:
        settings = {"removals": removals_input(key, held.get("removals"), start, scope, least=1 + ("k" in names))}
    else:
        settings = _ranks_input(key, names, start, scope)
    if "k" in names:
        letter, last = ("r", settings["r"]) if "r" in names else ("m", len(parse(settings["removals"])))
        help = f"The test never stops before this failure. It must be below {letter}."
        k = held.get("k", max(1, last // 2))
        settings["k"] = scope.count_input("Fewest failures, k", f"{key}.k", k, help, 1, last - 1)
    if "p" in names:
        help = "At each failure, each unit that can still be spared leaves with this chance."
        settings["p"] = widgets.number_input("Chance of removal, p", f"{key}.p", held.get("p", 0.1), help, 0.0, 1.0)
    for name in (name for name in names if name in _TIMES):
        label, help, share = _TIMES[name]
        usual = start.end if share == 1 else widgets.rounded(share * start.end)
        settings[name] = scope.time_input(label, f"{key}.{name}", held.get(name, usual), help)
    if "case" in names and not scope.designing and (scope.planned or held.get("case")):
        cases = {0: "Any"} | {case: f"Case {case}: {meaning}" for case, meaning in CASES.items()}
        help = "Keep only simulated tests that fall in one case, as some published tables do."
        settings["case"] = widgets.select("Case", f"{key}.case", held.get("case") or 0, help, cases) or None
    inspections = _inspections_input(key, held, start, scope) if "times" in names else None

    def made() -> Scheme:
        times = {} if inspections is None else {"times": numbers_in(inspections, "the inspection times")}
        return kind(**settings, **times)

    return made


def _ranks_input(key: str, names: list[str], start: Start, scope: Scope) -> dict[str, Any]:
    least = 2 if "k" in names else 1
    n = scope.units_input("Units", f"{key}.n", start.n, least)
    ranks = {"n": n}
    if "r" in names:
        help = "The failure that, by the scheme's rule, may stop the test."
        ranks["r"] = scope.count_input("Failures wanted, r", f"{key}.r", start.r, help, least, n)
    if "m" in names:
        ranks["m"] = scope.count_input("Failures wanted, m", f"{key}.m", start.r, _M_HELP, 1, n)
    return ranks


def removals_input(
    key: str,
    held: Sequence[int] | None,
    start: Start,
    scope: Scope,
    least: int = 1,
    count_input: Callable[[], int] | None = None,
) -> Sequence[int] | str:
    """`count_input` gives the number of units or sets to be shared out, if the usual input does not."""
    removals = held or removal_pattern(start.n, min(start.r, start.n), "even")
    usual = pattern_of(removals) or _TYPED
    help = "When survivors are taken off the test. Choose a usual pattern, or type the number removed at each failure."
    patterns = PATTERNS | {_TYPED: "As typed"}
    pattern = widgets.select("Removals", f"{key}.pattern", usual, help, patterns, follow=False)
    if pattern == _TYPED:
        help = "One number for each failure, with commas between. 0*8 stands for eight zeros, as in 5, 0*8, 5."
        return widgets.text_input("Removed at each failure", f"{key}.removals", shorthand(removals), help, follow=False)
    widgets.forget(f"{key}.removals")
    n = count_input() if count_input else scope.units_input("Units", f"{key}.n", start.n, least)
    m = scope.count_input("Failures wanted, m", f"{key}.m", len(removals), _M_HELP, least, n)
    return removal_pattern(n, m, pattern)


def _sets_input(key: str, held: dict[str, Any], start: Start, scope: Scope) -> dict[str, Any]:
    help = "A set leaves the test at its first failure. Removals count whole sets."
    size = held.get("size", _USUAL_SET)
    most = max(size, _LARGEST_SET) if scope.sliders else MAX_PLANNED_UNITS
    size = scope.count_input("Units in a set", f"{key}.size", size, help, 1, most)
    # The units stay as they were, unless the data lists only failures, each of which stands for a set.
    only_failures = not scope.planned and start.r == start.n
    sets = start.n if only_failures else max(round(start.n / (size if scope.designing else held.get("size", size))), 1)
    keeps_failures = "size" in held or not scope.planned
    usual = start._replace(n=sets, r=start.r if keeps_failures else max(round(start.r * sets / start.n), 1))

    def sets_input() -> int:
        help = "How many sets start the test."
        most = MAX_PLANNED_UNITS // size
        return sets if scope.designing else scope.count_input("Sets", f"{key}.sets", sets, help, 1, most)

    removals = held["removals"] if "size" in held else None
    return {"size": size, "removals": removals_input(key, removals, usual, scope, count_input=sets_input)}


def _inspections_input(key: str, held: dict[str, Any], start: Start, scope: Scope) -> str:
    times = held.get("times") or start.inspections[:MAX_INSPECTIONS] or _evenly(5, held.get("end", start.end))
    help = "Off: type the time of each inspection."
    usual = scope.sliders and times == _evenly(len(times), times[-1])
    if not widgets.toggle("Evenly spaced inspections", f"{key}.even", usual, help, follow=False):
        help = "The times at which the units are inspected, with commas between. The test stops at the last."
        return widgets.text_input("Inspection times", f"{key}.times", as_text(times), help, follow=False)
    widgets.forget(f"{key}.times")
    most = max(50, len(times)) if scope.sliders else MAX_INSPECTIONS
    count = scope.count_input("Inspections", f"{key}.count", len(times), "How often units are looked at.", 1, most)
    end = scope.time_input("Last inspection", f"{key}.last", times[-1], "The test stops at this time.")
    return as_text(_evenly(count, end))


def _evenly(count: int, end: float) -> tuple[float, ...]:
    return tuple(float(f"{end * number / count:.12g}") for number in range(1, count + 1))
