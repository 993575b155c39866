"""Whatever comes in, the reader gives data or a DataError; whatever it writes, it reads back."""

import csv
import io
import json
import math
import unicodedata

import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from lifetest_core.data.lifedata import LifeData
from lifetest_core.errors import DataError
from lifetest_core.reading import LAYOUTS, Question, preview, read, spreadsheet_safe, to_csv
from lifetest_core.reading.options import Options
from lifetest_core.reading.reader import read_with_doubts

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

seeded = settings(
    derandomize=True, database=None, deadline=None, max_examples=250, suppress_health_check=[*HealthCheck]
)

HEADERS = (
    "time,hours,status,censor,failed,failures,survivors,number failed,count,n,group,accelerated,lower,upper,start,end,"
    "R,temp,id,install date,failure date,as of,mode,notes,x,32 kV,34 kV,"
)
CELLS = (
    '0|1|2|3|5|17|120+|<4|-1|0.5|1,5|1,250|1.250|1 000|1e999|inf|-inf|NA|*|||F|S|left|interval|yes|no|a|Total|5 h|"|'
    "h|²|2020-01-31|01/02/2020|31/02/2020|43843|1:30:00|---|# note"
)
headers = st.sampled_from(HEADERS.split(","))
cells = st.sampled_from(CELLS.split("|"))
options = st.dictionaries(
    st.sampled_from(["time", "status", "count", "group", "lower", "upper", "removals", "stresses", "start", "end"]),
    st.just(False) | headers | st.lists(headers, max_size=3),
    max_size=1,
) | st.fixed_dictionaries(
    {},
    optional={
        "layout": st.sampled_from(list(LAYOUTS)),
        "failed": cells,
        "decimal": st.sampled_from(".,"),
        "as_of": st.just("2021-01-01"),
        "skip_bad_rows": st.booleans(),
    },
)


@st.composite
def tables(draw):
    """Each column draws on a few values, so that it often looks like something."""
    names = draw(st.lists(headers, min_size=1, max_size=4))
    pools = [st.sampled_from(draw(st.lists(cells, min_size=1, max_size=3))) for _ in names]
    return names, draw(st.lists(st.tuples(*pools), max_size=5))


def outcome(source, **arguments):
    """Data or a refusal, after following the first answer to each question. No answer may lead back to itself."""
    asked = []
    while True:
        try:
            preview(source, **arguments)
            return read(source, **arguments)
        except Question as question:
            if not question.choices:
                return question
            assert question.prompt not in asked
            asked.append(question.prompt)
            arguments |= json.loads(json.dumps(next(iter(question.choices.values()))))
        except DataError as error:
            return error


@seeded
@given(st.binary(max_size=60) | st.text('0123456789.,;\t \n\r"+-e/:FS', max_size=40).map(str.encode))
def test_any_bytes_give_data_or_a_data_error(content):
    assert isinstance(outcome(io.BytesIO(content)), LifeData | DataError)


@seeded
@given(tables(), st.sampled_from(",;\t "), st.booleans(), options)
def test_any_table_gives_data_or_a_data_error(table, separator, headed, arguments):
    names, rows = table
    content = "\n".join(map(separator.join, [names] * headed + rows))
    assert isinstance(outcome(io.StringIO(content), **arguments), LifeData | DataError)


@seeded
@given(tables(), options)
def test_any_dataframe_gives_data_or_a_data_error(table, arguments):
    names, rows = table
    assert isinstance(outcome(pd.DataFrame(rows, columns=names), **arguments), LifeData | DataError)


awkward = st.sampled_from(["=1+1", "'=1", "'a", "-40", "@x", "NA", "007", "1.0", "1", "Total", "failed", "a;1", "time"])
typed = st.text(
    st.characters(categories=["L", "N", "P", "S"], max_codepoint=0x2FFF) | st.sampled_from(' \t\n",;'), max_size=8
)
names = (awkward | headers | typed).map(lambda name: unicodedata.normalize("NFC", name.strip())).filter(bool)
times = st.floats(1e-300, 1e300) | st.integers(1, 99_999).map(lambda whole: whole / 1000) | st.integers(1, 3).map(float)
bounds = times.flatmap(lambda t: st.sampled_from([(t, t), (t, t), (t, math.inf), (0, t), (t, 2 * t), (0, math.inf)]))


@st.composite
def samples(draw):
    lower, upper = zip(*draw(st.lists(bounds, min_size=1, max_size=5)), strict=True)

    def column(values):
        return draw(st.lists(values, min_size=len(lower), max_size=len(lower)))

    group, groups = pd.factorize(np.array(column(names), object)) if draw(st.booleans()) else (None, ())
    levels = st.floats(allow_nan=False, allow_infinity=False) | times
    stresses = {name: column(levels) for name in draw(st.lists(names, max_size=2, unique=True))}
    unit = draw(st.sampled_from(["", "h", "10 hours"]) | names)
    return LifeData(lower, upper, column(st.integers(1, 5000)), group, tuple(groups), stresses, unit=unit)


@seeded
@given(samples())
def test_writing_then_reading_gives_the_same_data(data):
    written = to_csv(data)
    again, doubts = read_with_doubts(io.BytesIO(written.encode()), Options())
    assert not doubts
    assert (again.groups, list(again.stresses), again.unit) == (data.groups, list(data.stresses), data.unit)
    assert again.digest == data.digest
    assert not [cell for row in csv.reader(io.StringIO(written)) for cell in row if cell.startswith(("=", "+", "@"))]


def test_only_what_a_spreadsheet_would_run_is_escaped():
    escaped = [spreadsheet_safe(name) for name in ("=1+1", "-x", "'=1", "'a", "a=1")]
    assert escaped == ["'=1+1", "'-x", "''=1", "'a", "a=1"]
