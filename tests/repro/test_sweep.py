"""Sweeps, and gathering what they or others wrote."""

import json
import os
import threading

import nbformat
import pandas as pd
import pytest
from bs4 import BeautifulSoup
from sdplite import InputError
from sdplite.cli import main
from sdplite.lab import gather
from sdplite.repro.notebook.folders import OutputFolder
from sdplite.repro.notebook.spreadsheet import to_csv

NAME = "frank_wolfe_maxcut"


def write(root, place, verdict="reproduced", steps=10, version="1", guest="a", **parameters):
    """A finished folder, as the notebook writes it."""
    folder = OutputFolder(root / place / NAME)
    row = {"graph": parameters.get("graphs", ["G1"])[0], "graphs": "G1 TO G5"}
    row |= {f"{method}_{what}": steps for method in ("fw", "shinde", "cgal") for what in ("iterations", "error")}
    row["shinde_error"] = None  # as where the profile cuts a method
    claims = {"exhibit": "text", "claim": ["<b>moves", "stays"], "verdict": [verdict, "differs"]}
    folder.write("table-2.csv", to_csv(pd.DataFrame([row])))
    folder.write("claims.csv", to_csv(pd.DataFrame(claims)))
    folder.write("findings.csv", to_csv(pd.DataFrame([{"finding": "steady", "conclusion": "holds"}])))
    manifest = {"packages": {"sdplite": version}, "exhibits": {"table-2": {"caption": ""}}, "guests": {"power": guest}}
    folder.finish(manifest | {"parameters": {"profile": "quick", "seed": 0, "workers": len(place), **parameters}})


def rows_under(heading, gathered):
    page = BeautifulSoup(gathered.report.read_text(encoding="utf-8"), "html.parser")
    body = page.find(string=heading).find_next("tbody")
    return [[cell.text for cell in row.find_all("td")] for row in body.find_all("tr")]


def test_gather_has_all_rows_and_names_what_a_verdict_changes_with(tmp_path):
    for seed in (10, 2):
        for graph, verdict in (("G1", "reproduced"), ("=G2", "differs"), ("G3", "not run")):
            write(tmp_path, f"any/{seed}{graph}", verdict, steps=seed, seed=seed, graphs=[graph])
    gathered = gather(tmp_path)
    table = pd.read_csv(tmp_path / "gathered" / NAME / "table-2.csv")
    assert list(table)[:4] == ["parameter_graphs", "seed", "graph", "graphs"]
    assert table["parameter_graphs"].tolist() == ["'=G2", "'=G2", "G1", "G1", "G3", "G3"]
    assert table["seed"].tolist() == table["fw_iterations"].tolist() == [2, 10] * 3
    ((claim, cause, counts, *verdicts),) = rows_under("Claims that change", gathered)
    assert (claim, cause, counts) == ("text: <b>moves", "graphs", "2 differs, 2 reproduced, 2 not run")
    assert verdicts == ["differs"] * 2 + ["reproduced"] * 2 + ["not run"] * 2
    assert rows_under("Table 2", gathered)[1][:3] == ["G1", "2", "6 (2 to 10)"]
    assert gathered.warnings == []
    assert "shinde error" not in gathered.report.read_text(encoding="utf-8")
    assert gather(tmp_path).tables[NAME]["table-2"].equals(gathered.tables[NAME]["table-2"])


@pytest.mark.parametrize(
    ("other", "column"),
    [({"version": "2"}, "release"), ({"profile": "paper"}, "profile"), ({"guest": "b"}, "guest_code")],
)
def test_unlike_folders_are_never_mixed_in_silence(other, column, tmp_path, caplog):
    write(tmp_path, "one")
    write(tmp_path, "two", steps=20, seed=1, **other)
    gathered = gather(tmp_path)
    assert f"The column {column} tells them apart" in caplog.text
    assert f"The column {column} tells them apart" in gathered.report.read_text(encoding="utf-8")
    assert gathered.tables[NAME]["table-2"][column].nunique() == 2
    assert sorted(row[3] for row in rows_under("Table 2", gathered)) == ["10", "20"]


def test_unfinished_and_damaged_folders_are_left_out_with_a_warning(tmp_path):
    for folder in (tmp_path, tmp_path / "absent"):
        with pytest.raises(InputError, match=r"no finished|no such"):
            gather(folder)
    write(tmp_path, "whole")
    write(tmp_path, "damaged", seed=1)
    (tmp_path / "damaged" / NAME / "table-2.csv").unlink()
    OutputFolder(tmp_path / "unfinished" / NAME).write("table-1.csv", "")
    gathered = gather(tmp_path)
    assert [warning.partition("/")[0] for warning in gathered.warnings] == ["damaged", "unfinished"]
    assert gathered.tables[NAME]["table-2"]["folder"].tolist() == [f"whole/{NAME}"]


def test_a_sweep_goes_on_past_a_failed_combination(workplace, capsys):
    cells = ["seed = 0", f'from sdplite.repro.notebook.session import Session\nsession = Session("{NAME}", globals())']
    cells[0] += "\ngraphs, largest_graph = [], 0"
    cells = [*map(nbformat.v4.new_code_cell, [*cells, "1 / seed", "session.finish()"])]
    cells[0].metadata.tags = ["parameters"]
    nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata={"language_info": {"name": "python"}}), "copy.ipynb")
    assert main(["reproduce", "./copy.ipynb", "--over", "seed=0,1", "--out", "sweep", "--workers", "1"]) == 1
    printed = capsys.readouterr()
    assert "ZeroDivisionError" in printed.err
    assert "failed: seed=0\n" in printed.out
    assert "seed=0/frank_wolfe_maxcut is left out" in (workplace / "sweep/gathered/report.html").read_text("utf-8")
    assert (workplace / "sweep" / "seed=1" / "report.html").is_file()


def test_a_sweep_with_a_guest_is_the_same_on_a_cluster_that_loses_a_worker(workplace, run_cells):
    import distributed
    from sdplite.repro.report.driver import notebook_path

    given = {"exhibits": "table-2", "graphs": "G11", "iterations": "100", "methods": "mine.py:power"}
    for seed in (0, 1):  # as jobs under bare papermill would
        run_cells(notebook_path("homotopy_2022"), seed=seed, output_dir=f"local/{seed}", store="store", **given)
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with distributed.LocalCluster(**options, silence_logs=60) as cluster, distributed.Client(cluster) as client:
        processes, killed, ended = client.run(os.getpid), [], threading.Event()

        def kill_a_busy_worker():
            while not killed and not ended.wait(0.01):
                if busy := [address for address, tasks in client.processing().items() if tasks]:
                    os.kill(processes[busy[0]], 9)
                    killed.append(busy[0])

        killer = threading.Thread(target=kill_a_busy_worker)
        killer.start()
        words = ["--over", "seed=0,1", "--out", "far", "--store", "other", "--scheduler", cluster.scheduler_address]
        words += [word for name, value in given.items() for word in ("-p", name, value)]
        try:
            assert main(["reproduce", "homotopy_2022", *words]) == 0
        finally:
            ended.set()
            killer.join()
    assert killed
    here, there = (gather(root).tables["homotopy_2022"]["table-2"].drop(columns="folder") for root in ("local", "far"))
    assert (here["method"] == "power").sum() == 2
    pd.testing.assert_frame_equal(*(table.loc[:, ~table.columns.str.contains("seconds")] for table in (here, there)))
    assert json.loads((workplace / "far/seed=0/homotopy_2022/provenance.json").read_text())["workers"] == "Dask"
