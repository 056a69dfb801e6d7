"""Small files that claim or expand to something huge cost little."""

import gzip
import io
import struct
import tracemalloc
import zlib

import pytest
from scipy import sparse
from scipy.io import savemat
from sdplite import solve_maxcut, solve_mixing, solve_qubo, solve_theta
from sdplite.datasets.lookup import load_graph
from sdplite.io.graphs import read_graph
from sdplite.io.qubo import read_qubo
from sdplite.io.sdpa import read_sdpa
from sdplite.problems.errors import InputError

HUGE = 10**12


def peak_bytes_of_refusal(reader, path, cause):
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=cause):
            reader(path)
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    ("reader", "content", "cause"),
    [
        (read_graph, f"{HUGE} 1\n1 2", "limit"),
        (read_graph, f"2 {HUGE}\n1 2 1", "cut short"),
        (read_graph, f"p edge {HUGE} 1\ne 1 2", "limit"),
        (read_graph, f"{HUGE} 3\n2 3 4\n1\n1 4", "limit"),
        (read_graph, f"%%MatrixMarket matrix coordinate pattern general\n{HUGE} {HUGE} 1\n1 2", "limit"),
        (read_graph, f"%%MatrixMarket matrix array real symmetric\n{10**7} {10**7}\n1", "cut short"),
        (read_graph, '<!DOCTYPE g [<!ENTITY a "aa">]><graphml>&a;</graphml>', "entities"),
        (read_graph, f"*Vertices {HUGE}\n*Edges\n1 2", "limit"),
        (read_graph, f"*Vertices {10**8}\n*Matrix\n0 1", "cut short"),
        (read_graph, f"% bip unweighted\n% 1 {HUGE} 1\n1 1", "limit"),
        (read_graph, f"% sym unweighted\n% 1 {HUGE} {HUGE}\n1 2", "limit"),
        (read_graph, f"{HUGE}\n1\n1 2", "limit"),
        (read_graph, ":~~?D~~~~", "limit"),
        (read_graph, ">>graph6<<~~?D~~~~", "limit"),
        (read_qubo, f"p qubo 0 {HUGE} 1 0\n0 0 1", "limit"),
        (read_qubo, f"{HUGE} 1\n1 1 1", "limit"),
        (read_sdpa, f"{HUGE}\n1\n2\n1", "limit"),
        (read_sdpa, f"1\n1\n{HUGE}\n1\n1 1 1 1 1", "limit"),
        (read_sdpa, f"1\n1\n{10**7}\n1\n1 0 0", "cut short"),
    ],
)
def test_huge_promises(saved, reader, content, cause):
    assert peak_bytes_of_refusal(reader, saved(content), cause) < 2**25


@pytest.mark.parametrize("solve", [solve_maxcut, solve_mixing, solve_qubo, solve_theta])
@pytest.mark.parametrize(
    "content", ["{0} 1\n1 2 1", "%%MatrixMarket matrix coordinate real symmetric\n{0} {0} 1\n2 1 1"]
)
def test_solvers_refuse_a_header_far_beyond_its_entries(saved, solve, content):
    assert peak_bytes_of_refusal(solve, saved(content.format(10**8)), "declares 100000000 v.* at most [24]") < 2**25


def test_millions_of_isolated_vertices_are_no_reason_to_refuse(saved):
    path = saved(f"{10**7} 1\n1 2 1")
    assert (load_graph(path).nodes, read_qubo(path).variables) == (10**7, 10**7)


def test_an_archive_that_expands_without_end(saved):
    path = saved(gzip.compress(b"1 2\n" * 2**20) * 1000)
    assert peak_bytes_of_refusal(read_graph, path, "expand") < 2**27


def test_a_matlab_variable_that_expands_without_end(saved):
    savemat(header := io.BytesIO(), {})
    packed = zlib.compress(bytes(2**23))
    path = saved(header.getvalue() + (struct.pack("<II", 15, len(packed)) + packed) * 100)
    assert peak_bytes_of_refusal(read_graph, path, "expand") < 2**27


@pytest.mark.parametrize("size", [10**8, 2 * 10**8])
def test_a_huge_second_order_cone(saved, size):
    column = sparse.csc_array(([1.0], ([0], [0])), shape=(size, 1))
    savemat(stream := io.BytesIO(), {"At": column, "b": 1, "c": column, "K": {"q": size}})
    assert peak_bytes_of_refusal(read_sdpa, saved(stream.getvalue()), "limit") < 2**25


def test_large_sparse_problems_within_the_limits_are_read(saved):
    assert read_graph(saved(f"{10**8} 1\n1 {10**8} 1")).heads.tolist() == [10**8 - 1]
    assert read_sdpa(saved(f"1\n1\n{10**8}\n1\n1 1 {10**8} {10**8} 1")).matrices.indices.tolist() == [10**16 - 1]
