"""The pages of docs/, as the dashboard shows them."""

import re
from pathlib import Path
from urllib.parse import urlencode

from lifetest_core.errors import DataError
from lifetest_ui.visitor import address

TOPIC = "topic"
_FIRST = (
    "walk-through",
    "other-tools",
    "data-formats",
    "models-and-schemes",
    "model-choice",
    "cautions",
    "warranty",
    "design",
)
_LINK = re.compile(r"(!?)\[([^\]\n]*)\]\((?!http)([^)#\s]*)[^)\s]*\)")
_CODE = re.compile(r"(```.*?```)", re.DOTALL)


def _files() -> dict[str, Path]:
    """A wheel carries them inside this package, and a checkout has them beside it."""
    package = Path(__file__).resolve().parent
    folder = package / "dashboard" / "docs" if (package / "dashboard").exists() else package.parent / "docs"
    found = {path.stem: path for path in sorted(folder.glob("*.md"))}
    if not found:
        raise DataError("This installation has no manual. Install Lifetest again to get it.")
    return {name: found[name] for name in _FIRST if name in found} | found


def titles() -> dict[str, str]:
    return {name: path.read_text("utf-8").partition("\n")[0].lstrip("# ") for name, path in _files().items()}


def text_of(topic: str) -> str:
    """Markdown, with its headings below the page's own, and with links that lead to other topics."""
    files = _files()

    def linked(link: re.Match[str]) -> str:
        picture, words, name = link[1], link[2], link[3].removesuffix(".md")
        if name not in files:
            return "" if picture else words
        return f"[{words}](Manual?{urlencode(address.query() | {TOPIC: name})})"

    pieces = _CODE.split(files[topic].read_text("utf-8"))
    pieces[::2] = [re.sub(r"(?m)^#", "##", _LINK.sub(linked, prose)) for prose in pieces[::2]]
    return "".join(pieces)
