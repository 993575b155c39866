"""A syntax tree as LaTeX. Only what the grammar lets through can reach it."""

from lifetest_core.families.formula.grammar import Syntax

_GREEK = dict(
    zip(
        "αβγδεζηθικλμνξπρστυφχψω",
        "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon phi chi psi omega".split(),  # noqa: E501, SIM905
        strict=True,
    )
)
LETTERS = {"reliability": "R", "cdf": "F", "cumulative_hazard": "H"}
_OPERATORS = {"log": r"\ln", "atan": r"\arctan", "erf": r"\operatorname{erf}"}


def _word(word: str) -> str:
    if len(word) > 1 and word not in _GREEK.values():
        spelled = "".join(_GREEK.get(letter, letter) for letter in word)
        return spelled if word.isdigit() else r"\text{" + spelled.replace("_", r"\_") + "}"
    word = _GREEK.get(word, word)
    return word if len(word) == 1 else rf"{{\{word}}}"


def _name(name: str) -> str:
    """What follows an underscore, or the digits at the end, is a subscript."""
    stem, _, index = name.partition("_")
    if not index:
        stem = name.rstrip("0123456789")
        index = name[len(stem) :]
    return _word(stem) + (f"_{{{_word(index)}}}" if index else "")


def _number(text: str) -> str:
    digits, _, exponent = text.lower().partition("e")
    return rf"{digits} \times 10^{{{int(exponent)}}}" if exponent else digits


def _bracketed(tree: Syntax, kinds: tuple[str, ...]) -> str:
    return rf"\left({latex(tree)}\right)" if tree.kind in kinds else latex(tree)


def _side_by_side(factors: list[Syntax]) -> str:
    written = _bracketed(factors[0], ("sum",))
    for factor in factors[1:]:
        following = _bracketed(factor, ("sum", "negative"))
        written += (r" \cdot " if following[0] in "0123456789." else r"\,") + following
    return written


def _product(tree: Syntax) -> str:
    above, below = ([part for sign, part in zip(tree.text, tree.parts, strict=True) if sign == own] for own in "*/")
    if not below:
        return _side_by_side(above)
    top, bottom = (latex(side[0]) if len(side) == 1 else _side_by_side(side) for side in (above, below))
    return rf"\frac{{{top}}}{{{bottom}}}"


def _call(name: str, argument: Syntax) -> str:
    inside = latex(argument)
    if name == "sqrt":
        return rf"\sqrt{{{inside}}}"
    if name == "expm1":
        return rf"\left(\exp\left({inside}\right) - 1\right)"
    if name == "log1p":
        return rf"\ln\left(1 + {_bracketed(argument, ('negative',))}\right)"
    return _OPERATORS.get(name, "\\" + name) + rf"\left({inside}\right)"


def equation(kind: str, tree: Syntax) -> str:
    return f"{LETTERS[kind]}(t) = {latex(tree)}"


def latex(tree: Syntax) -> str:
    match tree.kind:
        case "number":
            return _number(tree.text)
        case "name":
            return _name(tree.text)
        case "call":
            return _call(tree.text, tree.parts[0])
        case "negative":
            return "-" + _bracketed(tree.parts[0], ("sum", "negative"))
        case "power":
            base, exponent = tree.parts
            plain = base.kind == "name" or (base.kind == "number" and "e" not in base.text.lower())
            return f"{_bracketed(base, () if plain else (base.kind,))}^{{{latex(exponent)}}}"
        case "product":
            return _product(tree)
    rest = zip(tree.text[1:], tree.parts[1:], strict=True)
    return latex(tree.parts[0]) + "".join(f" {sign} {_bracketed(part, ('sum', 'negative'))}" for sign, part in rest)
