"""The layout of an output folder, and how the command talks to the notebooks that fill it."""

import contextlib
import json
import os
from pathlib import Path
from typing import Any

from sdplite.io.atomic import replacing, require_writable, write_text
from sdplite.paths import PACKAGE, ROOT
from sdplite.problems.errors import InputError
from sdplite.repro.engine.locks import Lock, holding

MANIFEST, MANIFEST_VERSION = "provenance.json", 1
UNFINISHED = ".sdplite-unfinished"
IN_THE_WAY = "sdplite does not know this file as its own, and will not replace it: move it, or choose another folder"
FIRST_OUTPUTS = MANIFEST, "claims.csv", "findings.csv", "table-1.csv", "figure-1.png"  # checked before any work
BENCHMARK_FILES_OF_0_1 = [
    "attempts.csv",
    "decrease-step.csv",
    "frank-wolfe.csv",
    "growth.csv",
    "growth.png",
    "homotopy.csv",
    "mixing.csv",
    "mixing-reference.csv",
    "peers-seconds.csv",
    "reading.csv",
    "scale.csv",
    "start-up.csv",
    "targets.csv",
    "time-against-accuracy.png",
    "whole-solves.csv",
]
IN_USE = "another command or an unfinished notebook is writing this folder: wait for it to end, or choose another"
# Environment variables, by which the command tells a notebook's kernel of itself.
PROGRESS_FILE, FRESH_SINCE, RESERVED_FOLDER = "SDPLITE_PROGRESS_FILE", "SDPLITE_FRESH_SINCE", "SDPLITE_RESERVED_FOLDER"

_reserved: dict[Path, Lock] = {}  # by this process


def output_root(output_dir: str, profile: str) -> Path:
    """The folder that holds one folder per notebook: by default in the checkout, or for an installed package here."""
    base = Path.cwd() if ROOT.is_relative_to(PACKAGE) else ROOT
    return Path(output_dir).expanduser().absolute() if output_dir else base / "figures" / profile


def is_executed_notebook(path: Path) -> bool:
    """Whether papermill wrote this file from a notebook of ours."""
    try:
        content = path.read_bytes()
        return "papermill" in json.loads(content)["metadata"] and b"sdplite" in content
    except (OSError, ValueError, LookupError, TypeError):
        return False


def reserve(folder: Path) -> None:
    """Keep other processes out of a notebook's folder, until `release` or the end of this one."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot write here: {error.strerror}", folder) from None
    place = folder.resolve()
    if place not in _reserved and os.environ.get(RESERVED_FOLDER) != str(place):
        lock = Lock(place.with_name(f".{place.name}.lock"))
        if not lock.acquire():
            raise InputError(IN_USE, folder)
        _reserved[place] = lock


def release(folder: Path) -> None:
    if lock := _reserved.pop(folder.resolve(), None):
        lock.release()


def reporting(root: Path) -> contextlib.AbstractContextManager[None]:
    """The report reads every notebook's folder, so none may be emptied meanwhile."""
    return holding(root / ".report.lock")


class OutputFolder:
    """A notebook's folder. It replaces or deletes only files that an earlier run wrote, and stops at any other.

    Opening it deletes those outputs, which a failure would leave looking current. A finished run lists its files in the
    provenance file; until then they are listed in `UNFINISHED`, and no other process can open the folder.
    """

    def __init__(self, path: Path) -> None:
        self.path, self.written = path, list[str]()
        reserve(path)
        require_writable(path / MANIFEST)
        with reporting(path.parent):
            for name in self._earlier_outputs():
                if Path(name).name == name and (path / name).is_file():
                    (path / name).unlink()
        for name in FIRST_OUTPUTS:
            self._require_free(name)

    def _earlier_outputs(self) -> list[str]:
        names = []
        with contextlib.suppress(OSError):
            names += [*(self.path / UNFINISHED).read_text(encoding="utf-8").splitlines(), UNFINISHED]
        if (manifest := read_manifest(self.path)) is None:
            return names
        if "files" in manifest:
            return [*names, *manifest["files"], MANIFEST]
        # Release 0.1 did not list its files.
        if "exhibits" not in manifest:
            return [*names, *BENCHMARK_FILES_OF_0_1, MANIFEST]
        endings = {"table": (".csv", ".tex"), "figure": (".png", ".pdf")}
        exhibits = [name + ending for name in manifest["exhibits"] for ending in endings[name.partition("-")[0]]]
        return [*names, *exhibits, "claims.csv", MANIFEST]

    def _require_free(self, name: str) -> None:
        if name not in self.written and os.path.lexists(self.path / name):
            raise InputError(IN_THE_WAY, self.path / name)

    def write(self, name: str, content: str | bytes) -> None:
        self._require_free(name)
        if name not in self.written:
            self.written.append(name)
            write_text(self.path / UNFINISHED, "\n".join(self.written))
        with replacing(self.path / name) as file:
            file.write(content.encode("utf-8", "backslashreplace") if isinstance(content, str) else content)

    def finish(self, manifest: dict[str, Any]) -> None:
        """Write the provenance file, which marks the folder as complete."""
        listed = {"format_version": MANIFEST_VERSION, **manifest, "files": sorted(set(self.written) - {MANIFEST})}
        self.write(MANIFEST, json.dumps(listed, indent=1, ensure_ascii=False) + "\n")
        (self.path / UNFINISHED).unlink(missing_ok=True)
        release(self.path)


def read_manifest(folder: Path) -> dict[str, Any] | None:
    """The folder's provenance file, if it has one of ours."""
    try:
        manifest = json.loads((folder / MANIFEST).read_bytes())
        return manifest if "format_version" in manifest and "sdplite" in manifest["packages"] else None
    except (OSError, ValueError, LookupError, TypeError):
        return None
