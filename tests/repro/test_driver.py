"""`sdplite reproduce` runs the file that was named, and replaces no file of the user's."""

import re
import subprocess
import sys

import nbclient
import nbformat
import papermill
import pytest
from sdplite import InputError
from sdplite.cli import main
from sdplite.repro.notebook.folders import OutputFolder
from sdplite.repro.report import driver
from sdplite.repro.report.ownership import write_or_put_beside

MANIFEST = {"packages": {"sdplite": "0"}}


def users_copy(folder):
    """A notebook with the name of a bundled one."""
    cell = nbformat.v4.new_code_cell("print('my own copy, without', 'sdplite')")
    path = folder / "dd_sdd.ipynb"
    nbformat.write(nbformat.v4.new_notebook(cells=[cell], metadata={"language_info": {"name": "python"}}), path)
    return path


def test_a_users_copy_runs_from_and_into_folders_with_braces(tmp_path, monkeypatch):
    given, execute = {}, papermill.execute_notebook

    def watched(*arguments, **options):
        given.update(options)
        return execute(*arguments, **options)

    monkeypatch.setattr(papermill, "execute_notebook", watched)
    (tmp_path / "{mine}").mkdir()
    assert main(["reproduce", str(users_copy(tmp_path / "{mine}")), "--out", str(tmp_path / "run{1}")]) == 0
    executed = nbformat.read(tmp_path / "run{1}" / "dd_sdd" / "executed.ipynb", 4)
    assert executed.cells[-1].outputs[0].text == "my own copy, without sdplite\n"
    assert given["iopub_timeout"] == driver.OUTPUT_TIMEOUT


@pytest.mark.parametrize("name", ["executed.ipynb", "claims.csv", "provenance.json"])
def test_a_users_file_in_a_notebooks_folder_stops_the_run(name, tmp_path, capsys):
    (tmp_path / "dd_sdd").mkdir()
    (tmp_path / "dd_sdd" / name).write_text("precious")
    assert main(["reproduce", "dd_sdd", "--out", str(tmp_path)]) == 2
    assert name in capsys.readouterr().err
    assert [path.read_text() for path in (tmp_path / "dd_sdd").iterdir()] == ["precious"]


@pytest.mark.parametrize("finished", [True, False])
def test_a_second_run_deletes_only_what_the_first_wrote(finished, tmp_path):
    first = OutputFolder(tmp_path)
    first.write("table-1.csv", "ours")
    if finished:
        first.finish(MANIFEST)
    (tmp_path / "table-2.csv").write_text("precious")
    second = OutputFolder(tmp_path)
    with pytest.raises(InputError, match="will not replace"):
        second.write("table-2.csv", "ours")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["precious"]


def test_a_folder_in_use_is_refused_until_its_process_ends(tmp_path, capsys):
    program = (
        "import pathlib, sys\nfrom sdplite.repro.notebook.folders import OutputFolder\n"
        "folder = OutputFolder(pathlib.Path(sys.argv[1]))\nfolder.write('table-1.csv', 'first')\n"
        "print(flush=True)\ninput()"
    )
    command = [sys.executable, "-c", program, tmp_path / "dd_sdd"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as first:
        first.stdout.readline()
        assert main(["reproduce", "homotopy_2022", "dd_sdd", "--out", str(tmp_path)]) == 2
        assert "dd_sdd: another command" in capsys.readouterr().err
        with pytest.raises(InputError, match="another command"):  # as under bare papermill
            OutputFolder(tmp_path / "dd_sdd")
        assert (tmp_path / "dd_sdd" / "table-1.csv").read_text() == "first"
        assert not list((tmp_path / "homotopy_2022").iterdir())
        first.kill()
    assert OutputFolder(tmp_path / "dd_sdd").written == []


def test_the_report_goes_beside_a_users_readme(tmp_path):
    readme = tmp_path / "README.md"
    readme.write_text("precious\n")
    assert [write_or_put_beside(readme, text).name for text in ("one\n", "two\n")] == ["README-sdplite.md"] * 2
    assert readme.read_text() == "precious\n"
    assert (tmp_path / "README-sdplite.md").read_text().startswith("two\n")


def test_a_report_that_the_user_edited_is_theirs(tmp_path):
    readme = write_or_put_beside(tmp_path / "README.md", "one\n")
    readme.write_text(edited := "my remark\n" + readme.read_text())
    assert write_or_put_beside(readme, "two\n") != readme
    assert readme.read_text() == edited


def test_running_an_answer_does_not_give_it_away():
    answer = "print('<7>')\nshow(pd.DataFrame({'x': [1]}))"
    set_up = "import pandas as pd\nfrom sdplite.repro.notebook.session import fold_answers, show\n"
    cells = [set_up + 2 * "fold_answers(get_ipython())\n", f"# Answer 1\n{answer}", "# Answer 2\n1 / 0", answer]
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, cells)))
    with driver._own_kernel("answers", 0, quiet=True):
        nbclient.execute(notebook, kernel_name=driver.KERNEL, allow_errors=True)
    (folded,), (error,), (printed, _) = (cell.outputs for cell in notebook.cells[1:])
    assert re.fullmatch(r"<details>.*&lt;7&gt;.*<table>.*</details>", folded.data["text/html"], re.S)
    assert (error.ename, printed.text) == ("ZeroDivisionError", "<7>\n")
