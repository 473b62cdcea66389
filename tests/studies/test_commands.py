import pytest

import spelagent as sp
from spelagent.cli import main, options

F = "forcing.fishing.scale"


@pytest.fixture
def command(small, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "small.toml").write_text(small.to_toml())

    def run(name, arguments, status=0):
        with pytest.raises(SystemExit) as ended:
            main([name, "small.toml", *arguments.split()])
        printed = capsys.readouterr()
        assert ended.value.code == status, printed.err
        if status:
            return printed.err
        study = sp.Study.load(f"results/small-{name}")
        assert study.kind == name
        assert printed.out.startswith(study.summary())
        assert "100%" in printed.err
        return study

    return run


def test_ensemble(command, tmp_path):
    study = command("ensemble", f"--vary {F}=0,1.5 --vary species=sardine,anchovy --replicates 2")
    assert study.arguments["vary"] == {F: [0, 1.5], "species": ["sardine", "anchovy"]}
    assert len(study.members) == 8
    assert (tmp_path / "results/small-ensemble/overview.png").stat().st_size > 10_000
    assert "a different study" in command("ensemble", "--replicates 3", status=2)


def test_calibrate(command, tmp_path, blank_figures):
    (tmp_path / "stock.csv").write_text("Year;SSB;Landings\n2000;9000,5;2500\n")
    arguments = f"--prior {F}=lognormal(1,0.3) --runs 6 --observation catch=stock.csv:Landings"
    arguments += " --observation adult_biomass=stock.csv:SSB"
    assert command("calibrate", arguments).fit["observed"].tolist() == [2500, 9000.5]
    (tmp_path / "stock.csv").write_text("Year;SSB;Landings\n2000;9.000;2.500\n")
    assert "stock.csv" in command("calibrate", arguments, status=2)
    assert "--decimal" in command("calibrate", arguments + " --force", status=2)
    study = command("calibrate", arguments + " --force --decimal ,")
    assert study.fit["observed"].tolist() == [2500, 9000]


def test_sensitivity(command, blank_figures):
    pytest.importorskip("SALib")
    study = command("sensitivity", f"--range {F}=0,2 --range parameters.v=0.02,0.022 --samples 2")
    assert set(study.indices["output"]) == {"biomass"}


def test_fit_recruitment(command, tmp_path, blank_figures):
    (tmp_path / "stock.csv").write_text("Year;SSB;Landings\n2000;9.000;2.500\n")
    arguments = "--ssb stock.csv --catch stock.csv --penalty 0.5 --decimal ,"
    study = command("fit-recruitment", arguments)
    assert study.fit["observed"].tolist() == [9000, 2500]
    assert study.arguments["penalty"] == 0.5


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--vary years", "KEY=VALUE"),
        ("--vary years=1 --vary years=2", "twice"),
        ("--scheduler absent.json", "existing file"),
    ],
)
def test_bad_options_give_a_message(command, arguments, message):
    assert message in command("ensemble", arguments, status=2)


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("[1, 2]", [1, 2]),
        ("true,false", [True, False]),
        ("[1,2],[3,4]", [[1, 2], [3, 4]]),
        ("a.csv, b.csv", ["a.csv", "b.csv"]),
    ],
)
def test_lists_are_read(text, values):
    assert options.parse_list(text) == values


def test_a_drive_letter_is_no_column():
    parse = options.parse_observations
    assert parse(r"C:\data\ssb.csv") == r"C:\data\ssb.csv"
    assert parse(r"C:\ssb.csv:SSB") == {"source": r"C:\ssb.csv", "column": "SSB"}
    assert parse('{source="a.csv",scale=2}') == {"source": "a.csv", "scale": 2}
