"""Encodings, separators, number spellings, and what stands around a table."""

import io

import pytest
from reading_support import notes, question, records, text

from lifetest_core.errors import DataError
from lifetest_core.reading import BadRows, read

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32", "cp1252"])
def test_encodings_and_line_ends(encoding, newline):
    lines = ["time;group;Temp (°C)", "0,5;März;80", "12;Süd;90", ""]
    data = read(io.BytesIO(newline.join(lines).encode(encoding)))
    assert (records(data), data.groups, list(data.stresses)) == ("0.5 12", ("März", "Süd"), ["Temp (°C)"])


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1251", ("Старый", "Новый")),
        ("cp932", ("ふるいポンプ", "あたらしいポンプ")),
        ("gbk", ("阶霸鳖雌", "新型电机")),
    ],
)
def test_other_code_pages_are_guessed_and_named(encoding, names):
    data = read(io.BytesIO(f"time,group\n5,{names[0]}\n6,{names[1]}\n".encode(encoding)))
    assert data.groups == names
    assert f"read as {encoding}" in notes(data)


def test_a_few_words_that_could_be_korean_or_chinese_are_asked_about():
    file = io.BytesIO("time,group\n5,구형 펌프\n".encode("cp949"))
    assert read(file, **question(file).choices["구형 펌프"]).groups == ("구형 펌프",)


def test_encoding_can_be_given():
    content = "time,group\n5,Łódź\n".encode("cp1250")
    assert read(io.BytesIO(content), encoding="cp1250").groups == ("Łódź",)
    with pytest.raises(DataError, match="not valid utf-8"):
        read(io.BytesIO(content), encoding="utf-8")


@pytest.mark.parametrize(
    "lines",
    [
        "time,status / 0.5,F / 1250,S",
        "time;status / 0,5;F / 1.250;S",
        "time\tstatus / 0,5\tF / 1\u00a0250\tS",
        'time,status / "0,5",F / 1250,S',
        'time, status / 0.5, F / "1,250", S',
        "Time (h)   Status / 0.5   F /   1250  S",
        "Failure time  Status / 0,5 F / 1250 S",
        '"time" "status" / "1" 0.5 1 / "2" 1250 0',
        "| time | status | / |---|---| / | 0.5 | F | / | 1'250 | S |",
        "sep=; / time;status / 5e-1;F / 1.25E3;S",
        "``` / time,status, / 0.5,F, / 1250,S, / ,, / ```",
        "Pump trial 42 /  / time,status / 0.5,F /  / 1250,S /  / Tested at 20 C",
        "Operator,QA / Date,2024-01-05 / Samples,2 / time,status / 0.5,F / 1250,S",
        "2024 / time,status / h,- / 0.5,F / 1250,S / Total,2",
        "id,time,status / a,0.5,F / b,1250,S / Mean,625.25, / Total,1250.5,",
        "time,status / 0.5,F / time,status / 1250,S",
        ",time,status / 0,0.5,1 / 1,1250,0",
        "0.5,F / 1250,S",
        "F 0.5 / S 1250",
        "0,5 / 1250+",
        "time / 0,5 / 1 250+",
        "Time, hours / 0,5 / >1250",
        "time / 0.5 h / 1250 h+",
        "time / 0:30:00 / 1250:00:00+",
        "０.５ / 1250 +",
        "0.5, 1250+",
        "0,5 1250+",
        "Times (h): 0,5; 1250+",
    ],
)
def test_one_sample_in_many_spellings(lines):
    assert records(read(text(lines))) == "0.5 1250+"


def test_skipped_rows_and_unused_columns_are_echoed():
    data = read(text("Pump trial / id,time,event / a,5,1 / b,6,0 / Total,11,1"))
    for said in ("row 1 above", "row 5 below", "not used: 'id'", "Column 'event': 1 read as failed"):
        assert said in notes(data)


@pytest.mark.parametrize(
    ("lines", "with_point", "with_comma"),
    [
        ("time / 1,250 / 980", "1250 980", "1.25 980"),
        ("time / 1.250 / 980", "1.25 980", "1250 980"),
        ("time;status / 1.251;F / 2.332;F", "1.251 2.332", "1251 2332"),
        ('time,status / "1,251",F / "2,332",F', "1251 2332", "1.251 2.332"),
    ],
)
def test_a_mark_before_three_digits_is_asked_about(lines, with_point, with_comma):
    assert question(text(lines)).argument == "decimal"
    assert records(read(text(lines), decimal=".")) == with_point
    assert records(read(text(lines), decimal=",")) == with_comma


def test_another_column_settles_the_decimal_mark():
    assert records(read(text("time\tvoltage / 1.250\t3,5 / 980\t4"))) == "1250 980"


def test_a_comma_may_be_a_decimal_mark_or_a_separator():
    assert question(text("120,1 / 340,0")).argument == "decimal"
    assert records(read(text("120,1 / 340,0"), decimal=",")) == "120.1 340"
    assert records(read(text("120,1 / 340,0"), decimal=".", failed=1)) == "120 340+"


def test_a_long_line_of_times_is_not_held_to_the_limit_on_columns():
    assert read(text(" ".join(map(str, range(1, 3001))))).failures == 3000


def test_a_block_of_ordered_times_is_one_sample():
    assert sorted(read(text("0.1 0.2 0.3 / 0.4 0.5 0.6 / 0.7")).lower) == [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7]


@pytest.mark.parametrize(
    ("lines", "row"),
    [
        ("time / about 5 hours / 6 / 7", 2),
        ("time / #DIV/0! / 6 / 7", 2),
        ("time,status / n/a,failed / 6,F / 7,F", 2),
        ("time / 5 / 6 / seven", 4),
        ("time,status / 5,F / 6,F / not yet known,S", 4),
        ("time,group / 5,A / 1,250,A / 7,B", 3),
        ("id,time / a,5 / Total,5 / b,6 / c,7", 3),
        ("time / 0.5 / 0.7 / 0,9", 4),
    ],
)
def test_a_mistyped_row_is_never_taken_for_a_title_or_a_note(lines, row):
    with pytest.raises(BadRows) as caught:
        read(text(lines))
    assert [problem.row for problem in caught.value.problems] == [row]


def test_an_open_quote_does_not_swallow_rows():
    with pytest.raises(DataError, match="Row 3 has a quotation mark"):
        read(text('time,notes / 5,a / 6,"b / 7,c / 8,d'))


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        *[
            ("cp1250", (name, "Opole"))
            for name in ("Łódź", "Gdańsk", "Częstochowa", "Śląsk", "żółty", "Třebíč", "Győr")
        ],
        *[("cp1254", (name, "Bursa")) for name in ("İzmir", "Gümüşhane", "Elazığ", "Çankırı", "ışık")],
        *[
            ("cp1252", (name, "Lyon"))
            for name in ("Müller", "España", "tête", "cœur", "Ærø", "São João", "5 m³", "Forlì")
        ],
    ],
)
def test_latin_code_pages_are_told_by_their_alphabets(encoding, names):
    assert read(io.BytesIO(f"time,group\n5,{names[0]}\n6,{names[1]}\n".encode(encoding))).groups == names


def test_a_name_that_fits_two_alphabets_is_doubted():
    content = "time,group\n5,Aydın\n".encode("cp1254")
    with pytest.warns(UserWarning, match=r"encoding='cp1254' \(Aydın\) or encoding='cp1250' \(Aydýn\)"):
        read(io.BytesIO(content))


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        ("[15,220,340]", "15 220 340"),
        ("life <- c(15, 220, /   340.5)", "15 220 340.5"),
        ("array([ 15., 220., 340.])", "15 220 340"),
        ("{1,5; 2,5}", "1.5 2.5"),
        ("failures = [15, 220] / right_censored = [340]", "15 220 340+"),
        ("time = (15, 220) / event = (1, 0)", "15 220+"),
    ],
)
def test_lists_copied_from_a_program(lines, expected):
    assert records(read(text(lines))) == expected
