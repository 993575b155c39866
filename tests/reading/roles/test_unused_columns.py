"""No column that could change the result is left out in silence, and plain files get no warning."""

import io
import random

import numpy as np
import pytest
from reading_support import question, records, text

from lifetest_core.errors import DataError
from lifetest_core.reading import LAYOUTS, BadRows, Question, read
from lifetest_core.reading.options import Options
from lifetest_core.reading.reader import read_with_doubts

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        *[(f"{header},state,age / 2,F,15 / 5,S,30", "15x2 30+x5") for header in ("Number in Group", "pcs", "n units")],
        ("hourstofailure,isfailed,model year / 12,1,2019 / 34,0,2021", "12 34+"),
        ("zk,failed,year / 12,1,2019 / 34,0,2021", "12 34+"),
        ("Stress min (MPa),Stress max (MPa) / 10,12 / 12,14", "10..12 12..14"),
        ("xl,xr / 5,Inf / 6,Inf / 7,9", "5+ 6+ 7..9"),
        ("Installed,Failed / 44259,44276 / 44300,44305", "17 5"),
        ("id,hours,status,notes,tested on / 17,5,F,leak,2020-01-01 / 17,6,S,,2020-01-02 / 3,7,F,leak,", "5 6+ 7"),
        ("time,median rank / 5,0.2 / 6,0.5 / 9,0.8", "5 6 9"),
        ("time / 1 / 1 / 2 / 2 / 2 / 3 / 3", "1 1 2 2 2 3 3"),
    ],
)
def test_plain_files_get_no_warning(lines, expected):
    assert records(read(text(lines))) == expected


@pytest.mark.parametrize(
    ("lines", "named", "favourite", "other"),
    [
        ("time,event,zk / 15,1,2 / 30,0,5", "zk", "15 30+", "15x2 30+x5"),
        ("time,event,No. / 15,1,5 / 30,0,2", "No.", "15 30+", "15x5 30+x2"),
        ("hours,remark / 12,seal broke / 80,", "remark", "12 80", "12 80+"),
        ("x,y / 1,0.9 / 2,0.8 / 3,0.6", "y", "0.9 0.8 0.6", "0.9 0.8 0.6"),
        ("repair count,hours / 3,45 / 12,80", "repair count", "45 80", "45x3 80x12"),
        ("number of pumps,hours / 12,45 / 3,80", "number of pumps", "45x12 80x3", "45 80"),
        ("zk,failed,age / 120,1,41 / 340,0,35", "zk", "41 35+", "120 340+"),
        ("hours,claim date / 12,2022-03-15 / 80,", "claim date", "12 80", "12 80+"),
        ("hours,claim id / 12,C17 / 34,C18 / 80,", "claim id", "12 34 80", "12 34 80+"),
        ("hours,zk / 5,Inf / 6,Inf / 7,9", "zk", "5 6 7", "5+ 6+ 7..9"),
        ("start,end / 44259,44276 / 44300,44305", "start", "44259..44276 44300..44305", "17 5"),
        ("15* / 220 / 340", "15*", "15+ 220 340", "15 220 340"),
        ("cycles / 12 / 34 / 100 / 100", "cycles", "12 34 100 100", "12 34 100+ 100+"),
        ("hours,group / 5,a / 9,a / 9,a / 7,b / 30,b", "hours", "5 9 9 7 30", "5 9+ 9+ 7 30"),
        (
            "installed,removed / 2021-03-01,2021-03-03 / 2021-03-02,2021-03-09 / 2021-03-04,2021-03-09",
"removed",
"2 7 5",
"2 7+ 5+",
        ),
        ("installed,removed,status / 2021-03-01,2021-03-03, / 2021-03-02,2021-03-09,", "status", "2 7", "2 7"),
        ("hours,% surviving / 10,97 / 25,93 / 70,90", "% surviving", "10 25 70", "10 25 70"),
    ],
)  # fmt: skip
def test_a_doubt_names_its_column_and_each_answer_settles_it(lines, named, favourite, other):
    with pytest.warns(UserWarning, match="Settle it with") as caught:
        assert records(read(text(lines))) == favourite
    assert named in str(caught[0].message) and caught[0].filename == __file__
    doubt = read_with_doubts(text(lines), Options()).doubts[0]
    answered = [
        read_with_doubts(text(lines), Options(**answer))
        for answer in doubt.choices.values()
        if "status" not in answer or "failed" in answer
    ]
    assert records(answered[0].data) == favourite and not answered[0].doubts
    assert other in [records(data) for data, _ in answered]


def test_a_curve_at_even_times_is_not_fitted_as_lives():
    assert "reliability curve" in question(text("t,R(t) / 1,0.97 / 2,0.93 / 3,0.90 / 4,0.88")).prompt


def test_an_answer_settles_only_what_was_asked():
    lines = "time,zk,qv / 5,0,1 / 6,0,0 / 7,1,1 / 8,1,1"
    first = question(text(lines)).choices["It names the groups"]
    data = read(text(lines), **first | question(text(lines), **first).choices["1 means failed"])
    assert (records(data), data.groups) == ("5 6+ 7 8", ("0", "1"))


def test_minus_one_is_a_failure_before_that_time():
    assert records(read(text("x,c / 1,0 / 2,1 / 5,-1"), failed=0)) == "1 2+ 0..5"
    assert records(read(text("time,z / 1,1 / 2,-1"), failed=1)) == "1 2+"


def test_rare_words_in_a_status_are_asked_about_and_not_called_bad_rows():
    lines = "time,status / 5,failed / 6,leak / 7,crack" + " / 9,censored" * 9
    assert read(text(lines), **question(text(lines)).choices["Everything but censored means failed"]).failures == 3


@pytest.mark.parametrize(
    ("lines", "loss"),
    [
        ("time,status / x,F / 9,S", "every failure"),
        ("time,status / 5,F / ,S / ,S", "every survivor"),
        ("time / 5 / (9) / 6 / (12) / 7", "marked in a way not understood"),
        ("time / 5 / 9c / 6 / 7", "marked in a way not understood"),
        ("time,load / 5,1 / 6, / 7,", "times are good"),
    ],
)
def test_skipping_is_not_advised_where_it_loses_good_data(lines, loss):
    with pytest.raises(BadRows, match=loss) as caught:
        read(text(lines))
    assert "skip_bad_rows" not in str(caught.value)


def random_table(layout, rng):
    size = rng.randint(8, 14)

    def some(values):
        cells = [*values, *values, *rng.choices(values, k=size)][:size]
        return rng.sample(cells, size)

    def days(offsets):
        return [str(np.datetime64("2021-01-01") + offset) if offset != "" else "" for offset in offsets]

    times, failed = rng.sample(range(100, 900), size), some([True, True, False])
    short = rng.sample(range(100, 900), size - 3) + [""] * 3
    extras = {
        "count": some([1, 2, 5, 7]),
        "group": some(["old", "new"]),
        "temperature": some([80, 120.5]),
        "entry": [rng.randint(2, 90) for _ in times],
        "mode": [("seal", "shaft")[sum(failed[:at]) % 2] if fails else "" for at, fails in enumerate(failed)],
    }
    found = [3 + time % 4 for time in times]
    codes = rng.choice([("S", "F"), (0, 1), ("censored", "failed")])
    table, optional = {
        "times": (
            {"hours": [f"{t}{'' if f else '+'}" for t, f in zip(times, failed, strict=True)]},
            ["count", "group"],
        ),
        "status": ({"hours": times, "status": [codes[fails] for fails in failed]}, list(extras)),
        "bounds": (
            {
                "lower": times,
                "upper": [t + 50 if f else rng.choice(["", "Inf"]) for t, f in zip(times, failed, strict=True)],
            },
            list(extras),
        ),
        "lists": ({"failures": times, "survivors": short}, []),
        "columns": ({"32 kV": times, "34 kV": short}, []),
        "removals": ({"hours": times, "removals": some([0, 1, 3])}, ["group"]),
        "flag": ({"hours": times, "accelerated": some([0, 1])}, []),
        "tallies": ({"hours": times, "number failed": some([1, 3, 4]), "number censored": some([0, 2, 6])}, ["group"]),
        "readouts": ({"readout (h)": sorted(times), "failed": found, "surviving": 99 - np.cumsum(found)}, []),
        "current_status": ({"hours": times, "number inspected": some([20, 35, 50]), "number failed": found}, []),
        "dates": (
            {
                "in service": days(rng.sample(range(90), size)),
                "failure date": days(t if f else "" for t, f in zip(times, failed, strict=True)),
                "as of": days([1000] * size),
            },
            ["count", "group"],
        ),
    }[layout]
    return table | {name: extras[name] for name in optional if rng.random() < 0.4}


def decoy(size, rng):
    return rng.choice(
        [
            ("serial", [f"A{number}" for number in rng.sample(range(999), size)]),
            ("remark", rng.choices(["noisy", "", "checked twice"], k=size)),
            ("year", rng.choices(range(2015, 2022), k=size)),
            ("age", rng.choices(range(20, 70), k=size)),
            ("number of repairs", rng.choices(range(9), k=size)),
            ("wug", [round(rng.uniform(1, 50), 2) for _ in range(size)]),
            ("wug", [0, 1, *rng.choices([0, 1], k=size - 2)]),
            ("wug", rng.choices(["Ann", "Bob", "Cy"], k=size)),
        ]
    )


def as_csv(table):
    return "\n".join(",".join(map(str, row)) for row in [table, *zip(*table.values(), strict=True)])


def content(data):
    """All that a fit depends on, but for names."""
    columns = [data.lower, data.upper, data.count, data.group, data.mode, data.entry, *data.stresses.values()]
    return [None if column is None else column.tolist() for column in columns]


def leads_to(right, csv, options, questions_left=4):
    """Whether the file reads right in silence, or some run of answers to its questions and warnings does."""
    try:
        data, doubts = read_with_doubts(io.StringIO(csv), Options(**options))
    except Question as asked:
        doubts = [asked]
    except DataError:
        return False
    if not doubts:
        return content(data) == right
    answers = doubts[0].choices.values() if questions_left else []
    return any(leads_to(right, csv, options | answer, questions_left - 1) for answer in answers)


def disguised(layout, seed):
    """A table's content, and its file with one header made nonsense and a decoy column added."""
    rng = random.Random(f"{layout} {seed}")
    table = random_table(layout, rng)
    right = content(read_with_doubts(io.StringIO(as_csv(table)), Options()).data)
    columns, renamed = list(table.items()), rng.randrange(len(table))
    columns[renamed] = (rng.choice(["zk", "Blorp", "q_7x"]), columns[renamed][1])
    columns.insert(rng.randint(0, len(columns)), decoy(len(columns[0][1]), rng))
    return right, as_csv(dict(columns))


@pytest.mark.parametrize("layout", [name for name in LAYOUTS if name != "returns"])  # it has no columns of records
def test_a_nonsense_header_and_a_decoy_never_change_the_result_in_silence(layout):
    for seed in range(20):
        right, csv = disguised(layout, seed)
        assert leads_to(right, csv, {}), csv


def test_times_in_several_units_are_not_read_as_one():
    assert "more than one unit of time" in question(text("time,unit,status / 100,hours,F / 3,days,F / 200,h,S")).prompt
    assert read(text("time,unit,status / 100,hours,F / 3,Hrs,F / 200,h,S")).units == 3


def test_a_reason_for_removal_beside_dates_may_tell_of_survivors():
    rows = (f"2021-01-1{i},2022-03-1{i},{why}" for i, why in enumerate(["Leak", "Scheduled PM", "Bearing"] * 2))
    lines = " / ".join(["Install Date,Removal Date,Reason", *rows])
    assert read(text(lines), **question(text(lines)).choices["Everything but Scheduled PM means failed"]).failures == 4
