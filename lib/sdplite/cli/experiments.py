"""The commands around the notebooks. Each imports what it needs when it runs, since papermill is slow to load."""

import importlib
import sys
from argparse import Namespace
from pathlib import Path


def load_driver() -> None:
    # jsonschema, which nbformat loads, would spend over a second on this optional grammar. No notebook needs it.
    sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]
    importlib.import_module("sdplite.repro.report.driver")


def reproduce(options: Namespace) -> int:
    load_driver()
    flags = {name: getattr(options, name) for name in ("profile", "workers", "scheduler", "store", "fresh")}
    arguments = options.notebooks, flags | {"output_dir": options.out or ""}, dict(options.parameters)
    if options.over:
        from sdplite.repro.report.sweep import sweep

        return sweep(*arguments, options.over)
    from sdplite.repro.report.driver import reproduce as run

    return run(*arguments)


def gather(options: Namespace) -> int:
    from sdplite.repro.report.gathered import gather as run

    print(f"open {run(options.folder).report}")
    return 0


def notebooks(options: Namespace) -> int:
    from sdplite.repro.report.copies import copy_notebooks

    return copy_notebooks(Path(options.folder).expanduser())
