"""A notebook's parameters change what runs, and a guest stands beside the paper's methods."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_hex
from sdplite import InputError, solve_maxcut
from sdplite.cli import main
from sdplite.lab import compare
from sdplite.methods import Homotopy
from sdplite.paths import NOTEBOOKS
from sdplite.repro.notebook.catalogue import from_namespace, papers
from sdplite.repro.notebook.figures import METHOD_COLOURS
from sdplite.repro.notebook.session import Session
from sdplite.repro.report.driver import notebook_path


@pytest.fixture
def run(run_cells, workplace, monkeypatch):
    """Runs one of today's notebooks, and keeps its figures instead of saving them."""

    def keep(session, number, figure, caption, runs, cut=""):
        session._note(f"figure-{number}", caption, cut, runs)
        vars(session).setdefault("drawn", {})[number] = figure

    monkeypatch.setattr(Session, "figure", keep)
    return lambda name, **given: run_cells(notebook_path(name), output_dir="out", store="store", **given)


def table(session, number):
    return pd.read_csv(session.folder.path / f"table-{number}.csv")


def legend(figure):
    (box,) = figure.legends
    return {text.get_text(): to_hex(line.get_color()) for text, line in zip(box.get_texts(), box.legend_handles)}


def lines_of(figure, label):
    lines = (line for panel in figure.axes for line in panel.lines if np.isfinite(line.get_ydata()).any())
    return [line for line in lines if to_hex(line.get_color()) == legend(figure)[label]]


@pytest.mark.parametrize("name", ["homotopy_2022", "homotopy_revised"])
@pytest.mark.parametrize("sigmas", [[0.5, 0.7], [0.1, 0.2, 0.3, 0.4, 0.6, 0.8]])
def test_every_sigma_that_is_asked_for_is_run_and_shown(name, sigmas, run):
    session = run(name, exhibits="table-2,figure-1", sigmas=sigmas, graphs="wheel.txt", iterations=100)
    rows = table(session, 2).dropna(subset="sigma")
    assert rows.groupby("method")["sigma"].agg(list).to_dict() == {"CG": sigmas, "LCG": sigmas}
    assert rows["value"].nunique() == len(rows)
    assert {f"CG, σ = {sigma}" for sigma in sigmas} <= set(legend(session.drawn[1]))
    assert all("Changed settings: sigmas = 0." in exhibit["cut"] for exhibit in session.exhibits.values())


def test_one_exhibit_makes_only_its_own_runs(run):
    session = run("frank_wolfe_maxcut", exhibits="figure-1", graphs="wheel.txt")
    assert (list(session.exhibits), len(session.runner.computed)) == (["figure-1"], 1)
    session = run("homotopy_revised", exhibits="table-1", graphs="wheel.txt")
    assert (list(session.exhibits), len(session.runner.computed)) == (["table-1"], 2)  # diag X = 1, and ≤ 1


def test_a_finding_on_a_changed_setting_passes_no_verdict(run):
    session = run("homotopy_revised", exhibits="table-1", graphs="wheel.txt", etas="3")
    for settings, conclusion in ((["sigmas"], "holds"), (["sigmas", "etas"], "not comparable")):
        finding = session.finding("a finding", "", settings)
        finding.number("text", "a claim", 1, 1)
        assert finding.conclusion == conclusion
    assert "etas = 3" in finding.summary


def test_guests_get_proved_rows_and_curves_and_no_verdict(run):
    given = {"exhibits": "table-1,table-2,figure-1,figure-4", "graphs": "wheel.txt", "iterations": 100}
    alone = run("homotopy_revised", **given)
    own_rows = table(alone, 2)
    session = run(
        "homotopy_revised", methods=[f"mine.py:{name}" for name in ("power", "liar", "broken", "choosy")], **given
    )
    rows, optimum = table(session, 2).set_index("method"), solve_maxcut("wheel.txt", tol=1e-6).upper
    assert 0.99 * optimum < rows.at["power", "value"] <= optimum
    assert rows.at["liar", "value"] < 0.9 * optimum  # and it has a row, though it ended after one step
    assert table(session, 1).at[0, "guest_power_value"] == rows.at["power", "value"]
    assert rows.drop(["power", "liar"])["value"].tolist() == own_rows["value"].tolist()
    assert session.claims.frame().equals(alone.claims.frame())
    for figure in session.drawn.values():
        assert len(lines_of(figure, "power")) == len(lines_of(figure, "liar")) == 1
        assert legend(figure)["power"].upper() not in METHOD_COLOURS.values()
    ((failure,), (remark,)) = session.guests.failures, session.guests.remarks
    assert all(words in failure for words in ("broken failed on wheel.txt", "ZeroDivisionError", "mine.py"))
    assert "only on Sundays" in remark


def test_a_guest_on_mixing(run):
    given = {"datasets": 1, "iterations": 20, "etas": 2, "mixing_sigmas": 0.7, "methods": "lagrangian"}
    session = run("homotopy_2022", exhibits="table-3,table-4,figure-7", **given)
    rows = table(session, 4)
    assert set(rows["sigma"].dropna()) == {0.7}
    assert 0 < rows.loc[rows["method"] == "lagrangian", "value"].max() <= table(session, 3).at[0, "upper_bound"]
    assert lines_of(session.drawn[7], "lagrangian")


def test_a_guest_of_frank_wolfe(run):
    given = {"graphs": "wheel.txt", "largest_graph": 10, "degrees": "4,6", "methods": [Homotopy(sigma=0.7), "lowrank"]}
    session = run("frank_wolfe_maxcut", exhibits="table-1,table-2,figure-2,figure-3", **given)
    for number in (1, 2):
        row = table(session, number).iloc[0]
        assert row["guest_lowrank_error"] <= row["fw_error"]
        assert row["guest_homotopy(sigma=0.7)_iterations"] > row["guest_lowrank_iterations"]
    assert all(lines_of(figure, "lowrank: proved gap") for figure in session.drawn.values())
    assert "4-regular" in session.exhibits["figure-2"]["caption"]


def test_a_guest_of_dd_sdd_has_the_papers_sign(run, workplace):
    (workplace / "edge.dat-s").write_text("2\n1\n2\n1 1\n0 1 1 2 1\n1 1 1 1 1\n2 1 2 2 1\n")  # max 2X₁₂ is 2
    row = table(run("dd_sdd", exhibits="table-1", problems="edge.dat-s", methods="interior-point"), 1).iloc[0]
    assert -2.001 < row["guest_interior-point_bound"] <= -2 <= row["guest_interior-point_value"] < -1.999


def test_an_edit_to_a_guest_changes_its_rows(run, workplace):
    def guests_value():
        session = run("homotopy_2022", exhibits="table-1", graphs="wheel.txt", iterations=30, methods="mine.py:power")
        return table(session, 1).at[0, "guest_power_value"], len(session.runner.computed)

    (first, _), again = guests_value(), guests_value()
    (workplace / "mine.py").write_text((workplace / "mine.py").read_text().replace("RANK = 4", "RANK = 2"))
    edited, computed = guests_value()
    assert (again, computed) == ((first, 0), 1)
    assert edited != first


@pytest.mark.parametrize(
    ("words", "complaint"),
    [("dd_sdd -p exhibits tabel-1", "did you mean 'table-1'"), ("-p exhibits table-2", "dd_sdd: unknown exhibits"),
     ("-p methods lowrnak", "did you mean 'lowrank'"), ("-p methods mine.py:powr", "did you mean 'power'"),
     ("-p methods absent.py:power", "absent.py"), ("-p sigmas 0.5,1", "below 1"), ("-p degrees 3", "two different"),
     ("--over sead=1,2", "did you mean 'seed'"), ("--over seed=1,x", "whole number"), ("--over seed", "as in seed="),
     ("--over graphs=G1,absent.txt", "absent.txt"), ("--over graphs=[G1]", "JSON"), ("--over store=a,b", "cannot vary"),
     ("--over seed=1 -p seed 2", "twice"), ("tour --over seed=1,2", "no tables")],
)  # fmt: skip
def test_mistakes_are_refused_before_any_run(words, complaint, workplace, capsys):
    assert main(["reproduce", *words.split(), "--out", "out"]) == 2
    assert complaint in capsys.readouterr().err
    assert not (workplace / "out").exists()


def test_an_earlier_copy_refuses_a_parameter_that_it_would_ignore():
    cell = 'profile = "quick"\noutput_dir = scheduler = store = ""\nseed = workers = largest_graph = 0\nfresh = False'
    variables = {"In": [cell], "graphs": [], "exhibits": np}
    exec(cell, variables)
    assert from_namespace("frank_wolfe_maxcut", variables)["exhibits"] == []
    variables["In"].append('# Parameters\nmethods = "lowrank"\n')
    with pytest.raises(InputError, match="has no parameter methods"):
        from_namespace("frank_wolfe_maxcut", variables | {"methods": "lowrank"})


def test_notebooks_are_copied_and_nothing_is_overwritten(workplace, capsys):
    assert main(["notebooks", "copies"]) == main(["notebooks", "copies"]) == 0
    for name in (*(f"{paper}.ipynb" for paper in papers()), "extras/your_method.ipynb"):
        assert (workplace / "copies" / name).read_bytes() == (NOTEBOOKS / name).read_bytes()
    (edited := workplace / "copies" / "dd_sdd.ipynb").write_text("mine")
    assert main(["notebooks", "copies"]) == 1
    assert (edited.read_text(), "kept your" in capsys.readouterr().out) == ("mine", True)
    assert main(["notebooks", "mine.py"]) == 2


def test_a_race_encloses_a_known_optimum(workplace):
    import networkx as nx

    methods = ["lowrank", Homotopy(sigma=0.7), "mine.py:power", "mine.py:liar", "mine.py:choosy", "lowrank"]
    race = compare(methods, {"$C_5": nx.cycle_graph(5)}, seeds=2, max_iterations=200, workers=1, store="store")
    frame, optimum = race.frame, 5 * (1 + np.cos(np.pi / 5)) / 2
    assert list(frame) == ["method", "problem", "seed", "iteration", "seconds", "lower", "upper", "gap"]
    labels = ["lowrank", "homotopy(sigma=0.7)", "power", "liar", "lowrank (2)"]
    assert (list(frame["method"].unique()), set(frame["seed"])) == (labels, {0, 1})
    assert ((frame["lower"] <= optimum) & (optimum <= frame["upper"])).all()
    assert race.ends.set_index("method").at["lowrank", "gap"] <= 1e-6
    assert race.declined["method"].tolist() == ["choosy"]
    figure = race.plot("race.png")
    assert list(legend(figure)) == labels
    assert (workplace / "race.png").stat().st_size > 0
    with pytest.raises(ZeroDivisionError):
        compare("mine.py:broken", "wheel.txt", workers=1, store="store")
