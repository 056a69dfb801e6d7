"""`sdplite reproduce`: papermill runs the notebooks, and the report gathers what they wrote."""

import contextlib
import json
import logging
import os
import re
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import nbformat
import papermill

from sdplite.datasets.sdplib import data_folder
from sdplite.io.atomic import write_text
from sdplite.paths import NOTEBOOKS as NOTEBOOK_FOLDER
from sdplite.problems.errors import InputError, require_choice
from sdplite.repro.engine.progress import BatchProgress
from sdplite.repro.engine.workers import ClusterWorkers
from sdplite.repro.notebook.catalogue import checked, notebooks, papers
from sdplite.repro.notebook.folders import (
    FRESH_SINCE,
    IN_THE_WAY,
    PROGRESS_FILE,
    RESERVED_FOLDER,
    OutputFolder,
    is_executed_notebook,
    output_root,
    release,
    reporting,
    reserve,
)
from sdplite.repro.report.outputs import EXECUTED, finished_outputs
from sdplite.repro.report.pages import conclusion_counts, rebuild, remove_pages

KERNEL = "sdplite-reproduce"
OUTPUT_TIMEOUT = 600  # seconds for a cell's output to arrive; papermill ends the run after nbclient's default of 4


def notebook_path(name: str) -> Path:
    return NOTEBOOK_FOLDER / ("" if name in papers() else "extras") / f"{name}.ipynb"


@contextlib.contextmanager
def _environment(values: dict[str, str]) -> Iterator[None]:
    before = dict(os.environ)
    os.environ.update(values)
    try:
        yield
    finally:
        os.environ.clear()
        os.environ.update(before)


@contextlib.contextmanager
def _own_kernel(name: str, started: float) -> Iterator[None]:
    """A kernel of this very Python, whatever "python3" means on the machine, whose progress is shown here."""
    with tempfile.TemporaryDirectory() as scratch:
        kernel, relay = Path(scratch, "kernels", KERNEL), Path(scratch, "progress")
        kernel.mkdir(parents=True)
        command = [
            sys.executable,
            "-Xfrozen_modules=off",
            "-m",
            "ipykernel_launcher",
            "-f",
            "{connection_file}",
            "--log-level=CRITICAL",  # shutting a kernel down interrupts it, which it can log as an error
        ]
        (kernel / "kernel.json").write_text(json.dumps({"argv": command, "display_name": KERNEL, "language": "python"}))
        relay.touch()
        ended, progress = threading.Event(), BatchProgress(name)

        def follow() -> None:
            shown, last = 0, False
            while not last:
                last = ended.wait(0.3)
                for line in relay.read_text(encoding="utf-8").split("\n")[shown:-1]:
                    progress(*json.loads(line))
                    shown += 1

        follower = threading.Thread(target=follow, daemon=True)
        follower.start()
        values = {"JUPYTER_PATH": scratch, PROGRESS_FILE: str(relay), FRESH_SINCE: repr(started)}
        try:
            with _environment(values | ({"SDPLITE_DATA": str(data_folder())} if data_folder() else {})):
                yield
        finally:
            ended.set()
            follower.join()
            progress.close()


def _make_portable(executed: Path) -> None:
    """The temporary kernel will be gone, and this machine's paths mean nothing elsewhere."""
    notebook = nbformat.read(executed, 4)
    notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3", "language": "python"}
    notebook.metadata.papermill |= {"input_path": None, "output_path": None}
    write_text(executed, nbformat.writes(notebook))


def _literal(path: Path) -> str:
    """Papermill formats its paths with the parameters."""
    return str(path).replace("{", "{{").replace("}", "}}")


def _execute(name: str, source: Path, values: dict[str, Any], root: Path, started: float) -> str | None:
    """Run one notebook. Returns what went wrong, if anything did."""
    executed = root / name / EXECUTED
    try:
        with _own_kernel(name, started), _environment({RESERVED_FOLDER: str(executed.parent.resolve())}):
            notebook = papermill.execute_notebook(
                _literal(source),
                _literal(executed),
                values,
                kernel_name=KERNEL,
                progress_bar=False,
                request_save_on_cell_execute=False,
                iopub_timeout=OUTPUT_TIMEOUT,
            )
    except papermill.PapermillExecutionError as error:
        if error.ename == "KeyboardInterrupt":
            raise KeyboardInterrupt from None
        first_line = error.source.strip().partition("\n")[0]
        return f"failed in cell In [{error.exec_count}] ({first_line}): {error.ename}: {error.evalue}\n  see {executed}"
    except Exception as error:  # the kernel died or would not start, or the disk is full
        return f"failed: {type(error).__name__}: {error}\n  the last cell that ran is in {executed}"
    if any(cell.metadata.papermill.get("status") != "completed" for cell in notebook.cells):
        raise KeyboardInterrupt
    _make_portable(executed)
    return None


def _parameters_for(names: list[str], flags: dict[str, Any], given: dict[str, str]) -> dict[str, dict[str, Any]]:
    """Each notebook gets the parameters that it has. One that none of them has is an error."""
    for parameter in given:
        require_choice(
            "parameter", parameter, list(dict.fromkeys(known for name in names for known in notebooks()[name]))
        )
    return {
        name: checked(name, {key: value for key, value in (flags | given).items() if key in notebooks()[name]})
        for name in names
    }


def _named_notebook(word: str) -> tuple[str, Path]:
    """The notebook that a word stands for, and its file. A path is a user's copy, whatever it is called."""
    path = Path(word)
    if path.suffix != ".ipynb" or (word == path.name and not path.exists()):
        require_choice("notebook", path.stem, notebooks())
        return path.stem, notebook_path(path.stem)
    try:
        code = "\n".join(cell.source for cell in nbformat.read(path, 4).cells)
    except OSError as error:
        raise InputError(f"cannot read the notebook: {error.strerror}", path) from None
    except Exception:  # damage can surface as almost any error
        raise InputError("this is not a Jupyter notebook", path) from None
    opened = re.search(r"""Session\(["'](\w+)""", code)
    name = opened[1] if opened else path.stem
    require_choice("notebook", name, notebooks())
    return name, path.absolute()


def _prepare(folder: Path, source: Path) -> None:
    executed = folder / EXECUTED
    if os.path.lexists(executed) and (not is_executed_notebook(executed) or executed.samefile(source)):
        raise InputError(IN_THE_WAY, executed)
    OutputFolder(folder)
    with reporting(folder.parent):
        remove_pages(folder)


def reproduce(words: list[str], flags: dict[str, Any], given: dict[str, str]) -> int:
    sources: dict[str, Path] = {}
    for name, source in map(_named_notebook, words or papers()):
        if sources.setdefault(name, source) != source:
            raise InputError(
                f"two of the notebooks would write the folder {name}: run them with different --out", source
            )
    names = list(sources)
    values = _parameters_for(names, flags, given)
    data_folder()
    logging.getLogger("papermill").setLevel(logging.ERROR)
    for name in values.keys() & papers():
        papers()[name].read_files(values[name])
    if scheduler := next((own["scheduler"] for own in values.values() if own.get("scheduler")), None):
        ClusterWorkers(scheduler).close()
    first, started, failed = values[names[0]], time.time(), []
    root = output_root(first["output_dir"], first["profile"])
    with contextlib.ExitStack() as reserved:
        for name in names:
            reserve(root / name)
            reserved.callback(release, root / name)
        for name in names:
            _prepare(root / name, sources[name])
            print(f"{name}: running at the {first['profile']} profile", file=sys.stderr, flush=True)
            begun = time.monotonic()
            failure = _execute(name, sources[name], values[name], root, started)
            print(f"{name}: {failure or f'done in {time.monotonic() - begun:.0f} s'}", file=sys.stderr, flush=True)
            if failure:
                failed.append(name)
    page = rebuild(root)
    if outputs := {name: output for name, output in finished_outputs(root).items() if len(output.findings)}:
        print(conclusion_counts(outputs).to_string(index=False))
    if failed:
        print(f"failed: {', '.join(failed)}")
    print(f"results are in {root}: open {page.name}" if page else f"results are in {root}")
    return 1 if failed else 0
