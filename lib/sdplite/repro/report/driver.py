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
from dataclasses import dataclass, replace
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
    read_manifest,
    release,
    reporting,
    reserve,
)
from sdplite.repro.notebook.guests import Guests
from sdplite.repro.report.outputs import EXECUTED, finished_outputs
from sdplite.repro.report.pages import conclusion_counts, rebuild, remove_pages

KERNEL = "sdplite-reproduce"
OUTPUT_TIMEOUT = 600  # seconds for a cell's output to arrive; papermill ends the run after nbclient's default of 4
# The garbage collector would search the imported modules again and again: a third of a kernel's start and end.
FEWER_COLLECTIONS = "import atexit, gc; gc.set_threshold(50_000); atexit.register(gc.freeze); del atexit, gc"


@dataclass(frozen=True)
class Task:
    """A notebook to run: its name, its file, and its parameters."""

    name: str
    source: Path
    values: dict[str, Any]

    def with_values(self, **values: Any) -> "Task":
        return replace(self, values=self.values | values)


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
def _own_kernel(name: str, started: float, quiet: bool) -> Iterator[None]:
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
            f"--IPKernelApp.code_to_run={FEWER_COLLECTIONS}",
        ]
        (kernel / "kernel.json").write_text(json.dumps({"argv": command, "display_name": KERNEL, "language": "python"}))
        relay.touch()
        ended, progress = threading.Event(), BatchProgress(name)

        def follow() -> None:
            shown, last = 0, False
            while not last:
                last = ended.wait(0.3)
                for line in relay.read_text(encoding="utf-8").split("\n")[shown:-1]:
                    if not quiet:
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


def _execute(task: Task, root: Path, started: float, quiet: bool) -> str | None:
    """Run one notebook. Returns what went wrong, if anything did."""
    executed = root / task.name / EXECUTED
    try:
        with _own_kernel(task.name, started, quiet), _environment({RESERVED_FOLDER: str(executed.parent.resolve())}):
            notebook = papermill.execute_notebook(
                _literal(task.source),
                _literal(executed),
                task.values,
                kernel_name=KERNEL,
                progress_bar=False,
                request_save_on_cell_execute=False,
                iopub_timeout=OUTPUT_TIMEOUT,
                shutdown_kernel="immediate",  # otherwise it waits seconds for multiprocessing's tracker, which stays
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
    guest_failures = (read_manifest(executed.parent) or {}).get("guest_failures")
    return (
        "\n  ".join(["the paper's own exhibits are complete, but a guest's are not.", *guest_failures])
        if guest_failures
        else None
    )


def _parameters_for(names: list[str], flags: dict[str, Any], given: dict[str, Any]) -> dict[str, dict[str, Any]]:
    """Each notebook gets the parameters that it has. One that none of them has is an error."""
    for parameter in given:
        require_choice(
            "parameter", parameter, list(dict.fromkeys(known for name in names for known in notebooks()[name]))
        )
    values = {}
    for name in names:
        try:
            values[name] = checked(
                name, {key: value for key, value in (flags | given).items() if key in notebooks()[name]}
            )
        except InputError as error:
            raise InputError(error.cause, name if len(names) > 1 else None) from None
    return values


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


def tasks_for(words: list[str], flags: dict[str, Any], given: dict[str, Any]) -> list[Task]:
    sources: dict[str, Path] = {}
    for name, source in map(_named_notebook, words or papers()):
        if sources.setdefault(name, source) != source:
            raise InputError(
                f"two of the notebooks would write the folder {name}: run them with different --out", source
            )
    values = _parameters_for(list(sources), flags, given)
    return [Task(name, source, values[name]) for name, source in sources.items()]


def check_inputs(tasks: list[Task]) -> None:
    """A user's files, guests and scheduler are tried before any run."""
    data_folder()
    for task in tasks:
        if task.name in papers():
            papers()[task.name].read_files(task.values)
            Guests(task.values.get("methods", []))
    if scheduler := next((task.values["scheduler"] for task in tasks if task.values.get("scheduler")), None):
        ClusterWorkers(scheduler).close()


def run_tasks(tasks: list[Task], root: Path, started: float, quiet: bool = False) -> dict[str, str]:
    """Run notebooks into one output folder. Returns what went wrong, by notebook."""

    def say(text: str) -> None:
        if not quiet:
            print(text, file=sys.stderr, flush=True)

    logging.getLogger("papermill").setLevel(logging.ERROR)
    failures = {}
    with contextlib.ExitStack() as reserved:
        for task in tasks:
            reserve(root / task.name)
            reserved.callback(release, root / task.name)
        for task in tasks:
            _prepare(root / task.name, task.source)
            say(f"{task.name}: running at the {task.values['profile']} profile")
            begun = time.monotonic()
            if failure := _execute(task, root, started, quiet):
                failures[task.name] = failure
            for remark in (read_manifest(root / task.name) or {}).get("guest_remarks", ()):
                say(f"{task.name}: {remark}")
            say(f"{task.name}: {failure or f'done in {time.monotonic() - begun:.0f} s'}")
    return failures


def reproduce(words: list[str], flags: dict[str, Any], given: dict[str, str]) -> int:
    tasks = tasks_for(words, flags, given)
    check_inputs(tasks)
    root = output_root(tasks[0].values["output_dir"], tasks[0].values["profile"])
    failed = run_tasks(tasks, root, time.time())
    page = rebuild(root)
    if outputs := {name: output for name, output in finished_outputs(root).items() if len(output.findings)}:
        print(conclusion_counts(outputs).to_string(index=False))
    if failed:
        print(f"failed: {', '.join(failed)}")
    print(f"results are in {root}: open {page.name}" if page else f"results are in {root}")
    return 1 if failed else 0
