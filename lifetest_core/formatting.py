"""Numbers and lists as people read them."""

import math
from collections.abc import Iterable


def figure(value: float) -> str:
    """Four significant digits, with a thousands separator, and an exponent only for extreme sizes."""
    if math.isnan(value):
        return "n/a"
    if math.isinf(value):
        return "∞" if value > 0 else "-∞"
    if value == 0:
        return "0"
    rounded = float(f"{value:.3e}")
    if not 1e-4 <= abs(rounded) < 1e9:
        return f"{value:.3e}"
    return f"{rounded:,.{max(0, 3 - math.floor(math.log10(abs(rounded))))}f}"


def chance(value: float) -> str:
    """A probability, with enough digits that one just short of 1 does not read as certain."""
    if 0.999 < value < 1:
        return f"{value:.{1 - math.floor(math.log10(1 - value))}f}"
    return figure(value)


def p_equals(p_value: float) -> str:
    return "p < 0.0001" if p_value < 1e-4 else f"p = {p_value:.4f}"


def plain(value: float) -> str:
    """A number that someone typed, without padding zeros."""
    return f"{value:,.10g}"


def percent(share: float) -> str:
    return f"{100 * share:.6g}%"


def rough_percent(share: float) -> str:
    return f"{plain(float(f'{100 * share:.2g}'))}%" if share < 0.99 or share == 1 else "over 99%"


def counted(count: float, noun: str) -> str:
    return f"{count:,.0f} {noun}{'' if count == 1 else 's'}"


def listed(items: Iterable[object]) -> str:
    words = [str(item) for item in items]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def with_unit(text: str, unit: str) -> str:
    """A time with its unit. A unit that starts with a number, such as "10 hours", gets brackets."""
    if not unit:
        return text
    return f"{text} (× {unit})" if unit[0].isdigit() else f"{text} {unit}"
