"""Bytes to text."""

import codecs
import re

from lifetest_core.errors import DataError
from lifetest_core.reading.questions import Question

_MARKS = {"utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)}
_CODE_PAGES = ["cp1250", "cp1251", "cp1252", "cp1253", "cp1254", "cp1255", "cp1256", "cp932", "gbk", "cp949", "cp950"]
_ALPHABETS = (
    ("cp1250", "ąćęłńóśźż"),  # Polish
    ("cp1254", "çğıİöşüâîû"),  # Turkish
    ("cp1250", "áäčďéěíĺľňóôŕřšťúůýž"),  # Czech and Slovak
    ("cp1250", "áéíóöőúüű"),  # Hungarian
    ("cp1250", "ăâîşţ"),  # Romanian
    ("cp1250", "čćđšž"),  # Croatian and Slovene
)
_SYMBOLS = re.compile(r"[cdkm]?m[²³]|[nN]?[°º][CFK]?|µ[A-Za-z]{1,2}|[^A-Za-zÀ-ÿ]")
# What the letters of those alphabets look like in cp1252, in places where no Western language has them.
_NOT_WESTERN = re.compile(
    r"[£¥¯³¹¼¾ŸðþýÐÞÝ\ufffd]|\w¿|¿[a-z]|[ºª][a-z]|ñ(?![aeiouáéíóú])|[œŒ](?![uiUId])|[aeiouyê]æ|æ\b|[zkwjy]ê|ê[zkwjbdg]"
    r"|ì\w|õ(?!e)|ã(?![oes]|\b)|[øè]í|í[øè]|[šž]\w*[èøìæ]|[èøìæ]\w*[šž]"
)
_SAMPLE_BYTES = 200_000
_ENOUGH_LETTERS = 16


def decoded(content: bytes, encoding: str | None, notes: list[str], doubts: list[Question]) -> str:
    encoding = encoding or _marked_encoding(content)
    try:
        return content.decode(encoding or "utf-8")
    except (ValueError, LookupError):
        if encoding:
            raise DataError(f"The file is not valid {encoding} text. Save it as UTF-8, or set encoding.") from None
    text = content.decode("utf-8", "surrogateescape")
    sample = text[:_SAMPLE_BYTES]
    stray = len(re.findall("[\udc80-\udcff]", sample))
    if len(re.findall("[^\0-\x7f\udc80-\udcff]", sample)) > 2 * stray:
        notes.append("The file is UTF-8 but for a few bytes, which were read as Western European letters.")
        return text.translate({0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)})
    pages = _latin_pages(content[:_SAMPLE_BYTES]) or {"": _code_page(content[:_SAMPLE_BYTES])}
    page = next(iter(pages.values()))
    if len(pages) > 1:
        prompt = "The file is not UTF-8, and was read as the first of these. Which is the text in it?"
        doubts.append(Question(prompt, "encoding", {words: {"encoding": page} for words, page in pages.items()}))
    notes.append(f"The file is not UTF-8, and was read as {page}. If names look wrong, save it as UTF-8.")
    return content.decode(page, "replace")


def _marked_encoding(content: bytes) -> str | None:
    for encoding, marks in _MARKS.items():
        if content.startswith(marks):
            return encoding
    # UTF-16 without a mark shows itself by the zero half of each digit.
    even, odd, pairs = content[:2000:2].count(0), content[1:2000:2].count(0), len(content[:2000]) // 2
    if max(even, odd) > pairs / 2 and min(even, odd) < pairs / 10:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _latin_pages(content: bytes) -> dict[str, str]:
    """If the accented words cannot be Western European: how they read in each code page where they fit one alphabet."""
    words = [word for word in dict.fromkeys(re.findall(rb"[A-Za-z\x80-\xff]+", content)) if not word.isascii()]
    words = [word for word in words if not _SYMBOLS.fullmatch(word.decode("cp1252", "replace"))]
    sample = b" ".join(words)
    mostly_latin = 3 * len(re.findall(rb"[A-Za-z]", sample)) >= len(re.findall(rb"[\x80-\xff]", sample))
    if not mostly_latin or not _NOT_WESTERN.search(sample.decode("cp1252", "replace")):
        return {}
    readings = {}
    for page, alphabet in _ALPHABETS:
        text = sample.decode(page, "replace")
        if {char for char in text if not char.isascii()} <= {*alphabet, *alphabet.upper(), *"°’–"} and not re.search(
            r"\bÝ", text
        ):
            readings[text] = page
    return {" ".join(text.split()[:6]): page for text, page in readings.items()}


def _code_page(content: bytes) -> str:
    # A few accents among Latin letters are too little for statistics, and are nearly always Western European.
    if not re.search(rb"[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]", content):
        return "cp1252"
    from charset_normalizer import from_bytes

    foreign = b" ".join(dict.fromkeys(cell for cell in re.split(rb"[,;\t\r\n]", content) if not cell.isascii()))
    # Nor can statistics tell a few Russian words, or Chinese ones, from Korean. Their shape can.
    words = re.findall(r"[^\x00-\x7f]+", foreign.decode("cp1251", "replace"))
    if all(re.fullmatch("[А-ЯЁ]?[а-яё]*|[°№][СC]?", word) for word in words):
        return "cp1251"
    best = from_bytes(foreign, cp_isolation=_CODE_PAGES).best() or from_bytes(content, cp_isolation=_CODE_PAGES).best()
    if best and best.encoding == "cp949":
        return _korean_or_chinese(foreign)
    return best.encoding if best else "cp1252"


def _korean_or_chinese(foreign: bytes) -> str:
    """Korean syllables have the codes of the first half of the common Chinese characters."""
    letters = {char for char in foreign.decode("cp949", "replace") if not char.isascii()}
    if re.search("[\u4e00-\u9fff\ufffd]", "".join(letters)):
        return "gbk"
    if len(letters) < _ENOUGH_LETTERS:
        choices = {foreign.decode(page, "replace")[:40]: {"encoding": page} for page in ("gbk", "cp949")}
        raise Question("The file is not UTF-8. Which of these is the text in it?", "encoding", choices)
    return "cp949"
