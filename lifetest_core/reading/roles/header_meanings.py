"""What a header says about its column."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from lifetest_core.data.lifedata import STRESS_PREFIX
from lifetest_core.reading.roles import known_words as known

_TIDY = re.compile(r"(time|lower|upper)(?: \((.+)\))?", re.DOTALL | re.IGNORECASE)
_BRACKETED = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_REPEAT = re.compile(r"(?<=[^\W\d])( #|\.)\d+$")  # what this reader, or pandas, adds to a repeated header
_DEGREES = re.compile(r"[°º] ?[CFK]\b|[℃℉]|[(\[][CK][)\]]", re.IGNORECASE)
_AS_OF = re.compile(r"\b(as of|asof|last seen|last observed|today|cut ?off|(current|report|analysis) date)\b")
_WHOLE_HEADERS = {
    **dict.fromkeys(("l", "tl", "xl", "low", "min"), "lower"),
    **dict.fromkeys(("u", "tu", "tr", "xr", "up", "high"), "upper"),
    **dict.fromkeys(("r", "ri", "r i"), "removals"),
    **dict.fromkeys(("c", "d", "survival status"), "censor"),
    **dict.fromkeys(("weight", "weights", "wt"), "weight"),
    **dict.fromkeys(("case weight", "case weights"), "count"),
    **dict.fromkeys(("t", "ti", "t i", "survival"), "time"),
    "f s": "status",
    "s n": "id",
}


class Meaning(NamedTuple):
    """`side` is "failed" or "survived" if the header speaks of only those units. A `vague` role needs support."""

    role: str = ""
    side: str = ""
    vague: bool = False
    words: frozenset[str] = frozenset()
    stress_name: str = ""


def words_in(text: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=^is)(?=[A-Z])", " ", text[:300])
    bare = "".join(char for char in unicodedata.normalize("NFKD", spaced) if not unicodedata.combining(char))
    return re.findall(r"[^\W\d_]+|\d+", bare.casefold())


def _header_words(text: str) -> list[str]:
    return [part for word in words_in(text) for part in _split_into_known_words(word[:40]) or [word]]


@lru_cache(maxsize=1024)
def _split_into_known_words(word: str) -> tuple[str, ...]:
    if word in known.HEADER_PARTS:
        return (word,)
    for size in range(len(word) - 2, 1, -1):
        if word[:size] in known.HEADER_PARTS and (rest := _split_into_known_words(word[size:])):
            return word[:size], *rest
    return ()


def meaning_of(header: str) -> Meaning:
    if header.startswith(STRESS_PREFIX):
        return Meaning("stress", stress_name=header.removeprefix(STRESS_PREFIX))
    if (tidy := _TIDY.fullmatch(header)) and tidy[1].islower():
        return Meaning(tidy[1], words=frozenset([tidy[1]]))
    header = _REPEAT.sub("", header)
    if re.fullmatch(r"[RSF] ?\([tx]\)", header):
        return Meaning("other", words=frozenset(["probability"]))
    stem = _header_words(_BRACKETED.sub(" ", header)) or _header_words(header)
    every = frozenset(_header_words(header))
    failed, survived = bool(known.FAILED & {*stem}) or stem == ["f"], bool(known.SURVIVED & {*stem}) or stem == ["s"]
    negated = every & {"not", "non", "never", "without", "free", "left", "interval"}
    side = "" if failed == survived or negated else "failed" if failed else "survived"
    role, vague = _role(header, stem, every, failed or survived)
    if role == "time" and "current" in stem:
        side = side or "survived"
    return Meaning(role, side, vague, every)


def _role(header: str, stem: list[str], every: frozenset[str], has_side: bool) -> tuple[str, bool]:
    """The first rule that fits, from the most telling words to the least."""
    said, phrase = set(stem), " ".join(stem)
    if phrase in _WHOLE_HEADERS and not _DEGREES.search(header):
        return _WHOLE_HEADERS[phrase], False
    timed = bool(said & (known.TIME | known.TIME_UNITS | known.VAGUE_TIME))
    censoring = bool(said & known.CENSOR) or ("censored" in said and bool(said & {"left", "interval"}))
    stressed = every & (known.STRESS | known.STRESS_UNITS) or _DEGREES.search(header)
    edges = set(stem[:1] + stem[-1:])
    counting = bool(said & known.VAGUE_COUNT) or "#" in header
    flagging = (censoring and "interval" in said) or said & {"status", "indicator", "flag"}
    plural = len(stem) == 2 and stem[0] in ("n", "no", "num", "number") and stem[1].endswith("s")
    numbering = counting and (said & {"of", "in", "per"} or plural)  # "number in group", and not "group number"
    rules = (
        ("as_of", _AS_OF.search(phrase) and not timed, False),
        ("truncation", every & known.TRUNCATION or re.search(r"\bfirst (seen|observed)", phrase), False),
        ("other", said & (known.DERIVED | known.REMARKS) or (has_side and "%" in header), False),
        ("group", said & known.GROUP and not (timed or said & known.COUNT or "size" in said or numbering), False),
        ("stress", stressed and not (timed or said & (known.STATUS | known.COUNT - {"frequency", "freq"})), False),
        ("id", said & {"id", "serial"} and not said & (known.VAGUE_GROUP | known.STATUS), False),
        ("lower", said & known.LOWER and not (has_side and "censored" in said or censoring), False),
        ("upper", said & known.UPPER and not (has_side and "censored" in said or censoring), False),
        ("start", said & known.START or "from" in edges or re.search("last insp|in service( date)?$", phrase), False),
        ("end", (said & known.END or "to" in edges) and not said & {"status"}, False),
        ("time", timed and not flagging, said <= known.VAGUE_TIME),
        ("removals", said & known.REMOVALS and "date" not in said, False),
        ("events", (numbering or said & known.COUNT) and said & known.REPEATED_EVENTS, False),
        ("count", said & known.COUNT or numbering or (counting and has_side), False),
        ("censor", censoring, False),
        ("mode", said & known.MODE or (has_side and said & {"type", "code", "description"}), False),
        ("status", has_side or said & known.STATUS, False),
        ("flag", said & known.ACCELERATED, False),
        ("group", said & known.VAGUE_GROUP, True),
        ("time", unit_in(header), False),
        ("count", said and said <= known.VAGUE_COUNT and said != {"no"}, True),
        ("id", said & known.IDENTIFIER or (said and said <= known.ITEM) or (counting and len(said) != 1), False),
    )
    return next(((role, vague) for role, fits, vague in rules if fits), ("", False))


def is_time_unit(text: str) -> bool:
    return " ".join(words_in(text)) in known.TIME_UNITS | known.SHORT_TIME_UNITS


def is_unit(cell: str) -> bool:
    """Whether a cell could stand in a row of units."""
    others = known.STRESS_UNITS | {"c", "k", "n", "pcs", "units", "unit", "kg", "g", "m", "mm", "cm", "a", "w", "text"}
    return bool(_BRACKETED.fullmatch(cell)) or cell == "%" or is_time_unit(cell) or " ".join(words_in(cell)) in others


def unit_in(header: str) -> str:
    """The time unit that a header names, spelled as it is there."""
    if (tidy := _TIDY.fullmatch(header)) and tidy[2]:
        return tidy[2]
    for text in _BRACKETED.findall(header):
        if is_time_unit(text) or (known.TIME_UNITS & {*words_in(text)} and "/" not in text):
            return str(text).strip().removeprefix("in ")
    said = words_in(header)
    if scaled := re.search(r"\b(thousands?|millions?|10+) (?:of )?(\w+)", " ".join(said)):
        size = {"t": "1000", "m": "1000000"}.get(scaled[1][0], scaled[1])
        if scaled[2] in known.TIME_UNITS:
            return f"{size} {scaled[2]}"
    units = [word for word in said if word in known.TIME_UNITS]
    if len(said) > 1 and said[-1] in known.SHORT_TIME_UNITS and known.TIME & {*said} and "f" not in said:
        units.append(said[-1])
    return units[-1] if units and said != ["min"] else ""
