"""What a step of each method costs on one problem, when it runs alone.

Long runs share their products with each other, and their machine with other work. So they only count what they do, and
are charged these prices. Equal work then takes equal time, in every figure and in both notebooks.
"""

import math
from collections.abc import Iterator, Mapping
from typing import Any, Literal

import numpy as np
import pandas as pd

from sdplite.arrays import Array
from sdplite.methods.cgal import Cgal, lanczos_steps_at, mixing_normalisation
from sdplite.methods.homotopy.method import HomotopyLoop, Setting
from sdplite.methods.homotopy.packed import PackedPoints
from sdplite.methods.packing import MaxCutPacking, MixingPacking, Packing, Rescaled
from sdplite.problems.graph import Graph
from sdplite.problems.maxcut import MaxCut
from sdplite.problems.mixing import Mixing
from sdplite.repro.engine.jobs import Record, experiment, product_seconds
from sdplite.repro.notebook.timing import step_costs

MANY_PRODUCTS = 60  # a step is timed with so many and with a quarter of them, which tells the price of one


def _homotopy_steps(packing: Packing, line_search: bool, products: int) -> Iterator[Any]:
    while True:  # on a tiny graph a run may end
        yield from HomotopyLoop(PackedPoints(packing, 1, products), [Setting(line_search)])


@experiment("cost of a step on {graph.name}", lambda graph: product_seconds(graph, 3e4))
def costs_of(graph: Graph, kind: Literal["maxcut", "mixing"]) -> dict[str, Any]:
    """The seconds of one "product", and for "CG", "LCG" and "CGAL" those of a step without its products."""
    rng = np.random.default_rng(0)
    packing: Packing
    if kind == "maxcut":
        packing = MaxCutPacking(MaxCut(graph, at_most=True), 1, rng)
        cgal = Cgal(packing, [True])
    else:
        packing = MixingPacking(Mixing(graph), 1, rng)
        cgal = Cgal(Rescaled(packing, mixing_normalisation(Mixing(graph))), [False])
    many = min(MANY_PRODUCTS, packing.order)
    few = math.ceil(many / 4)
    cgal.lanczos_rule = lambda _: few
    runs = {"CG": _homotopy_steps(packing, False, few), "LCG": _homotopy_steps(packing, True, few), "CGAL": iter(cgal)}
    seconds = step_costs(runs | {"many": _homotopy_steps(packing, False, many)})
    product = float(np.clip((seconds.pop("many") - seconds["CG"]) / (many - few), 0, min(seconds.values()) / few))
    return {"product": product} | {method: whole - few * product for method, whole in seconds.items()}


def cgal_products(iterations: int, order: int) -> Array:
    """The products that CGAL has made after 0, 1, ... `iterations` steps."""
    return np.cumsum([0, *(min(lanczos_steps_at(k + 1, order), order) for k in range(iterations))])


def iterations_in(seconds: float, costs: Record, method: str, order: int, lanczos_steps: int) -> int:
    """Enough iterations to last these seconds. CGAL has its own rule for the Lanczos steps."""

    def lasting(iterations: int) -> float:
        products = cgal_products(iterations, order)[-1] if method == "CGAL" else iterations * min(lanczos_steps, order)
        return iterations * costs[method] + products * costs["product"]

    iterations = 10
    while lasting(iterations) <= seconds:
        iterations = math.ceil(1.1 * iterations)
    return iterations


def charged(traces: pd.DataFrame, costs: Mapping[str, Record]) -> pd.DataFrame:
    """The `traces`, with seconds from each problem's costs. A guest counts no products, and keeps its own clock."""
    if not costs or "products" not in traces:
        return traces

    def price(name: str) -> pd.Series:
        return traces["problem"].map({problem: float(own[name]) for problem, own in costs.items()})

    method = traces["method"]
    step = price("CG").mask(method == "LCG", price("LCG")).mask(method.str.startswith("CGAL"), price("CGAL"))
    ends_of_rounds = traces["rounds"].fillna(0) * price("CG")  # such a call searches no line
    seconds = traces["iteration"] * step + ends_of_rounds + traces["products"] * price("product")
    return traces.assign(seconds=np.where(seconds.isna(), traces["seconds"], seconds))
