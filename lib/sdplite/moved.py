"""Import paths of release 0.1 that have moved. They keep working, with a deprecation warning."""

import importlib
import pkgutil
import sys
import warnings
from collections.abc import Callable
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any


def _each(old: str, new: str, modules: str) -> dict[str, list[str]]:
    return {f"{old}.{module}": [f"{new}.{module}"] for module in modules.split()}


_HOMOTOPY, _REVISED = "repro.papers.homotopy", "repro.papers.homotopy_revised"
_FRANK_WOLFE, _DD_SDD = "repro.papers.frank_wolfe_maxcut", "repro.papers.dd_sdd"

# An old module, and where its names are now: in a module, or as "old name=module:new name".
MOVED: dict[str, list[str]] = {
    **_each("problems", "linalg", "krylov sliced"),
    "problems.certificate": ["proofs.maxcut"],
    "problems.result": ["problems.solutions"],
    "problems.sdp_check": ["SDPCheck=proofs.sdp:SDPProof", "proofs.sdp"],
    "problems.verification": ["proofs.verify"],
    **_each("io", "io.lists", "columns delimiters edge_list layout vertex_ids"),
    **_each("io", "io.parsers", "dimacs metis"),
    "io.matlab": ["io.parsers.matlab", "io.parsers.matlab_file"],
    "io.matrix_market": ["parse_matrix_market=io.parsers.matrix_market:parse_graph", "io.parsers.matrix_market"],
    **_each("solvers", "methods", "cgal line_search lowrank packing polish shinde dd_sdd frank_wolfe homotopy"),
    **_each("solvers.dd_sdd", "methods.dd_sdd", "centering cones decrease pairs start"),
    **_each("solvers.frank_wolfe", "methods.frank_wolfe", "cost oracle"),
    **_each("solvers.homotopy", "methods.homotopy", "method packed"),
    "solvers.bounds": ["Bounds=solvers.bounds.maxcut:MaxCutBounds", "solvers.bounds.maxcut"],
    "solvers.dd_sdd.driver": ["solvers.bounds.sdp", "methods.dd_sdd.candidates"],
    "solvers.dd_sdd.method": ["Settings=methods.dd_sdd.method:PhaseSettings", "methods.dd_sdd.method"],
    "solvers.dd_sdd.presolve": ["solvers.presolve", "methods.dd_sdd.memory"],
    "solvers.dd_sdd.program": ["methods.dd_sdd.program", "linalg.schur"],
    "solvers.defaults": ["problems.kinds"],
    "solvers.frank_wolfe.method": ["Settings=methods.frank_wolfe.method:StepSettings", "methods.frank_wolfe.method"],
    "solvers.homotopy.general": ["methods.homotopy.general", "solvers.template"],
    "solvers.mixing_interior": ["methods.mixing_interior", "solvers.bounds.mixing"],
    "solvers.reduction": ["proofs.reduction"],
    "solvers.sketch": ["Product=methods.sketch:RunningProduct", "methods.sketch"],
    **_each("repro", "repro.engine", "jobs provenance runner store workers"),
    **_each("repro", "repro.notebook", "claims folders session tables"),
    "repro.benchmarks.comparison": ["repro.adapters.comparison"],
    "repro.commands": ["cli.commands", "cli.verify"],
    "repro.driver": ["repro.report.driver"],
    "repro.figures": ["repro.notebook.figures", f"{_HOMOTOPY}.figures", f"{_FRANK_WOLFE}.figures", "cli.plot"],
    "repro.parameters": ["repro.notebook.catalogue", "repro.notebook.parameters"],
    "repro.progress": ["repro.engine.progress", "cli.progress"],
    "repro.report": ["repro.report.pages"],
    "repro.sources": ["repro.notebook.sources", f"{_HOMOTOPY}.datasets", f"{_DD_SDD}.problems"],
    "repro.dd_sdd_traces": [f"{_DD_SDD}.{module}" for module in ("exhibits", "steps", "theory", "claims")],
    f"{_DD_SDD}.claims": ["repro.adapters.dd_sdd"],
    f"{_DD_SDD}.steps": ["repro.adapters.dd_sdd"],
    f"{_FRANK_WOLFE}.convergence_claims": ["repro.adapters.frank_wolfe"],
    f"{_FRANK_WOLFE}.table_claims": ["repro.adapters.frank_wolfe"],
    "repro.spectrahedron": [f"{_DD_SDD}.spectrahedron"],
    "repro.frank_wolfe_traces": [
        *(f"{_FRANK_WOLFE}.{name}" for name in ("exhibits", "figures", "groups", "readings")),
        "repro.adapters.frank_wolfe",
    ],
    f"{_FRANK_WOLFE}.retired": ["repro.adapters.frank_wolfe"],
    f"{_HOMOTOPY}.cells": ["repro.adapters.homotopy_cells"],
    f"{_REVISED}.maxcut_claims": ["repro.adapters.homotopy_maxcut"],
    f"{_REVISED}.mixing_claims": ["repro.adapters.homotopy_mixing"],
    "repro.homotopy_claims": [f"{_HOMOTOPY}.claims"],
    "repro.homotopy_traces": [f"{_HOMOTOPY}.exhibits"],
    "repro.homotopy_errata": [f"{_REVISED}.errata"],
    "repro.runs": ["repro.papers"],
    "repro.runs.cgal": [f"maxcut_to_rule={_FRANK_WOLFE}.baselines:cgal_to_rule", f"{_REVISED}.runs"],
    "repro.runs.dd_sdd": [f"{_DD_SDD}.runs"],
    "repro.runs.examples": [f"{_HOMOTOPY}.examples"],
    "repro.runs.frank_wolfe": [f"{_FRANK_WOLFE}.runs"],
    "repro.runs.homotopy": [f"{_HOMOTOPY}.runs"],
    "repro.runs.mixing": [f"optimum={_HOMOTOPY}.mixing_optimum:mixing_optimum"],
    "repro.runs.reference": ["repro.notebook.maxcut_optimum"],
    "repro.runs.shinde": [f"to_rule={_FRANK_WOLFE}.baselines:shinde_to_rule"],
    "repro.plans": [
        f"basis_updates={_DD_SDD}.runs:basis_updates_alone.job",
        f"cgal_maxcut={_REVISED}.runs:maxcut_both_ways.job",
        f"cgal_mixing={_REVISED}.runs:mixing.job",
        f"cgal_to_rule={_FRANK_WOLFE}.baselines:cgal_to_rule.job",
        f"decrease_and_centre={_DD_SDD}.runs:decrease_and_centre.job",
        f"example={_HOMOTOPY}.examples:solve_example.job",
        f"frank_wolfe_regular={_FRANK_WOLFE}.runs:on_regular_graph.job",
        f"frank_wolfe_rounding={_FRANK_WOLFE}.runs:rounding.job",
        f"frank_wolfe_to_gap={_FRANK_WOLFE}.runs:to_gap.job",
        f"guarantee={_HOMOTOPY}.examples:guarantee.job",
        f"homotopy_maxcut={_HOMOTOPY}.runs:maxcut_grid.job",
        f"homotopy_mixing={_HOMOTOPY}.runs:mixing_grid.job",
        "maxcut_optimum=repro.notebook.maxcut_optimum:maxcut_optimum.job",
        f"mixing_optimum={_HOMOTOPY}.mixing_optimum:mixing_optimum.job",
        f"shinde_to_rule={_FRANK_WOLFE}.baselines:shinde_to_rule.job",
    ],
}


def forwarder(old: str) -> Callable[[str], Any]:
    """A `__getattr__` for the module of this old name."""

    def find(name: str) -> Any:
        for entry in () if name.startswith("__") else MOVED[old.removeprefix("sdplite.")]:
            old_name, _, place = entry.rpartition("=")
            if old_name == name:
                target = f"sdplite.{place}"
            elif not old_name and _defines(importlib.import_module(f"sdplite.{place}"), name):
                target = f"sdplite.{place}:{name}"
            else:
                continue
            warnings.warn(f"{old}.{name} has moved to {target.replace(':', '.')}", DeprecationWarning, stacklevel=2)
            return pkgutil.resolve_name(target)
        raise AttributeError(f"module {old!r} has no attribute {name!r}")

    return find


def _defines(module: ModuleType, name: str) -> bool:
    """A submodule does not count: it has an entry of its own, which knows its renamed names."""
    return not isinstance(getattr(module, name, module), ModuleType)


class _Finder:
    """It comes last, so Python asks it only for modules that no file provides."""

    def find_spec(self, name: str, *_: Any) -> ModuleSpec | None:
        if not name.startswith("sdplite.") or name.removeprefix("sdplite.") not in MOVED:
            return None
        return ModuleSpec(name, self, is_package=True)  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__getattr__"] = forwarder(module.__name__)


def install() -> None:
    sys.meta_path.append(_Finder())
