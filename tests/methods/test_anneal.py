import itertools
import os
import signal
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from sdplite import gset, solve_maxcut
from sdplite.datasets.families import regular_graph
from sdplite.datasets.lookup import load_graph
from sdplite.datasets.networks import dense_graph
from sdplite.kernels.anneal import DRAWS, REPLICAS, replica_values, sweeps
from sdplite.kernels.threads import one_kernel_thread
from sdplite.linalg.sliced import csr_pattern
from sdplite.methods.anneal import anneal_cut
from sdplite.problems.maxcut import MaxCut
from sdplite.proofs.verify import RejectedError, prove_result


def test_a_fixed_heat_samples_boltzmanns_distribution():
    """A flip changes sᵀCs by −4sᵢ(Cs)ᵢ, so states have the weights exp(sᵀCs/4T)."""
    coupling, rng, heat = dense_graph(6, 0).adjacency(), np.random.default_rng(0), 1.5
    rows, order = (*csr_pattern(coupling), coupling.data.astype(np.float32)), np.arange(6, dtype=np.uint32)
    spins, seen = rng.choice(np.float32([-1, 1]), (6, REPLICAS)), []
    for _ in range(1000):
        draws = rng.standard_exponential(DRAWS + REPLICAS, np.float32)
        sweeps(rows, order, spins, draws, np.full(3, heat), rng.integers(2**62, size=3), 0, len(order))
        seen.append(replica_values(rows, order, spins))
    forms = np.array([s @ coupling @ s for s in map(np.array, itertools.product((-1, 1), repeat=6))])
    assert np.mean(seen) == pytest.approx(np.average(forms, weights=np.exp(forms / (4 * heat))), rel=0.03)


def test_more_sweeps_give_better_cuts_and_the_seed_fixes_them():
    graph = gset("G18")
    none, default, long = (solve_maxcut(graph, **options) for options in ({"anneal": 0}, {}, {"anneal": 2000}))
    assert none.cut_value < default.cut_value < long.cut_value
    assert long.cut_value >= 0.99 * 992  # the best known
    assert graph.cut_weight(default.sides) == default.cut_value
    assert np.array_equal(solve_maxcut(graph).sides, default.sides)


def test_threads_do_not_change_the_cut():
    problem = MaxCut(regular_graph(40_000, 3, 0))
    factor = np.random.default_rng(0).standard_normal((40_000, 4))
    threaded, _ = anneal_cut(problem, factor, 5, np.random.default_rng(0), lambda: np.inf)
    with one_kernel_thread():
        assert np.array_equal(anneal_cut(problem, factor, 5, np.random.default_rng(0), lambda: np.inf)[0], threaded)
    assert problem.graph.cut_weight(threaded) > 0.85 * problem.graph.edges


def test_a_time_limit_and_ctrl_c_end_it(ctrl_c):
    solve_maxcut("G14")  # compiles
    assert "annealing sweeps" in solve_maxcut("G14", anneal=10**12, time_limit=0.3).message

    def interrupt_once(row):
        if not rows:
            os.kill(os.getpid(), signal.SIGINT)
        rows.append(row)

    rows = []
    assert "Ctrl-C left 0 of" in solve_maxcut("G14", anneal=10**12, progress=interrupt_once).message


def test_the_summary_says_how_far_the_cut_can_be_from_the_best():
    assert "4, which is optimal" in str(solve_maxcut(nx.cycle_graph(5)))
    assert "12, which is optimal" in str(solve_maxcut(nx.petersen_graph()))
    result = solve_maxcut("G14")
    assert result.cut_limit == 3191
    assert f"within {3191 - result.cut_value:g} (" in str(result)


def test_verify_rejects_a_limit_that_a_cut_exceeds():
    graph = load_graph(nx.cycle_graph(6))
    result = solve_maxcut(graph)
    lie = replace(result.solution, sides=np.ones(6), cut_value=0.0, cut_limit=5.0)
    with pytest.raises(RejectedError, match="limit"):
        prove_result(graph, replace(result, solution=lie))
