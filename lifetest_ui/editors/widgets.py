"""Inputs that keep their values across pages.

Each takes a label, a key, the present `value` and a help text, and returns the value that the visitor leaves.
The widget shows `value` at first, and again whenever `value` changes or another analysis is loaded; with
follow=False, only at first and after a load. Labels, help and options are plain text, and are escaped here.
Other keywords go to the Streamlit widget. Build keys as "page.part.name", so that `forget` can reset a part.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import wraps
from typing import Any, NamedTuple, ParamSpec, TypeVar

import streamlit as st

from lifetest_core.formatting import plain
from lifetest_ui.drawing.show import escaped

T = TypeVar("T")
P = ParamSpec("P")

# About 3% apart, and all round numbers.
_MANTISSAS = (*range(100, 200, 5), *range(200, 500, 10), *range(500, 1000, 25))
_LARGEST_WHOLE = 2**53 - 1
_BOX_WIDTH = 76


class _Kept(NamedTuple):
    given: Any
    value: Any
    form: Any = None


def _store() -> dict[str, _Kept]:
    return st.session_state.setdefault("kept widgets", {})


def forget(prefix: str = "", keep: str | None = None) -> None:
    """Make the widgets whose keys are under `prefix`, and not under `keep`, show the values they are next given."""
    store = _store()
    for key in list(store):
        if (not prefix or f"{key}.".startswith(f"{prefix}.")) and not (keep and key.startswith(f"{keep}.")):
            del store[key]


def editor(edit: Callable[P, T]) -> Callable[P, T]:
    """For a function (key, value, ...) made of widgets under `key`: they start afresh if others change `value`."""

    @wraps(edit)
    def editing(*args: P.args, **options: P.kwargs) -> T:
        key, value = str(args[0]), args[1]
        kept = _store().get(key)
        if kept is None or value not in (kept.given, kept.value):
            forget(key)
        _store()[key] = _Kept(value, value)
        edited = edit(*args, **options)
        _store()[key] = _Kept(value, edited)
        return edited

    return editing


def _drawn(
    widget: Callable[..., Any],
    label: str,
    key: str,
    value: Any,
    help: str,
    valid: Callable[[Any], Any] = lambda held: held,
    /,
    **options: Any,
) -> Any:
    """Streamlit drops the value of a widget that is not drawn, or whose range changes, so it is kept here too."""
    shown = _present(key, value, options.pop("follow", True))
    form = (st.session_state.get("page"), label, [options.get(n) for n in ("options", "min_value", "max_value")])
    shown, kept = valid(shown), _store().get(key)
    # Setting it on every run would snatch the widget from under a visitor who is still dragging or typing.
    if kept is None or kept.form != form or key not in st.session_state or st.session_state[key] != shown:
        st.session_state[key] = shown
    left = widget(escaped(label), key=key, help=escaped(help), **options)
    _store()[key] = _Kept(value, left, form)
    return left


def _present(key: str, value: Any, follow: bool) -> Any:
    if (kept := _store().get(key)) is None:
        return value
    held = st.session_state.get(key, kept.value)
    return value if follow and held == kept.value and value != kept.given else held


def moved(key: str) -> Any:
    """The value that the visitor has just given a widget that is still to be drawn, or None."""
    kept = _store().get(key)
    held = st.session_state.get(key)
    return held if kept is not None and held != kept.value else None


def columns(key: str, count: int, least_width: int = 300, **options: Any) -> Sequence[Any]:
    """Equal columns that go one under another where each would be narrower than `least_width` pixels."""
    own = f'.st-key-{key} > * > [data-testid="stHorizontalBlock"] > [data-testid="stColumn"]'
    st.html(f"<style>{own} {{min-width: min({least_width}px, 100%)}}</style>")
    return st.container(key=key).columns(count, **options)


def _within(value: Any, least: Any, most: Any) -> Any:
    return min(max(value, -math.inf if least is None else least), math.inf if most is None else most)


def number_input(
    label: str, key: str, value: float, help: str, least: float | None = None, most: float | None = None, **options: Any
) -> float:
    """A number of any size, shown with all its digits."""
    left = optional_number(label, key, value, help, least, most, clearable=False, **options)
    return float(value if left is None else left)


def optional_number(
    label: str,
    key: str,
    value: float | None,
    help: str,
    least: float | None = None,
    most: float | None = None,
    **options: Any,
) -> float | None:
    """As `number_input`, but None while the box is empty."""
    bounds = {"min_value": None if least is None else float(least), "max_value": None if most is None else float(most)}
    empty: Any = None if options.pop("clearable", True) else "min"
    options.setdefault("step", 10.0 ** (math.floor(math.log10(abs(value))) - 1) if value else 0.1)

    def valid(held: float | None) -> float | None:
        return None if held is None else float(_within(held, least, most))

    def draw(label: str, **given: Any) -> float | None:
        return st.number_input(label, value=empty, format="%g", **given)

    return _drawn(draw, label, key, value, help, valid, **bounds, **options)


def whole_input(label: str, key: str, value: int, help: str, least: int, most: int, **options: Any) -> int:
    most = min(most, _LARGEST_WHOLE)
    options = {"min_value": least, "max_value": most, "step": 1} | options
    return _drawn(st.number_input, label, key, value, help, lambda held: int(_within(held, least, most)), **options)


@contextmanager
def _with_box(label: str, key: str, kind: type, least: Any, most: Any, width: Any) -> Iterator[None]:
    """Round a slider: draws a box beside it, in which its value can be typed."""
    box = f"{key}.box"

    def move_slider() -> None:
        if st.session_state[box] is not None:
            st.session_state[key] = st.session_state[box]

    with st.container(horizontal=True, vertical_alignment="center", gap="small", width=width, wrap=False):
        yield
        least, most = (None if end is None else kind(end) for end in (least, most))
        shown, help = kind(_within(_store()[key].value, least, most)), "Type a value for the slider."
        options: dict[str, Any] = {"min_value": least, "max_value": most, "on_change": move_slider}
        options |= {"format": "%g" if kind is float else None, "label_visibility": "collapsed", "width": _BOX_WIDTH}
        _drawn(st.number_input, f"Type: {label}", box, shown, help, lambda _: shown, **options)


def slider(label: str, key: str, value: T, help: str, least: T, most: T, **options: Any) -> T:
    """Evenly spaced: whole numbers if the bounds are ints, and floats otherwise."""
    if least == most:
        return dial(label, key, least, help, [least], **options)  # type: ignore[arg-type, list-item, return-value]
    kind: Any = type(least)
    with _with_box(label, key, kind, least, most, options.pop("width", "stretch")):
        options = {"min_value": least, "max_value": most} | options
        return _drawn(st.slider, label, key, value, help, lambda held: kind(_within(held, least, most)), **options)


def dial(label: str, key: str, value: float, help: str, stops: Sequence[float], **options: Any) -> float:
    """A slider over any `stops`, such as those of `log_stops`. The present value is always among them.

    `typed` is the least and the most that can be typed, where None is no limit: by default, the range of the stops.
    """
    options.pop("step", None)
    if len(stops) == 1:
        st.select_slider(escaped(label), [plain(stops[0]), ""], key=f"{key}.only", help=escaped(help), disabled=True)
        return stops[0]
    present = _present(key, value, options.get("follow", True))
    by_label = {plain(stop): stop for stop in (*stops, present)}
    least, most = options.pop("typed", (min(*stops, present), max(*stops, present)))
    kind = int if all(isinstance(stop, int) for stop in stops) else float
    with _with_box(label, key, kind, least, most, options.pop("width", "stretch")):
        options = {"options": sorted(by_label.values()), "format_func": plain} | options
        return _drawn(st.select_slider, label, key, value, help, **options)


def log_stops(least: float, most: float) -> list[float]:
    """Round numbers from `least` to `most`, evenly spread on a logarithmic scale."""
    least, most = (_within(bound, 1e-300, 1e300) for bound in (least, most))
    powers = range(math.floor(math.log10(least)), math.floor(math.log10(most)) + 1)
    stops = (float(f"{mantissa}e{power - 2}") for power in powers for mantissa in _MANTISSAS)
    return [stop for stop in stops if least <= stop <= most] or [least]


def even_stops(least: float, most: float) -> list[float]:
    """One or two hundred round numbers from `least` to `most`, evenly spread."""
    step = rounded((most - least) / 150, 1)
    return [float(f"{i * step:.12g}") for i in range(math.ceil(least / step), math.floor(most / step) + 1)]


def rounded(value: float, digits: int = 2) -> float:
    return float(f"{value:.{digits - 1}e}")


def _titles(choices: Mapping[T, str] | Collection[T]) -> dict[T, str]:
    return dict(choices) if isinstance(choices, Mapping) else {choice: str(choice) for choice in choices}


def _chosen(
    widget: Callable[..., Any], label: str, key: str, value: T, help: str, titles: dict[T, str], **options: Any
) -> T:
    def valid(held: T) -> T:
        return next(choice for choice in (held, value, *titles) if choice in titles)

    def title(choice: T) -> str:
        return titles.get(choice, str(choice))

    return _drawn(widget, label, key, value, help, valid, options=list(titles), format_func=title, **options)


def select(label: str, key: str, value: T, help: str, choices: Mapping[T, str] | Collection[T], **options: Any) -> T:
    """`choices` are values, or a mapping from values to their titles. None cannot be one."""
    return _chosen(st.selectbox, label, key, value, help, _titles(choices), **options)


def radio(label: str, key: str, value: T, help: str, choices: Mapping[T, str] | Collection[T], **options: Any) -> T:
    titles = {choice: escaped(title) for choice, title in _titles(choices).items()}
    return _chosen(st.radio, label, key, value, help, titles, **options)


def question(label: str, key: str, help: str, choices: Collection[str], **options: Any) -> str | None:
    """Radio buttons of which none is on until the visitor answers."""

    def valid(held: str | None) -> str | None:
        return held if held in choices else None

    options = {"options": list(choices), "format_func": escaped, "index": None} | options
    return _drawn(st.radio, label, key, None, help, valid, **options)


def segments(label: str, key: str, value: T, help: str, choices: Mapping[T, str] | Collection[T], **options: Any) -> T:
    """A row of buttons, of which one is on. Use it in place of tabs, whose hidden parts still compute."""
    titles = {choice: escaped(title) for choice, title in _titles(choices).items()}
    return _chosen(st.segmented_control, label, key, value, help, titles, required=True, wrap=True, **options)


def multiselect(
    label: str, key: str, value: Sequence[T], help: str, choices: Mapping[T, str] | Collection[T], **options: Any
) -> list[T]:
    titles = _titles(choices)

    def valid(held: Sequence[T]) -> list[T]:
        return [choice for choice in held if choice in titles]

    options = {"options": list(titles), "format_func": lambda choice: titles.get(choice, str(choice))} | options
    return _drawn(st.multiselect, label, key, list(value), help, valid, **options)


def toggle(label: str, key: str, value: bool, help: str, **options: Any) -> bool:
    return _drawn(st.toggle, label, key, value, help, **options)


def text_input(label: str, key: str, value: str, help: str, **options: Any) -> str:
    return _drawn(st.text_input, label, key, value, help, **options)


def text_area(label: str, key: str, value: str, help: str, **options: Any) -> str:
    return _drawn(st.text_area, label, key, value, help, **options)
