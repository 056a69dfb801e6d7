"""Solution files: NumPy archives without pickle, with a format version and the digest of their problem."""

import dataclasses
import json
import math
from collections.abc import Iterator
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from sdplite.arrays import Array
from sdplite.io.atomic import replacing
from sdplite.linalg.factors import factor_of
from sdplite.linalg.symmetric import SparseLowRank
from sdplite.problems.errors import InputError
from sdplite.problems.factored import FactoredMatrix
from sdplite.problems.graph import Graph
from sdplite.problems.kinds import KINDS, kind_of, load
from sdplite.problems.qubo import Qubo
from sdplite.problems.result import SOLUTION_SCALARS, Result
from sdplite.problems.sdp import BlockSDP, join_blocks, split_blocks
from sdplite.problems.solutions import FactoredSolution

# Version 1 had no factor for mixing, no limit on the cuts, and neither theta nor QUBOs. Version 2 had no factor for a
# block SDP. Both measured a gap around 0 otherwise, and their `certified` described the dual side alone.
FORMAT_VERSION = 3
NOT_FINITE = {"lower": -math.inf, "objective": math.nan}  # what null stands for; elsewhere it is +∞
BLOCKED = ("Y", "slack")
RENAMED = {"gram": "X"}


@dataclasses.dataclass(frozen=True)
class Stored:
    kind: str
    problem_digest: str
    result: Result


def storable_labels(labels: Any) -> Array:
    """Integers stay integers; any other name becomes its text."""
    if isinstance(labels, np.ndarray) and labels.dtype.kind in "iuU":
        return labels
    whole = all(isinstance(label, int | np.integer) and abs(int(label)) < 2**63 for label in labels)
    return np.array(labels, np.int64) if whole else np.array([str(label) for label in labels])


def _flattened(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    """The arrays inside dictionaries, dataclasses and sparse matrices, under dotted names."""
    if sparse.issparse(value):
        value = {"data": value.data, "indices": value.indices, "indptr": value.indptr, "shape": value.shape}
    elif dataclasses.is_dataclass(value):
        value = {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
    if isinstance(value, dict):
        for key, part in value.items():
            yield from _flattened(f"{name}.{key}".lstrip("."), part)
    else:
        yield name, value


def _factored_parts(arrays: dict[str, Any]) -> dict[str, Any]:
    """The inverse of `_flattened`, for a `FactoredSolution`."""

    def rows(name: str) -> sparse.csr_array:
        parts = tuple(arrays[f"{name}.{part}"] for part in ("data", "indices", "indptr"))
        matrix = sparse.csr_array(parts, tuple(arrays[f"{name}.shape"]))
        matrix.check_format(full_check=True)
        return matrix

    def symmetric(name: str) -> SparseLowRank:
        matrix = SparseLowRank(
            arrays[f"{name}.diagonal"],
            rows(f"{name}.off_diagonal"),
            arrays[f"{name}.vectors"],
            arrays[f"{name}.weights"],
        )
        matrix @ np.zeros(matrix.order)  # fails if the parts do not fit
        return matrix

    parts: dict[str, Any] = {"block_sizes": tuple(arrays["block_sizes"].tolist())}
    if "primal.factor" in arrays:
        parts["primal"] = FactoredMatrix(
            rows("primal.basis"), arrays["primal.factor"], symmetric("primal.repair"), arrays["primal.slacks"]
        )
    if "sparse_slack.diagonal" in arrays:
        parts["sparse_slack"] = symmetric("sparse_slack")
    return parts


def save_solution(path: str | PathLike[str], result: Result, problem: Graph | BlockSDP | Qubo) -> None:
    """Store a result with the digest of its problem. An existing file is replaced only by a complete new one."""
    kind = kind_of(result.solution)
    if kind is None:
        raise InputError("the results of a template cannot be stored", path)
    arrays = {
        RENAMED.get(field.name, field.name): getattr(result.solution, field.name)
        for field in dataclasses.fields(result.solution)
    }
    arrays = {name: value for name, value in arrays.items() if value is not None}
    if "labels" in arrays:
        arrays["labels"] = storable_labels(arrays["labels"])
    if isinstance(result.solution, FactoredSolution):
        arrays = dict(_flattened("", arrays)) | {"factored": True}
    elif isinstance(problem, BlockSDP):
        arrays |= {name: join_blocks(arrays[name]) for name in BLOCKED if name in arrays}
        arrays["block_sizes"] = problem.plain().block_sizes
    arrays |= {f"trace_{name}": column for name, column in result.trace.items()}
    scalars = {name: value for name, value in result.scalars().items() if name not in arrays}
    header: dict[str, Any] = {"format_version": FORMAT_VERSION, "kind": kind, "problem_digest": problem.digest()}
    header["rules"] = result.rules  # a result from an older file keeps those of its time
    try:
        with replacing(path) as file:
            np.savez(file, **header, result=json.dumps(scalars), **arrays)
    except OSError as error:
        raise InputError(f"cannot write the solution: {error.strerror}", path) from None


def _from_arrays(arrays: dict[str, Any]) -> Stored:
    kind, scalars = str(arrays["kind"]), json.loads(str(arrays["result"]))
    scalars = {name: NOT_FINITE.get(name, math.inf) if value is None else value for name, value in scalars.items()}
    scalars |= {
        name: float(scalars[name]) for name in ("lower", "upper", "gap", "tol", "residual", "objective", "seconds")
    }
    for name in set(BLOCKED) & set(arrays):
        arrays[name] = split_blocks(tuple(arrays["block_sizes"].tolist()), arrays[name])
    holder = FactoredSolution if "factored" in arrays else load(KINDS[kind].solution.split()[0])
    if holder is FactoredSolution:
        arrays |= _factored_parts(arrays)
    names = (field.name for field in dataclasses.fields(holder))
    if kind == "mixing" and "factor" not in arrays:
        arrays["factor"] = factor_of(arrays["X"].astype(np.float64))
    parts = {name: arrays[stored] for name in names if (stored := RENAMED.get(name, name)) in arrays}
    parts |= {name: float(parts[name]) for name in (*SOLUTION_SCALARS, "cut_limit") if name in parts}
    parts |= {name: bool(parts[name]) for name in KINDS[kind].posing}
    trace = {name.removeprefix("trace_"): column for name, column in arrays.items() if name.startswith("trace_")}
    rules = int(arrays.get("rules", arrays["format_version"]))
    return Stored(
        kind, str(arrays["problem_digest"]), Result(**scalars, solution=holder(**parts), trace=trace, rules=rules)
    )


def read_stored(path: str | PathLike[str]) -> Stored:
    try:
        with Path(path).open("rb") as file, np.load(file, allow_pickle=False) as archive:
            if 1 <= (version := int(archive["format_version"])) <= FORMAT_VERSION:
                return _from_arrays(dict(archive))
    except (FileNotFoundError, PermissionError, IsADirectoryError) as error:
        raise InputError(f"cannot read the solution: {error.strerror}", path) from None
    except Exception:  # damage can surface as almost any error
        raise InputError("this is not a solution file of sdplite, or it is damaged", path) from None
    raise InputError(
        f"the file has format version {version}, and this release reads up to {FORMAT_VERSION}: upgrade sdplite", path
    )


def load_solution(path: str | PathLike[str]) -> Result:
    """The result that `--out` or `save_solution` stored. It is not checked: `sdplite verify` does that.

    >>> import tempfile, sdplite
    >>> graph = sdplite.gset("G14")
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     save_solution(f"{folder}/answer.npz", sdplite.solve_maxcut(graph), graph)
    ...     load_solution(f"{folder}/answer.npz").status
    'solved'
    """
    return read_stored(path).result
