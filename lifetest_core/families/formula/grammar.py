"""Formula text to a syntax tree. The text is data: nothing here, or later, runs it.

sum     = product {("+" | "-") product}
product = signed {("*" | "/") signed}
signed  = ("+" | "-") signed | atom [("^" | "**") signed]
atom    = number | name | function "(" sum ")" | "(" sum ")"
"""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

from lifetest_core.errors import DataError
from lifetest_core.formatting import listed

MAX_LENGTH, MAX_DEPTH, MAX_PARAMETERS, MAX_NAME = 500, 20, 8, 20
TIME = "t"
FUNCTIONS: tuple[str, ...] = ("exp", "ln", "log", "sqrt", "expm1", "log1p", "Phi", "erf")
FUNCTIONS += ("sin", "cos", "tan", "atan", "sinh", "cosh", "tanh")
_TAKEN = {"factor": "the stress models", "slope": "the stress models", "share": "mixtures", "threshold": "Threshold"}
_CLOSING = {"(": ")", "[": "]", "{": "}"}
_SAME_AS = {"**": "^", "−": "-", "–": "-", "×": "*", "·": "*"}  # as pasted from a paper
_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)"
    r"|(?P<name>[A-Za-zα-ω][A-Za-z0-9_α-ω]*)"
    r"|(?P<symbol>\*\*|[-+*/^()\[\]{}−–×·])"
    r"|(?P<other>\S)"
)
_HINTS = {",": " Write decimals with a point.", "=": " Give only the right-hand side.", "\\": " Type it without LaTeX."}


class TypoError(DataError):
    """`position` counts the characters of the text from 1."""

    def __init__(self, problem: str, position: int) -> None:
        super().__init__(problem, position)
        self.problem, self.position = problem, position

    def __str__(self) -> str:
        return f"At position {self.position} of the formula: {self.problem}"


class Syntax(NamedTuple):
    """`kind` is number, name, call, sum, product, negative or power. A sum or product has an operator for each part."""

    kind: str
    text: str = ""
    parts: tuple[Syntax, ...] = ()
    position: int = 0


class _Token(NamedTuple):
    kind: str
    text: str
    position: int


def _tokens(text: str) -> Iterator[_Token]:
    for match in _TOKEN.finditer(text):
        word, position = match[0], match.start() + 1
        if match.lastgroup == "other":
            raise TypoError(f"{word!r} has no meaning here.{_HINTS.get(word, '')}", position)
        yield _Token(str(match.lastgroup), _SAME_AS.get(word, word), position)
    yield _Token("end", "", len(text.rstrip()) + 1)


class _Parser:
    def __init__(self, text: str) -> None:
        self.waiting, self.depth = list(_tokens(text))[::-1], 0

    @property
    def next(self) -> _Token:
        return self.waiting[-1]

    def chain(self, kind: str, operators: tuple[str, str], part: Callable[[], Syntax]) -> Syntax:
        used, parts = operators[0], [part()]
        while self.next.text in operators:
            used += self.waiting.pop().text
            parts.append(part())
        return parts[0] if len(parts) == 1 else Syntax(kind, used, tuple(parts))

    def sum(self) -> Syntax:
        return self.chain("sum", ("+", "-"), lambda: self.chain("product", ("*", "/"), self.signed))

    def signed(self) -> Syntax:
        self.depth += 1
        if self.depth > MAX_DEPTH:
            raise TypoError(f"brackets, signs and powers are nested more than {MAX_DEPTH} deep.", self.next.position)
        if self.next.text in ("+", "-"):
            found = self.signed() if self.waiting.pop().text == "+" else Syntax("negative", parts=(self.signed(),))
        else:
            found = self.atom()
            if self.next.text == "^":
                self.waiting.pop()
                euler = found[:2] == ("name", "e")
                found = (
                    Syntax("call", "exp", (self.signed(),)) if euler else Syntax("power", "", (found, self.signed()))
                )
        self.depth -= 1
        return found

    def atom(self) -> Syntax:
        kind, word, position = self.next
        if word in _CLOSING:
            return self.bracketed()
        if kind not in ("number", "name"):
            found = f"{word!r} stands" if word else "it ends"
            raise TypoError(f"{found} where a number, a name or a bracket is needed.", position)
        self.waiting.pop()
        if kind == "number" and not math.isfinite(float(word)):
            raise TypoError("this number is too large.", position)
        if word in FUNCTIONS:
            if self.next.text not in _CLOSING:
                raise TypoError(f"{word} needs brackets after it, as in {word}(t).", self.next.position)
            return Syntax("call", word, (self.bracketed(),))
        if kind == "name" and len(word) > MAX_NAME:
            raise TypoError(f"a name can have at most {MAX_NAME} characters.", position)
        if kind == "name" and self.next.text in _CLOSING:
            raise TypoError(
                f"{word} is not a function. To multiply, write {word}*(...). The functions are {listed(FUNCTIONS)}.",
                position,
            )
        return Syntax(kind, word, position=position)

    def bracketed(self) -> Syntax:
        opening, inside = self.waiting.pop(), self.sum()
        if self.next.text != _CLOSING[opening.text]:
            self.refuse_missing_operator()
            problem = f"the {opening.text!r} at position {opening.position} needs its {_CLOSING[opening.text]!r}."
            raise TypoError(problem, self.next.position)
        self.waiting.pop()
        return inside

    def refuse_missing_operator(self) -> None:
        if self.next.kind in ("number", "name") or self.next.text in _CLOSING:
            raise TypoError(
                f"an operator is missing before {self.next.text!r}. To multiply, write *.", self.next.position
            )


def parsed(text: str) -> Syntax:
    if len(text) > MAX_LENGTH:
        raise DataError(f"A formula can have at most {MAX_LENGTH} characters, and this one has {len(text):,}.")
    parser = _Parser(text)
    tree = parser.sum()
    if parser.next.kind != "end":
        parser.refuse_missing_operator()
        raise TypoError(f"{parser.next.text!r} closes no bracket.", parser.next.position)
    named_e = [name for name in leaves(tree, "name") if name.text == "e"]
    if 0 < len(named_e) < sum(token.text == "e" for token in _tokens(text)):
        raise TypoError("e^ means exp, so e cannot be a parameter too. Choose another name.", named_e[0].position)
    return tree


def leaves(tree: Syntax, kind: str) -> list[Syntax]:
    """Its names or its numbers, from left to right."""
    return [tree] if tree.kind == kind else [leaf for part in tree.parts for leaf in leaves(part, kind)]


def parameter_names(tree: Syntax) -> tuple[str, ...]:
    """In the order in which they first appear."""
    names = leaves(tree, "name")
    for name in names:
        if name.text in _TAKEN:
            raise TypoError(f"{name.text} is a parameter of {_TAKEN[name.text]}. Choose another name.", name.position)
    if all(name.text != TIME for name in names):
        raise DataError("The formula does not depend on time. Write the time as t, and a product with *, as in a*t.")
    found = tuple(dict.fromkeys(name.text for name in names if name.text not in (TIME, "pi")))
    if not 0 < len(found) <= MAX_PARAMETERS:
        raise DataError(f"A formula needs from 1 to {MAX_PARAMETERS} parameters, and this one has {len(found)}.")
    return found
