"""Programs written against a release keep working. What releases saved is tried in test_saved_analysis.py,
test_study_files.py and test_store.py.

To record a release, run this file as a script in its checkout, and save what it prints in tests/releases.
"""

import contextlib
import inspect
import io
import json
import re
from pathlib import Path

import pytest

import lifetest_core as lt
from lifetest_ui.cli import main

RELEASES = sorted((Path(__file__).parent / "releases").glob("*.json"))
PAGES = Path(lt.__file__).parents[1] / "pages"


def arguments_of(function):
    """Each as `name`, `name=default` or `*name=default` if it is keyword-only."""
    try:
        given = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return []
    shown = (p for p in given if not p.name.startswith("_") and p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD))
    return ["*" * (p.kind is p.KEYWORD_ONLY) + p.name + f"={p.default!r}" * (p.default is not p.empty) for p in shown]


def calls():
    for space in (lt, lt.schemes, lt.priors, lt.losses, lt.plots, lt.design):
        prefix = "" if space is lt else space.__name__.rpartition(".")[2] + "."
        for name in space.__all__:
            yield prefix + name, arguments_of(getattr(space, name))
    for result in (lt.LifeData, lt.Fit, lt.Posterior, lt.Study, lt.Interval):
        for name in (name for name in dir(result) if not name.startswith("_")):
            yield f"{result.__name__}.{name}", arguments_of(getattr(result, name))


def flags_of(*command):
    with contextlib.redirect_stdout(io.StringIO()) as help, contextlib.suppress(SystemExit):
        main([*command, "--help"])
    return sorted(set(re.findall(r"^ +(--[\w-]+)", help.getvalue(), re.MULTILINE)))


def public_surface():
    flags = {command: flags_of(*command.split()) for command in ("", "fit", "report", "study")}
    return {"calls": dict(calls()), "flags": flags, "routes": sorted(page.stem for page in PAGES.glob("*.py"))}


def breaks(old, new):
    """What a call that suited the `old` arguments would now meet."""
    now = {argument.partition("=")[0]: argument for argument in new}
    placed = [name for name in (argument.partition("=")[0] for argument in old) if not name.startswith("*")]
    found = ["order"] * (list(now)[: len(placed)] != placed)
    found += [argument for argument in old if "=" in argument and argument not in (*new, *(f"*{a}" for a in new))]
    return found + [name for name, argument in now.items() if "=" not in argument and argument not in old]


def test_a_break_is_seen():
    old = ["data", "level=0.95"]
    assert not breaks(old, [*old, "*seed=0"])
    assert all(breaks(old, new) for new in (old[::-1], old[:1], ["data", "level=0.9"], [*old, "*seed"]))


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.stem)
def test_every_call_flag_and_route_of_a_release_remains(release):
    then, now = json.loads(release.read_text(encoding="utf-8")), public_surface()
    assert set(then["calls"]) <= set(now["calls"]) and set(then["routes"]) <= set(now["routes"])
    assert {name: found for name, old in then["calls"].items() if (found := breaks(old, now["calls"][name]))} == {}
    assert all(old and set(old) <= set(now["flags"][command]) for command, old in then["flags"].items())


if __name__ == "__main__":
    print(json.dumps(public_surface(), indent=1))
