"""The pages of a small output folder, made here without running a notebook."""

import json
import re
import sys
import tomllib
from urllib.parse import unquote

import nbformat
import pandas as pd
import pytest
from bs4 import BeautifulSoup
from sdplite.paths import PACKAGE, ROOT
from sdplite.repro.notebook.catalogue import notebooks, papers
from sdplite.repro.notebook.claims import Claims
from sdplite.repro.notebook.folders import OutputFolder
from sdplite.repro.notebook.synopsis import Tolerance
from sdplite.repro.report.__main__ import main
from sdplite.repro.report.answers import verdict
from sdplite.repro.report.driver import notebook_path
from sdplite.repro.report.formulas import to_mathml
from sdplite.repro.report.notebook_page import notebook_page
from sdplite.repro.report.prose import prose_html

ODD = "<script>$x$|*"
FINDINGS = [
    ("Algorithm 3.1 reaches the optimum", "open", f"It misses on {ODD}.", "Table 1", 2),
    ("Basis updates alone fall short", "holds", "They do.", "Table 1", 1),
    ("A misprint", "paper error", "It is one.", "Table 1", 1),
]


def write_notebook(folder, prose="# A title\n\nSo $x^2$.", ended="2030-01-01T00:10:00+00:00", status="completed"):
    ran = {"papermill": {"status": status}}
    cells = [
        nbformat.v4.new_markdown_cell(prose, metadata=ran),
        nbformat.v4.new_code_cell("import sdplite", metadata=ran),
    ]
    folder.mkdir(exist_ok=True)
    notebook = nbformat.v4.new_notebook(cells=cells, metadata={"papermill": {"end_time": ended}})
    nbformat.write(notebook, folder / "executed.ipynb")


def write_paper(root, reused=0, fresh=False, more_rows=0, audited=False):
    """Unless `audited`, it has no controls, scopes or errata, as in earlier releases.

    theta1 agrees, theta2 is our mismatch, and mcp100 is the paper's error."""
    rows = [("theta1", -23.01, -23), ("theta2", -30, -32.88), ("mcp100", -226, -262), (ODD, 1, None)]
    rows[:0] = [(f"mine{number}", 1, None) for number in range(more_rows)]
    table = pd.DataFrame(rows, columns=["problem", "proposed_value", "published_proposed_value"])
    table = table.assign(N=5, M=6, ibu_value=-1, published_ibu_value=-2, status="solved", only_in_the_csv=7)
    claims = Claims(name=FINDINGS[0][0])
    for name, ours, theirs in rows[more_rows:-1]:
        claims.number(
            "table-1", f"{name}: value", theirs, [ours] * 3, plus=0.055, place="Table 1" if name == "mcp100" else ""
        )
    folder = OutputFolder(root / "dd_sdd")
    folder.write("table-1.csv", table.to_csv(index=False))
    folder.write("table-1.tex", "")
    folder.write("claims.csv", claims.frame().to_csv(index=False))
    findings = pd.DataFrame(FINDINGS, columns=["finding", "conclusion", "summary", "evidence", "claims"])
    if audited:
        findings = findings.assign(conclusion=["inconclusive", "holds", "paper error"], control=f"{ODD}: fails")
        folder.write("errata.csv", f"place,as_printed,corrected,consequence,checked_by\n(5.1),min,max,{ODD},reading\n")
    folder.write("findings.csv", findings.to_csv(index=False))
    machine = {"date": "2030-01-01T00:00:00+00:00", "commit": "abc", "cpu": "a CPU", "workers": 1, "seconds": 450}
    exhibits = {"table-1": {"caption": "Values.", "cut": "", "runs_computed": 1, "runs_reused": reused}}
    parameters = {"profile": "paper", "seed": 0, "fresh": fresh}
    machine |= {"scopes": {name: f"on {ODD}" for name, *_ in FINDINGS}} if audited else {}
    folder.finish(machine | {"packages": {"sdplite": "0"}, "parameters": parameters, "exhibits": exhibits})
    write_notebook(folder.path)


def parsed(path):
    return BeautifulSoup(path.read_text(encoding="utf-8"), "html.parser")


def built(root):
    assert main([str(root)]) == 0
    return parsed(root / "report.html")


def test_the_first_screen_answers_for_every_paper(tmp_path):
    write_paper(tmp_path)
    cards = built(tmp_path).select(".answers section")
    assert [card.select_one(".claim").text for card in cards] == [paper.synopsis.claim for paper in papers().values()]
    assert [found.text for found in cards[2].select("dt")] == ["not reproduced", "held", "not judged", "not judged"]
    assert "1 holds, 1 error in the paper, 1 mismatch of ours (1 unexplained)" in cards[2].text
    assert "not run" in cards[0].text
    assert "**Held:** Without centering" in (tmp_path / "README.md").read_text(encoding="utf-8").partition("\n## ")[0]


def test_a_referee_sees_scopes_controls_seeds_and_errata(tmp_path):
    write_paper(tmp_path, audited=True)
    page = built(tmp_path)
    card = page.select(".answers section")[2]
    assert (card.dt.text, card.dd.small.text, "1 inconclusive" in card.text) == ("inconclusive", f"(on {ODD})", True)
    assert page.find("b", string=f"Undecided: {FINDINGS[0][0]}.")
    small_print = page.find(string="Inconclusive (1)").find_next("small").text
    assert f"over up to 3 seeds. Control: {ODD}: fails." in small_print
    assert [cell.text for cell in page.find(id="dd_sdd-errata").find_next("tbody")("td")][1:4] == ["min", "max", ODD]
    assert (page.text.count("not their pictures"), page.select("script")) == (1, [])


def test_a_page_folds_what_jupyter_folds():
    def cell(source, **metadata):
        printed = nbformat.v4.new_output("stream", text=f"from {source}")
        return nbformat.v4.new_code_cell(f"# {source}\n1", metadata=metadata, outputs=[printed])

    folded = {"jupyter": {"source_hidden": True}}
    cells = [cell("plain"), cell("<Set-up>", **folded), cell("Answer 1", tags=["answer"], **folded)]
    page = BeautifulSoup(notebook_page(nbformat.v4.new_notebook(cells=cells), {}, {}), "html.parser")
    assert [title.text for title in page.select("details:not([open]) > summary")] == ["<Set-up>", "Answer 1"]
    assert [output.text for output in page.select("details .output")] == ["from Answer 1"]


@pytest.mark.parametrize(
    ("conclusions", "expected"),
    [(["unstated setting", "holds"], "held if adjusted"), (["unstated setting", "open"], "not reproduced"),
     (["paper error"], "paper error"), (["paper error", "holds"], "partly held"), (["not comparable"], "not judged"),
     (["inconclusive", "holds"], "partly held"), (["inconclusive", "open"], "not reproduced")],
)  # fmt: skip
def test_only_findings_that_hold_make_a_statement_hold(conclusions, expected):
    assert verdict(conclusions) == expected


@pytest.mark.parametrize("more_rows", [0, 40])
def test_differing_cells_are_in_view_and_the_papers_errors_apart(more_rows, tmp_path):
    write_paper(tmp_path, more_rows=more_rows)
    page = built(tmp_path)
    assert [cell.text for cell in page.table.select(".differs")] == ["-30 (-32.88) ≠"]
    assert [cell.text for cell in page.table.select(".paper-error")] == ["-226 (-262) †"]
    assert "Of 3 cells compared, ours differ in 1." in page.text
    assert "only in the csv" not in page.text
    assert len(page.table.select("tbody tr")) == (12 if more_rows else 4)
    assert len(page.select("details tbody tr")) == (44 if more_rows else 0)


def test_a_tolerance_works_both_ways():
    ours, printed = pd.Series([6.5, 6.8, 14.9, 15.2, None]), pd.Series([10.0] * 5)
    assert Tolerance(factor=1.5).exceeded(ours, printed).tolist() == [True, False, False, True, False]
    assert Tolerance(rel=0.3, plus=0.3).exceeded(-ours, -printed).tolist() == [True, False, True, True, False]


@pytest.mark.parametrize(
    ("reused", "fresh", "words"),
    [(0, False, "."), (3, False, ", but runs were reused"), (3, True, ", with runs reused only between")],
)
def test_the_time_is_the_provenances(reused, fresh, words, tmp_path):
    write_paper(tmp_path, reused, fresh)
    assert f"It took 7.5 minutes{words}" in built(tmp_path).p.text


def test_links_lead_somewhere_and_nothing_is_loaded(tmp_path):
    write_paper(tmp_path)
    write_notebook(tmp_path / "tour", "# Tour\n\n[a paper](../dd_sdd.ipynb), [the manual](../../docs/solvers.md)")
    assert built(tmp_path).select('a[href="tour/notebook.html"]')
    assert parsed(tmp_path / "tour" / "notebook.html").select('a[href="../dd_sdd/notebook.html"]')
    for path in tmp_path.rglob("*.html"):
        page = parsed(path)
        assert not page.select("script, iframe, link:not([href='data:,']), [src]:not([src^='data:'])")
        for address in (link["href"] for link in page.select("a")):
            assert page.find(id=address[1:]) if address[0] == "#" else (path.parent / unquote(address)).exists(), (
                address
            )
    readme = (tmp_path / "README.md").read_text(encoding="utf-8")
    assert all((tmp_path / address).exists() for address in re.findall(r"\]\(([^#)]+)\)", readme))
    assert ODD in built(tmp_path).text
    assert "<script>" not in readme


def test_a_folder_of_release_0_1_shows_its_claims(tmp_path):
    write_paper(tmp_path)
    folder = tmp_path / "dd_sdd"
    manifest = json.loads((folder / "provenance.json").read_text())
    del manifest["files"]
    (folder / "provenance.json").write_text(json.dumps(manifest))
    (folder / "findings.csv").unlink()
    pd.read_csv(folder / "claims.csv").drop(columns=["finding", "seeds"]).to_csv(folder / "claims.csv", index=False)
    page = built(tmp_path)
    assert "Of its 3 claims, 1 are reproduced" in page.select(".answers section")[2].text
    assert page.select(".differs")


def test_rebuilding_changes_nothing_and_spares_the_users_files(tmp_path):
    write_paper(tmp_path)
    mine = [tmp_path / name for name in ("report.html", "dd_sdd/notebook.html", "dd_sdd/ours-against-published.svg")]
    for path in mine:
        path.write_text("precious")
    contents = []
    for _ in range(2):
        assert main([str(tmp_path)]) == 0
        contents.append({path: path.read_bytes() for path in tmp_path.rglob("*.*")})
    assert contents[0] == contents[1]
    assert {path.read_text() for path in mine} == {"precious"}
    assert parsed(tmp_path / "report-sdplite.html").select('a[href="dd_sdd/notebook-sdplite.html"]')
    assert parsed(tmp_path / "dd_sdd" / "notebook-sdplite.html").a["href"] == "../report-sdplite.html"


@pytest.mark.parametrize("how", [{"status": "failed"}, {"ended": "2029-01-01T00:00:00+00:00"}])
def test_a_failed_or_outdated_notebook_loses_its_page(how, tmp_path):
    write_paper(tmp_path)
    assert built(tmp_path).select('a[href="dd_sdd/notebook.html"]')
    write_notebook(tmp_path / "dd_sdd", **how)
    assert not built(tmp_path).select('a[href="dd_sdd/notebook.html"]')
    assert not (tmp_path / "dd_sdd" / "notebook.html").exists()


def test_an_empty_folder_or_a_missing_table_is_named(tmp_path, capsys):
    assert main([str(tmp_path)]) == 2
    assert not list(tmp_path.iterdir())
    write_paper(tmp_path)
    (tmp_path / "dd_sdd" / "table-1.csv").unlink()
    assert main([str(tmp_path)]) == 2
    assert "table-1.csv" in capsys.readouterr().err


@pytest.mark.parametrize("name", notebooks())
def test_every_formula_of_a_notebook_becomes_mathml(name):
    notebook = nbformat.read(notebook_path(name), 4)
    notebook.cells = [cell for cell in notebook.cells if cell.cell_type == "markdown"]
    page = BeautifulSoup(notebook_page(notebook, {}, {}), "html.parser").main
    assert not page.select(".latex")
    assert page.math or name not in papers()
    for code in page.select("code"):
        code.decompose()
    assert not re.findall(r".{0,20}[$\\].{0,20}", page.text)


def test_prose_is_read_as_jupyter_reads_it():
    markdown = (
        "$a_1 * b$ and $c_2 * d$, `$x$`, \\$5\n\n$$a\n- b$$\n\n| $|x|$ |\n|---|\n| 1 |\n\n![dot](attachment:a.png)"
    )
    page = BeautifulSoup(prose_html(markdown, {}, {"a.png": {"image/png": "AAAA"}}), "html.parser")
    assert [formula["display"] for formula in page.select("math")] == ["inline", "inline", "block", "inline"]
    assert not page.select("em, li")
    assert (page.code.text, len(page.select("th")), page.img["src"]) == ("$x$", 1, "data:image/png;base64,AAAA")
    assert "$5" in page.text


def test_the_report_imports_only_what_the_project_declares():
    declared = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]["dependencies"]
    sources = "".join(file.read_text(encoding="utf-8") for file in (PACKAGE / "repro" / "report").glob("*.py"))
    imported = set(re.findall(r"^(?:from|import) (\w+)", sources, re.M)) - {"sdplite", *sys.stdlib_module_names}
    assert imported <= {line.partition(">=")[0].replace("-", "_") for line in declared}


def test_formulas_that_the_converter_alone_gets_wrong(caplog):
    assert "<mtext>&lt;b&gt;</mtext>" in to_mathml(r"\text{<b>}", block=False)
    assert to_mathml(r"\begin{aligned}a&=b\\c&\le d\end{aligned}", block=True).count("<mtr>") == 2
    assert "ℝ" in to_mathml(r"\mathbb R", block=False)
    for broken in (r"\frac{", r"\unheardof x"):
        assert to_mathml(broken, block=False) == f'<code class="latex">{broken}</code>'
        assert broken in caplog.text
