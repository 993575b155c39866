import json
import socket
import tomllib
from importlib.resources import files

import pytest
from page_support import ROOT

from lifetest_ui.cli import main_command

FILES = files("lifetest_core.examples") / "files"
FANS = str(FILES / "generator_fans.csv")


def test_fit_prints_the_counts_the_estimates_and_the_intervals(capsys):
    assert main_command.main(["fit", FANS, "--family", "weibull"]) == 0
    out = capsys.readouterr().out
    assert "70 units: 12 failed, 58 still running" in out
    assert next(line for line in out.splitlines() if line.startswith("B10")).split()[2:] == ["3,137", "1,420", "5,662"]


def test_fit_leads_with_a_life_inside_the_data_and_puts_cautions_under_it(tmp_path, capsys):
    (tmp_path / "few.csv").write_text("time,status,count\n90,failed,1\n400,failed,1\n800,failed,1\n1000,running,2000\n")
    assert main_command.main(["fit", str(tmp_path / "few.csv")]) == 0
    lines = capsys.readouterr().out.splitlines()
    assert lines[0].startswith("0.1% fail by") and lines[1].startswith("Caution: With 3 failures")
    assert (
        sum("B10 life lies well beyond" in line for line in lines) == sum("3 failures," in line for line in lines) == 1
    )
    main_command.main(["fit", str(tmp_path / "few.csv"), "--json", "--side", "cautious"])
    results = json.loads(capsys.readouterr().out)
    assert {caution["text"] for caution in results["cautions"]} < set(results["notes"])
    assert results["targets"]["B10 life"]["upper"] == "inf"


def test_fit_gives_json_that_matches_survreg(capsys):
    assert main_command.main(["fit", FANS, "--family", "weibull", "--json"]) == 0
    results = json.loads(capsys.readouterr().out)
    assert (results["loglik"], results["parameters"]["shape"]["estimate"]) == pytest.approx((-135.15272, 1.0584458))


@pytest.mark.parametrize(
    ("content", "options", "reason"),
    [
        (None, [], "data.csv"),
        ("time\n5\n-1\n", [], "negative"),
        ("time,cens\n5,1\n7,0\n", [], "cens"),
        ("time\n5+\n7+\n", [], "No unit has failed"),
        ("time\n5\n7\n", ["--level", "95"], "level"),
    ],
)
def test_bad_input_exits_with_one_clear_line(tmp_path, capsys, content, options, reason):
    if content:
        (tmp_path / "data.csv").write_text(content)
    assert main_command.main(["fit", str(tmp_path / "data.csv"), "--family", "weibull", *options]) == 1
    out, error = capsys.readouterr()
    assert (out, error.count("\n")) == ("", 1) and reason in error


def test_every_way_of_starting_binds_to_loopback_and_sends_no_statistics():
    arguments = main_command.streamlit_arguments(main_command._parser().parse_args([]))
    assert {"--server.address=127.0.0.1", "--browser.gatherUsageStats=false"} <= set(arguments)
    config = tomllib.loads((ROOT / ".streamlit" / "config.toml").read_text())
    assert (config["server"]["address"], config["browser"]["gatherUsageStats"]) == ("127.0.0.1", False)


def test_a_port_in_use_is_one_clear_line(capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert main_command.main(["--port", str(taken.getsockname()[1]), "--no-browser"]) == 1
    assert "Choose another --port" in capsys.readouterr().err
