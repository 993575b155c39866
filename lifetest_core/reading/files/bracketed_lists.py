"""Lists copied from a program, such as [15, 220, 340] or times <- c(15, 220), as columns of text."""

import re
from itertools import zip_longest

from lifetest_core.reading.files.table import MAX_COLUMNS

_LIST = re.compile(
    r"\s*(?:(?P<label>[^\W\d][\w. ]{0,60}?)\s{0,9}(?:=|<-|:)\s{0,9})?(?:c|(?:\w+\.)?array)?"
    r"[\[({]{1,2}(?P<numbers>[\d\s.,;eE+*-]+)[\])}]{1,2}[;,]?"
)


def lists_as_columns(text: str) -> str:
    """The text as it is, unless it is one list, or several that each have a name."""
    lists: list[tuple[str | None, list[str]]] = []
    end = 0
    while len(lists) < MAX_COLUMNS and (found := _LIST.match(text, end)):
        # With semicolons between the numbers, a comma is a decimal mark.
        lists.append(
            (found["label"], re.findall(r"[^\s;]+" if ";" in found["numbers"] else r"[^\s,]+", found["numbers"]))
        )
        end = found.end()
    labels = [label for label, _ in lists if label]
    if not lists or text[end:].strip() or (len(lists) > 1 and len(labels) < len(lists)):
        return text
    rows = zip_longest(*(numbers for _, numbers in lists), fillvalue="")
    return "\n".join(map(";".join, [labels or ["time"], *rows])) + "\n"
