"""The command prints doubts on standard error, with its own options."""

from lifetest_ui.cli.main_command import main


def test_a_doubt_is_printed_until_an_option_settles_it(tmp_path, capsys):
    path = tmp_path / "pumps.csv"
    path.write_text("hours,zk\n150,2\n300,5\n420,3\n900,1\n900,1\n")
    assert main(["fit", str(path)]) == 0
    printed = capsys.readouterr()
    assert "5 units" in printed.out and "--count zk" in printed.err and "--runouts longest" in printed.err
    assert main(["fit", str(path), "--ignore", "zk", "--runouts", "longest"]) == 0
    printed = capsys.readouterr()
    assert "3 failed, 2 still running" in printed.out and printed.err == ""
