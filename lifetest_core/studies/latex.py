"""A study as two tables for a paper: the estimates, and the intervals."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from lifetest_core.formatting import figure, percent
from lifetest_core.studies.table import estimators, intervals, is_unsteady

if TYPE_CHECKING:
    import pandas as pd

_WORDS = {
    "\\": "textbackslash", "~": "textasciitilde", "^": "textasciicircum", "<": "textless", ">": "textgreater",
    "|": "textbar", '"': "textquotedbl", "'": "textquotesingle", "`": "textasciigrave",
}  # fmt: skip
_ESCAPES = {sign: f"\\{word}{{}}" for sign, word in _WORDS.items()} | {sign: f"\\{sign}" for sign in "&%$#_{}"}
_ESCAPES |= {sign: f"{{{sign}}}" for sign in "[]*"}  # after a row's end they would be taken for its options
_GREEK = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon"
_GREEK += " phi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega"
_ESCAPES |= {
    sign: f"$\\{name}$" for sign, name in zip("αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ", _GREEK.split(), strict=True)
}
_DAGGER = r"$\dagger$"
_PACKAGES = (
    r"% Needs \usepackage[T1]{fontenc} and \usepackage{booktabs,longtable}, and two runs to line up the columns."
)


def escaped(text: object) -> str:
    """LaTeX that prints as this very text."""
    written = "".join(_ESCAPES.get(sign, sign) for sign in " ".join(str(text).split()))
    return re.sub(r"([-,])(?=\1)", r"\1{}", written)  # or the pair would join into another sign


def with_error(value: float, error: float) -> str:
    """As 1.234 (56): the error has two digits, and stands for the last two of the value."""
    if not math.isfinite(value):
        return "--" if math.isnan(value) else r"$\infty$"
    if not 0 < error < math.inf:
        return _mathematics(figure(value))
    places = min(1 - math.floor(math.log10(float(f"{error:.1e}"))), 5 - math.floor(math.log10(abs(value) or error)))
    digits, in_last = round(value * 10.0**places), max(1, round(error * 10.0**places))
    if 0 <= places <= 7:
        return f"${digits / 10**places:.{places}f}$\\,({in_last})"
    shown = len(str(abs(digits))) - 1
    return f"${digits / 10**shown:.{shown}f}$\\,({in_last})\\,$\\times 10^{{{shown - places}}}$"


def _mathematics(number: str) -> str:
    mantissa, _, power = number.replace(",", "{,}").partition("e")
    return f"${mantissa}" + (f" \\times 10^{{{int(power)}}}$" if power else "$")


def _heading(style: str, text: object) -> str:
    """It has no width of its own, or it would stretch a column."""
    return rf"\makebox[0pt][l]{{\parbox[t]{{\linewidth}}{{\raggedright\{style}{{{escaped(text)}}}\strut}}}} \\*"


def _table(
    rows: pd.DataFrame, name: str, columns: dict[str, str], counts: dict[str, str], caption: str
) -> Iterator[str]:
    """A block for each cell and method, under headings that span the table, so that long names cost no width."""
    counts = {column: title for column, title in counts.items() if rows[column].any()}
    titles = ["", *columns.values(), *counts.values()]
    head = ["\\toprule", " & ".join(titles) + " \\\\"]
    yield f"\\begin{{longtable}}{{@{{\\extracolsep{{\\fill}}}}l{'r' * (len(titles) - 1)}@{{}}}}"
    yield from [f"\\caption{{{escaped(caption)}}} \\\\", *head, "\\endfirsthead", *head, "\\endhead"]
    for _, cell in rows.groupby("cell", sort=False):
        first = cell.iloc[0]
        where = "; ".join(filter(None, [f"{first['units']:,} units", first["design"], first["scenario"]]))
        yield from ["\\midrule", _heading("textbf", where)]
        for method, own in cell.groupby(name, sort=False):
            yield _heading("emph", method)
            for row in own.to_dict("records"):
                values = [
                    _DAGGER if is_unsteady(row, name) else with_error(row[name], row[f"{name}_se"]) for name in columns
                ]
                cells = [f"\\quad {escaped(row['target'])}", *values, *(str(row[column]) for column in counts)]
                yield " & ".join(cells) + " \\\\"
    yield from ["\\bottomrule", "\\end{longtable}"]


def latex(table: pd.DataFrame, notes: Sequence[str]) -> str:
    over = f"over {table['replicates'].iloc[0]:,} replicates. In brackets, the Monte Carlo error of the last digits."
    lines = [_PACKAGES, r"{\footnotesize\setlength{\tabcolsep}{3pt}\setlength{\LTleft}{0pt}\setlength{\LTright}{0pt}"]
    columns = {"mean": "Mean", "bias": "Bias", "mse": "MSE", "rmse": "RMSE", "rab": "RAB"}
    columns = {"median": "Median"} | columns if table["unsteady_mean"].any() else columns
    lines += _table(estimators(table), "estimator", columns, {"failed": "Failed"}, f"Estimates {over}")
    if len(rows := intervals(table)):
        rows = rows.assign(interval=rows["interval"] + ", " + rows["level"].map(percent))
        counts = {"failed": "Failed", "no_interval": "No interval", "unbounded": "Unbounded"}
        columns = {"coverage": "Coverage"} | (
            {"median_length": "Median length"} if rows["unsteady_length"].any() else {}
        )
        columns |= {"length": "Length"} | ({"mean_lower": "Lower", "mean_upper": "Upper"} if len(columns) == 1 else {})
        lines += _table(rows, "interval", columns, counts, f"Intervals {over}")
    if table[["unsteady_mean", "unsteady_length"]].any(axis=None):
        lines.append(f"\\noindent {_DAGGER} Left out, since a few extreme replicates make this figure.\\par")
    return "\n".join([*lines, *(f"\\noindent {escaped(note)}\\par" for note in notes), "}"]) + "\n"
