import ast
import importlib
import json
import re
import shutil
import subprocess
import sys
from pathlib import Path
from urllib.parse import unquote

import nbformat
import numpy as np
import pandas as pd
import pytest
from bs4 import BeautifulSoup
from exhibits import EXHIBITS
from sdplite import InputError
from sdplite.cli import main
from sdplite.repro.engine.store import Store
from sdplite.repro.notebook.catalogue import checked, notebooks, papers
from sdplite.repro.notebook.claims import VERDICTS, Claims
from sdplite.repro.notebook.sources import load_graphs
from sdplite.repro.notebook.tables import published
from sdplite.repro.notebook.traces import COLUMNS, trace_frame
from sdplite.repro.report import driver
from sdplite.repro.report.exhibits import view_of
from sdplite.repro.report.notebook_page import notebook_page
from sdplite.repro.report.outputs import finished_outputs

ODD_NAME = "=_a<b>$x_1$&.txt"
SMALL = {"graphs": f"G14,{ODD_NAME}", "iterations": 200, "datasets": 1, "largest_graph": 100, "problems": "theta1"}


@pytest.mark.parametrize("name", notebooks())
def test_notebook_is_stripped_and_has_one_cell_of_plain_parameters(name):
    cells = nbformat.read(driver.notebook_path(name), 4).cells
    (cell,) = (cell for cell in cells if "parameters" in cell.metadata.get("tags", []))
    defaults = {line.targets[0].id: ast.literal_eval(line.value) for line in ast.parse(cell.source).body}
    assert set(checked(name, defaults)) == set(notebooks()[name])
    usual = papers()[name].settings if name in papers() else {}
    assert {setting: defaults[setting] for setting in usual} == usual
    assert not any(cell.get("outputs") for cell in cells)


@pytest.mark.parametrize("name", [*papers(), "your_method"])
def test_notebook_imports_only_public_names_and_its_papers_toolkit(name):
    cells = nbformat.read(driver.notebook_path(name), 4).cells
    code = ast.parse("\n".join(cell.source for cell in cells if cell.cell_type == "code"))
    ours = [node for node in ast.walk(code) if isinstance(node, ast.ImportFrom) and node.module.startswith("sdplite")]
    allowed = {"sdplite", "sdplite.lab", "sdplite.methods", "sdplite.template", f"sdplite.repro.papers.{name}.toolkit"}
    assert ours
    for node in ours:
        assert node.module in allowed
        assert {alias.name for alias in node.names} <= set(importlib.import_module(node.module).__all__)


@pytest.mark.parametrize("name", papers())
def test_notebook_has_contents_three_parts_a_folded_set_up_and_exercises(name):
    notebook = nbformat.read(driver.notebook_path(name), 4)
    page = BeautifulSoup(notebook_page(notebook, {}, {}), "html.parser")
    parts = page.select("h2")
    assert [part.text for part in parts] == ["The lesson", "The reproduction", "The audit"]
    assert {f"#{part['id']}" for part in parts} <= {link["href"] for link in parts[0].find_all_previous("a")}
    for link in page.select("a[href^='#']"):
        assert len(page.find_all(id=unquote(link["href"][1:]))) == 1, link
    assert all(code.find_parent("details") for code in parts[0].find_all_previous(class_="highlight"))
    answers = [title for title in page.select("summary") if title.text.startswith("Answer")]
    assert len(answers) == len(page.find_all("strong", string=re.compile(r"^Exercise \d"))) >= 3


def test_parameters_get_their_types():
    given = {"fresh": "false", "iterations": "1e3", "graphs": "[G1, G14]", "datasets": 3, "output_dir": 7}
    assert checked("homotopy_2022", given) == {
        "fresh": False,
        "iterations": 1000,
        "graphs": ["G1", "G14"],
        "datasets": [3],
        "output_dir": "7",
    }
    for name, value in {"seed": "one", "fresh": "maybe", "profile": "quik", "datasets": [9], "workers": -1}.items():
        with pytest.raises(InputError, match=name):
            checked("homotopy_2022", {name: value})


@pytest.mark.parametrize(
    ("words", "complaint"),
    [("-p sead 1", "did you mean 'seed'"), ("dd_sd", "did you mean 'dd_sdd'"), ("-p graphs absent.txt", "absent.txt"),
     ("dd_sdd -p graphs G1", "unknown parameter"), ("-p seed 0.5", "whole number")],
)  # fmt: skip
def test_mistakes_stop_the_command_before_any_work(words, complaint, tmp_path, capsys):
    assert main(["reproduce", *words.split(), "--out", str(tmp_path / "out")]) == 2
    assert complaint in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_a_file_named_like_a_gset_graph_does_not_replace_it(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("G11").write_text("2 1\n1 2 1\n")
    assert {name: graph.nodes for name, graph in load_graphs(["G11", "./G11"]).items()} == {
        "G11": 800,
        "./G11 (file)": 2,
    }


def test_verdicts_are_computed():
    claims = Claims()
    claims.number("t", "near", 100, 100.4, rel=0.005)
    claims.number("t", "far", 100, 101, rel=0.005, cause="why")
    claims.statement("t", "cut", "yes", float("nan"), ours="{}", at_least=1)
    claims.statement("t", "low", "yes", 0.5, ours="{}", at_least=1)
    assert claims.frame()["verdict"].tolist() == ["reproduced", "differs", "not run", "differs"]
    assert claims.frame()["reason"][1] == "ours is off by +1 (+1 %); why"


@pytest.fixture(scope="module")
def output(tmp_path_factory, shared):
    """All four notebooks at a small size, with a user's oddly named graph among the problems."""
    folder = tmp_path_factory.mktemp("a path with spaces")
    shutil.copy(Path(__file__).parents[1] / "inputs" / "names.csv", folder / ODD_NAME)
    words = [word for name, value in SMALL.items() for word in ("-p", name, str(value))]
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        patch.setenv("SDPLITE_DATA", str(shared))
        assert main(["reproduce", "--out", "out", "--store", "store", *words]) == 0
    return folder / "out"


@pytest.mark.parametrize("name", EXHIBITS)
def test_every_exhibit_is_written(name, output):
    (tables, figures), files = EXHIBITS[name], {path.name for path in (output / name).iterdir()}
    expected = {f"table-{n + 1}.{kind}" for n in range(tables) for kind in ("csv", "tex")}
    expected |= {f"figure-{n + 1}.{kind}" for n in range(figures) for kind in ("png", "pdf")}
    expected |= {"notebook.html"}
    if name != "homotopy_2022":  # its printed Table 2 has no G14
        expected |= {"ours-against-published.svg"}
    assert files == expected | {"claims.csv", "findings.csv", "errata.csv", "executed.ipynb", "provenance.json"}
    claims = pd.read_csv(output / name / "claims.csv")
    assert " ".join(claims) == "exhibit claim published ours tolerance verdict reason finding seeds"
    assert set(claims["verdict"]) <= set(VERDICTS)
    assert claims.loc[claims["verdict"] != "reproduced", "reason"].notna().all()


@pytest.mark.parametrize("name", EXHIBITS)
def test_every_finding_that_holds_shows_a_control_that_fails(name, output):
    findings = finished_outputs(output)[name].findings
    assert " ".join(findings) == "finding conclusion summary evidence claims control"
    agreeing = findings[findings["conclusion"].isin(["holds", "unstated setting"])]
    assert agreeing.loc[~agreeing["control"].str.contains(": fails"), "finding"].tolist() == []


@pytest.mark.parametrize(
    "table", ["homotopy-2022-table2", "homotopy-revised-table4", "dd-sdd-table1", "frank-wolfe-table2"]
)
def test_tables_have_the_published_columns(table, output):
    paper, number = table.split("-table")
    ours = pd.read_csv(
        output / {"frank-wolfe": "frank_wolfe_maxcut"}.get(paper, paper.replace("-", "_")) / f"table-{number}.csv"
    )
    assert set(published(table)) <= set(ours)
    assert f"published_{published(table).columns[-1]}" in ours


@pytest.mark.parametrize("name", EXHIBITS)
def test_the_released_notebook_still_runs(name, output, run_cells, shared, monkeypatch):
    """The unedited notebooks of 947a6a7 conclude as they did in that release. Many of their runs are stored by now."""
    monkeypatch.chdir(output.parent)
    monkeypatch.setenv("SDPLITE_DATA", str(shared))
    copy = Path(__file__).parents[1] / "stored" / "notebooks" / f"{name}.ipynb"
    session = run_cells(copy, output_dir="released", store="store", **SMALL)
    assert set(session.exhibits) == set(finished_outputs(output)[name].manifest["exhibits"])
    concluded = pd.read_csv(copy.with_name("conclusions.csv"), index_col=["notebook", "finding"]).loc[name]
    assert {title: each.conclusion for title, each in session.findings.items()} == concluded["conclusion"].to_dict()
    then, now = (pd.read_csv(folder / "table-1.csv") for folder in (session.folder.path, output / name))
    pd.testing.assert_frame_equal(then, now[list(then)])


def test_every_run_has_the_one_format_of_trace(output):
    records = [Store(output.parent / "store").get(path.stem) for path in (output.parent / "store").glob("*.npz")]
    traces = [record for record in records if np.ndim(record.get("value")) == 1]
    assert len(traces) > 50
    assert all(set(COLUMNS) <= set(trace_frame(record)) for record in traces)


def test_second_notebook_reuses_the_firsts_runs(output):
    first, second = (
        json.loads((output / name / "provenance.json").read_text())["exhibits"] for name in list(EXHIBITS)[:2]
    )
    assert (first["table-1"]["runs_reused"], second["table-1"]["runs_computed"]) == (0, 0)


def test_a_users_name_stays_text(output):
    page = (output / "report.html").read_text(encoding="utf-8")
    assert "<td>=_a&lt;b&gt;$x_1$&amp;.txt" in page
    assert f"\n'{ODD_NAME}," in (output / "homotopy_2022" / "table-1.csv").read_text(encoding="utf-8")
    assert not [path for path in output.rglob("*.csv") if re.search('(^|,)"?=', path.read_text("utf-8"), re.M)]
    assert ODD_NAME not in page
    assert page.count("<img") == page.count('src="data:image/') == 24 + 3
    assert ODD_NAME not in (output / "homotopy_2022" / "notebook.html").read_text(encoding="utf-8")
    assert r"\_a&lt;b&gt;\$x\_1\$&amp;.txt" in (output / "README.md").read_text(encoding="utf-8")
    assert r"\_a\textless{}b\textgreater{}\$x\_1\$\&.txt" in (output / "homotopy_2022" / "table-1.tex").read_text()


@pytest.mark.parametrize("name", EXHIBITS)
def test_the_reports_synopsis_fits_the_notebook(name, output):
    synopsis, found = papers()[name].synopsis, finished_outputs(output)[name]
    for names in "|".join(synopsis.statements.values()).split("|"):
        assert found.findings["finding"].str.match(names).any(), names
    for number in found.tables:
        assert view_of(found, number, synopsis.views[number])[1] is synopsis.views[number]
    used = set(found.claims["tolerance"])
    for column in (column for view in synopsis.views.values() for column in view.columns if column.name != "edges"):
        for limit in column.tolerances:
            as_ratio = f"at least {1 / limit.factor:.6g} and at most {limit.factor:g}"
            assert used & {str(limit), as_ratio, f"at most {limit.plus:g}"}, column


def test_bare_papermill_from_any_folder(output, tmp_path):
    def papermill(*parameters):
        command = [
            sys.executable,
            "-m",
            "papermill",
            driver.notebook_path("frank_wolfe_maxcut"),
            "done.ipynb",
            *parameters,
        ]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)

    assert "did you mean 'graphs'" in papermill("-p", "grafs", "G14").stderr
    settings = {
        "graphs": "G14",
        "largest_graph": "100",
        "store": output.parent / "store",
        "output_dir": "mine",
        "fresh": "false",
    }
    assert papermill(*(word for name, value in settings.items() for word in ("-p", name, value))).returncode == 0
    ours, theirs = (
        pd.read_csv(root / "frank_wolfe_maxcut" / "table-2.csv").iloc[0] for root in (tmp_path / "mine", output)
    )
    assert (ours["fw_iterations"], ours["fw_error"]) == (theirs["fw_iterations"], theirs["fw_error"])


def test_failing_notebook_names_its_cell_and_the_others_still_run(tmp_path, monkeypatch, capsys):
    broken, real = tmp_path / "broken.ipynb", driver.notebook_path
    notebook = nbformat.read(real("dd_sdd"), 4)
    notebook.cells[2:] = [nbformat.v4.new_code_cell("answer = 1 / 0")]
    nbformat.write(notebook, broken)
    monkeypatch.setattr(driver, "notebook_path", lambda name: broken if name == "dd_sdd" else real(name))
    assert main(["reproduce", "dd_sdd", "tour", "--out", str(tmp_path)]) == 1
    err = capsys.readouterr().err
    assert "dd_sdd: failed in cell In [3] (answer = 1 / 0): ZeroDivisionError" in err
    assert "tour: done" in err


def test_your_method_runs_to_its_end(tmp_path):
    assert main(["reproduce", "your_method", "--out", str(tmp_path)]) == 0
    page = (tmp_path / "your_method" / "notebook.html").read_text(encoding="utf-8")
    assert ("solved by heavy_power" in page, "<td>heavy_power</td>" in page, page.count("<img")) == (True, True, 1)


def test_benchmark_runs(tmp_path):
    assert main(["reproduce", "benchmark", "-p", "sections", "homotopy,mixing,reading", "--out", str(tmp_path)]) == 0
    assert pd.read_csv(tmp_path / "benchmark" / "homotopy.csv")["values apart, %"].max() < 10


def test_comparison_takes_a_users_graph_and_names_winners(tmp_path):
    graph = tmp_path / "$ring_.txt"
    graph.write_text("".join(f"v{i} v{(i + 1) % 7} {-1 if i == 0 else 1}\n" for i in range(7)) + "v0 v3 1\n")
    assert main(["reproduce", "comparison", "-p", "graphs", str(graph), "--out", str(tmp_path / "out")]) == 0
    winners = pd.read_csv(tmp_path / "out" / "comparison" / "winners.csv").set_index("problem")
    assert set(winners["graph"]) == {graph.name}
    assert list(winners.index[winners["to 0.01"] == "none in time"]) == ["mixing"]  # it has a negative weight
