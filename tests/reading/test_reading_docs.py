"""The examples and the status tables of docs/data-formats.md read as it says."""

import ast
import io
import re
from pathlib import Path

import pytest
from reading_support import question, records, text

from lifetest_core.errors import DataError
from lifetest_core.reading import LAYOUTS, preview, read

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

PAGE = (Path(__file__).parents[2] / "docs/data-formats.md").read_text(encoding="utf-8")
EXAMPLE = re.compile(r"```csv\n([^`]*)```\n(?:With `(\w+)=(.+)`, r|R)ead as (.+)\.")


def listed_before(meaning):
    return re.findall("`(.+?)`", re.search(rf"\| (.+) \| {meaning} \|", PAGE)[1])


@pytest.mark.parametrize(("content", "argument", "value", "counts"), EXAMPLE.findall(PAGE))
def test_an_example_gives_the_counts_stated(content, argument, value, counts):
    options = {argument: ast.literal_eval(value)} if argument else {}
    assert read(io.StringIO(content), **options).summary() == counts
    if argument:
        with pytest.raises(DataError, match=argument):
            read(io.StringIO(content))


def test_every_example_states_its_counts():
    assert len(EXAMPLE.findall(PAGE)) == PAGE.count("```csv")


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_has_an_example_of_its_own(layout):
    example = EXAMPLE.search(PAGE, PAGE.index(f"(`{layout}`)\n"))
    assert preview(io.StringIO(example[1])).roles["layout"] == layout


@pytest.mark.parametrize(
    ("meaning", "row"), [("Failed at this time", "5"), ("Still running", "5+"), ("Failed before this time", "0..5")]
)
def test_status_words(meaning, row):
    words = re.findall("`(.+?)`", re.search(rf"\| {meaning} \| (.+)", PAGE)[1])
    assert {records(read(text(f"time,x / 5,{word} / 7,failed"))) for word in words} == {f"{row} 7"}


def test_codes_follow_the_header():
    for meaning, rows in (("failed", "5 7+"), ("still running", "5+ 7")):
        assert {records(read(text(f"time,{header} / 5,1 / 7,0"))) for header in listed_before(meaning)} == {rows}
    assert {question(text(f"time,{h} / 5,1 / 7,0")).argument for h in listed_before("a question")} == {"failed"}
