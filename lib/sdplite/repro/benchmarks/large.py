"""Large sparse SDPs, beside the low-rank solvers LoRADS and SDPLR. All read the same SDPA file, on one thread."""

import contextlib
import math
import re
import shutil
import tempfile
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from sdplite.datasets import sdps
from sdplite.io.sdpa_writer import write_sdpa
from sdplite.problems.errors import InputError
from sdplite.problems.sdp import BlockSDP
from sdplite.repro.benchmarks.measure import best_time, geometric_mean, run_program
from sdplite.repro.benchmarks.sdplib import TIMED_OUT, Outcome
from sdplite.repro.engine.workers import one_thread
from sdplite.solvers.sdp import solve_sdp

TOLERANCE = 1e-4
# A loose solve of a problem that is large enough for the same method loads or compiles the kernels.
WARM_UP_SCALE, WARM_UP_TOLERANCE, WARM_UP_SECONDS = 0.3, 1e-2, 20
REPEATED_BELOW = 0.25  # of the limit: a solve this short is timed again, in case it had a kernel left to compile


class Family(NamedTuple):
    """`size` is the generator's first argument at a scale of 1."""

    generate: Callable[..., BlockSDP]
    size: int

    def at(self, scale: float, seed: int) -> BlockSDP:
        return self.generate(round(scale * self.size), seed=seed)


FAMILIES = {
    "completion": Family(sdps.completion, 2000),
    "rotations": Family(sdps.rotations, 3000),
    "cut norm": Family(sdps.cut_norm, 10_000),
    "Max-3-cut": Family(sdps.max_k_cut, 3000),
    "bisection": Family(sdps.bisection, 1000),  # its file has n²/2 lines
    "vertex cover": Family(sdps.vertex_cover, 2000),
    "sensor network": Family(sdps.sensor_network, 1000),
}


class Peer(NamedTuple):
    """Its output holds `converged` if it met its own tolerances. The last match of `value` is minus our objective."""

    program_names: tuple[str, ...]
    flags: tuple[str, ...]
    converged: str
    value: str

    @property
    def program(self) -> str | None:
        return next(filter(None, map(shutil.which, self.program_names)), None)

    def solve(self, path: Path, limit: float) -> Outcome:
        if (run := run_program([self.program, path, *self.flags], path.parent, limit)) is None:
            return Outcome(TIMED_OUT)
        values = re.findall(self.value, run.output, re.MULTILINE)
        status = "solved" if re.search(self.converged, run.output) else "failed"
        return Outcome(status, run.seconds, -float(values[-1]) if values else math.nan)


PEERS = {
    "LoRADS": Peer(
        program_names=("lorads", "LoRADS_v_2_0_1-alpha"),
        flags=("--phase2Tol", f"{TOLERANCE:g}"),
        converged="terminate criteria",
        value=r"Primal Objective:[ :]+(\S+)",
    ),
    "SDPLR": Peer(
        program_names=("sdplr",),
        flags=(),
        converged="DIMACS error measures",
        value=r"^ *\d+ +\d+ +(\S+) +\S+ +\d+ *$",  # a line of its log
    ),
}


def installed_peers() -> dict[str, Peer]:
    return {name: peer for name, peer in PEERS.items() if peer.program}


def _ours(problem: BlockSDP | Path, tol: float, limit: float) -> Outcome:
    """A whole `solve_sdp`, with the proof."""
    solve = partial(solve_sdp, problem, tol=tol, time_limit=limit)
    try:
        seconds, result = best_time(solve, 1)
    except InputError:
        return Outcome("refused")
    if result.status == "solved" and seconds < REPEATED_BELOW * limit:
        seconds = min(seconds, best_time(solve, 1)[0])
    return Outcome(result.status, seconds, result.objective, result.lower, result.upper)


def _warm_up(family: str) -> None:
    with contextlib.suppress(InputError):
        solve_sdp(FAMILIES[family].at(WARM_UP_SCALE, 0), tol=WARM_UP_TOLERANCE, time_limit=WARM_UP_SECONDS)


def _row(outcome: Outcome, limit: float) -> dict[str, Any]:
    """Whoever gives no answer is charged the limit."""
    answered = outcome.status == "solved" and outcome.seconds <= limit
    return outcome._asdict() | {"answered": answered, "seconds": outcome.seconds if answered else limit}


def race(family: str, cases: Iterable[tuple[float, int]], limit: float) -> Iterator[dict[str, Any]]:
    """A row for each solver and each (scale, seed). A peer that runs out of time is spared that seed's larger sizes."""
    timed_out: set[tuple[str, int]] = set()
    with tempfile.TemporaryDirectory() as scratch, one_thread():
        path = Path(scratch, "problem.dat-s")
        _warm_up(family)
        for scale, seed in sorted(cases):
            write_sdpa(path, sdp := FAMILIES[family].at(scale, seed))
            outcomes = {"sdplite": _ours(path, TOLERANCE, limit)}
            for name, peer in installed_peers().items():
                outcomes[name] = Outcome("spared") if (name, seed) in timed_out else peer.solve(path, limit)
                if outcomes[name].status == TIMED_OUT:
                    timed_out.add((name, seed))
            case = {"problem": f"{sdp.name}, seed {seed}", "family": family, "scale": scale, "seed": seed}
            for name, outcome in outcomes.items():
                yield case | {"constraints": sdp.constraints, "solver": name} | _row(outcome, limit)


def summary(rows: pd.DataFrame) -> pd.DataFrame:
    """For each family and scale, geometric means over the seeds. `lead` is the quicker peer's time over ours.

    There is no lead without a peer, or where we leave a seed unsolved.
    """
    case = ["family", "scale", "seed"]
    seconds = rows.pivot_table("seconds", case, "solver", sort=False)
    own = rows[rows["solver"] == "sdplite"].set_index(case)
    seconds["lead"] = seconds.drop(columns="sdplite").min(axis=1) / seconds["sdplite"].where(own["answered"])
    by_size = ["family", "scale"]
    means = seconds.groupby(by_size, sort=False).agg(geometric_mean)
    counts = own.groupby(by_size, sort=False)["answered"].agg(seeds="size", solved="sum")
    return counts.join(means).reset_index()


def alone(family: str, scale: float, seed: int, tol: float, limit: float) -> dict[str, Any]:
    """One solve of a problem in memory, for sizes that the peers do not reach. It is meant for a process of its own."""
    _warm_up(family)
    sdp = FAMILIES[family].at(scale, seed)
    return {"problem": sdp.name, "constraints": sdp.constraints} | _row(_ours(sdp, tol, limit), limit)
