"""Random problems, written in every format and spelling, read back the same."""

import bz2
import gzip
import io
import lzma
from itertools import combinations

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import Phase, assume, given, settings
from hypothesis import strategies as st
from scipy import sparse
from scipy.io import mmwrite, savemat
from sdplite.io.graphs import read_graph
from sdplite.io.objects import as_sdp
from sdplite.io.sdpa import read_sdpa

quick = settings(derandomize=True, max_examples=25, deadline=None, database=None, phases=[Phase.generate])
weights = st.integers(-9, 9).filter(bool).map(float) | st.floats(1e-9, 1e9) | st.floats(-1e9, -1e-9)
NAMES = ["NA", "007", "7", "Zürich", "null", "x_1", "Århus", "True", "O'Hara"]
SPELLINGS = [repr, "{:.17e}".format, "{:+.17G}".format, lambda value: f"{value:.17e}".replace("e", "D")]


@st.composite
def graphs(draw):
    """The number of vertices, and edges (u, v, weight) from 1, in any order and direction."""
    nodes = draw(st.integers(2, 9))
    pairs = draw(st.lists(st.sampled_from([*combinations(range(1, nodes + 1), 2)]), min_size=1, unique=True))
    return nodes, [(*(pair[:: draw(st.sampled_from([1, -1]))]), draw(weights)) for pair in pairs]


@st.composite
def savers(draw, encodings=("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")):
    """A way from lines to the bytes of a file."""
    newline = draw(st.sampled_from(["\n", "\r\n", "\r", " \n"]))
    ending = newline * draw(st.integers(0, 2))
    encoding = draw(st.sampled_from(encodings))
    pack = draw(
        st.sampled_from([bytes, bytes, gzip.compress, bz2.compress, lambda data: lzma.compress(data, preset=0)])
    )
    return lambda lines: pack((newline.join(lines) + ending).encode(encoding))


def expected(edges, label=str):
    """pandas may miss the last bit of a number that has both a plus sign and padding."""
    return {tuple(sorted((label(u), label(v)))): pytest.approx(w, rel=1e-15, abs=0) for u, v, w in edges}


def adjacency(nodes, edges):
    matrix = np.zeros((nodes, nodes))
    for u, v, weight in edges:
        matrix[u - 1, v - 1] = matrix[v - 1, u - 1] = weight
    return matrix


def gset(nodes, edges, gap, spell):
    return [f"{nodes}{gap}{len(edges)}", *(f"{u}{gap}{v}{gap}{spell(w)}" for u, v, w in edges)]


def dimacs(nodes, edges, gap, spell):
    return ["c a graph", f"p edge {nodes} {len(edges)}", *(f"e{gap}{u}{gap}{v}{gap}{spell(w)}" for u, v, w in edges)]


def metis(nodes, edges, gap, spell):
    rows = (
        gap.join(f"{v + 1}{gap}{spell(w)}" for v, w in enumerate(row) if w) for row in adjacency(nodes, edges).tolist()
    )
    return ["% a graph", f"{nodes} {len(edges)} 001", *rows]


def matrix_market(convert, symmetry):
    def write(nodes, edges, gap, spell):
        stream = io.BytesIO()
        mmwrite(stream, convert(adjacency(nodes, edges)), symmetry=symmetry)
        return stream.getvalue().decode().replace(" ", gap).splitlines()

    return write


def relaxation(nodes, edges, gap, spell):
    cost = (f"0 1 {u} {v} {spell(-w / 4)}" for u, v, w in edges)
    return [
        str(nodes),
        "1",
        str(nodes),
        gap.join("1" * nodes),
        *cost,
        *(f"{i} 1 {i} {i} 1" for i in range(1, nodes + 1)),
    ]


def network(generate):
    def write(nodes, edges, gap, spell):
        graph = nx.empty_graph(range(1, nodes + 1))
        graph.add_weighted_edges_from(edges)
        return "\n".join(generate(graph)).splitlines()

    return write


COUNTED = {
    "gset": gset,
    "dimacs": dimacs,
    "metis": metis,
    "mtx symmetric": matrix_market(sparse.coo_array, "symmetric"),
    "mtx general": matrix_market(sparse.coo_array, "general"),
    "mtx symmetric array": matrix_market(np.asarray, "symmetric"),
    "mtx general array": matrix_market(np.asarray, "general"),
    "sdpa": relaxation,
    "graphml": network(nx.generate_graphml),
    "gml": network(nx.generate_gml),
}


@pytest.mark.parametrize("kind", COUNTED)
@quick
@given(graphs(), st.sampled_from([" ", "\t", "   "]), st.sampled_from(SPELLINGS), savers(), st.booleans())
def test_formats_that_count_their_vertices(saved, edges_of, kind, graph, gap, spell, save, told):
    nodes, edges = graph
    path = saved(save(COUNTED[kind](nodes, edges, gap, spell)))
    found = read_graph(path, kind.split()[0] if told else None, "sum" if kind.startswith(("mtx", "metis")) else "once")
    assert (found.nodes, edges_of(found)) == (nodes, expected(edges))


@quick
@given(graphs(), st.sampled_from([" ", "\t", ",", ";"]), st.sampled_from(["", "My graph", "# 3 4"]), savers())
def test_unweighted_gset(saved, edges_of, graph, gap, title, save):
    nodes, edges = graph
    found = read_graph(saved(save([title, f"{nodes}{gap}{len(edges)}", *(f"{u}{gap}{v}" for u, v, _ in edges)])))
    assert (found.nodes, edges_of(found)) == (nodes, dict.fromkeys(expected(edges), 1))


@settings(quick, max_examples=100)
@given(
    graphs(),
    st.sampled_from([str, lambda k: str(k - 1), lambda k: str(k * 10**12), lambda k: NAMES[k - 1]]),
    st.sampled_from([" ", "\t", "  ", "\t\t", ",", ", ", ";", "|"]),
    st.sampled_from(SPELLINGS),
    st.sampled_from([[], [""], ["# a comment, with; marks"], ["% 1 2 3"]]),
    st.booleans(),
    savers(),
)
def test_plain_lists(saved, edges_of, graph, label, gap, spell, between, twice, save):
    edges = graph[1] + [(v, u, w) for u, v, w in graph[1] if twice]
    lines = [line for u, v, w in edges for line in (*between, gap.join([label(u), label(v), spell(w)]))]
    assert edges_of(read_graph(saved(save(lines)))) == expected(edges, label)


@settings(quick, max_examples=100)
@given(
    graphs(),
    st.sampled_from([str, lambda k: NAMES[k - 1], lambda k: f'St. "{k}", East; West']),
    st.sampled_from([("source", "target", "weight"), ("From", "To", "Cost"), ("NODE_1", "NODE_2", "W")]),
    st.permutations(range(4)),
    st.sampled_from([(",", "."), ("\t", "."), (";", ","), (";", ".")]),
    st.fixed_dictionaries({"index": st.booleans(), "quoting": st.sampled_from([0, 1])}),
    st.sampled_from([[], ["Road links", ""]]),
    savers(),
)
def test_tables(saved, edges_of, graph, label, names, order, marks, options, title, save):
    edges = graph[1]
    frame = pd.DataFrame([(label(u), label(v), w, "a note") for u, v, w in edges], columns=[*names, "remark"])
    lines = frame.iloc[:, order].to_csv(sep=marks[0], decimal=marks[1], **options).splitlines()
    assert edges_of(read_graph(saved(save(title + lines)))) == expected(edges, label)


@quick
@given(graphs(), st.sampled_from([np.asarray, sparse.csc_array]), st.booleans(), st.booleans())
def test_matlab(saved, edges_of, graph, convert, in_struct, compressed):
    matrix, stream = convert(adjacency(*graph)), io.BytesIO()
    variables = {"Problem": {"name": "test", "A": matrix}} if in_struct else {"W": matrix, "n": graph[0]}
    savemat(stream, variables, do_compression=compressed)
    assert edges_of(read_graph(saved(stream.getvalue()))) == expected(graph[1])


@st.composite
def sdps(draw):
    """Block sizes, each matrix as a list of blocks, and the right-hand side."""
    sizes = draw(st.lists(st.integers(-5, 5).filter(bool), min_size=1, max_size=3))
    rhs = draw(st.lists(weights, min_size=1, max_size=5))
    random = np.random.default_rng(draw(st.integers(0, 2**32)))

    def block(size):
        values = random.normal(size=(abs(size),) * 2) * (random.random((abs(size),) * 2) < 0.6)
        return values + values.T if size > 0 else values[0]

    matrices = [[block(size) for size in sizes] for _ in range(len(rhs) + 1)]
    assume(any(block.any() for block in matrices[-1]))
    return sizes, matrices, rhs


@settings(quick, max_examples=100)
@given(
    sdps(),
    st.sampled_from([np.triu, np.tril, np.asarray, None]),
    st.sampled_from([" ".join, "\t".join, lambda words: "{" + ", ".join(words) + "}"]),
    st.sampled_from(SPELLINGS),
    st.booleans(),
    st.sampled_from(["once", "sum"]),
    savers(),
)
def test_sdpa(saved, sdp, triangle, join, spell, annotated, repeats, save):
    sizes, matrices, rhs = sdp
    lines = [str(len(rhs)), str(len(sizes)), join(map(str, sizes))]
    if annotated:
        notes = (" = mDIM", " nBLOCK", " = bLOCKsTRUCT (2 words)")
        lines = ['"A title, 1 2 3', "* a comment", *map(str.__add__, lines, notes), *map(spell, rhs)]
    else:
        lines.append(join(map(spell, rhs)))
    for number, blocks in enumerate(matrices):
        for k, block in enumerate(blocks, 1):
            if triangle is None:  # the dense format
                lines += [join(map(spell, row)) for row in np.atleast_2d(block).tolist()]
                continue
            part = triangle(block if block.ndim == 2 else np.diag(block))
            lines += [
                join([*map(str, (number, k, i + 1, j + 1)), spell(float(part[i, j]))]) for i, j in np.argwhere(part)
            ]
    found = read_sdpa(saved(save(lines)), repeats)
    assert (found.block_sizes, found.rhs.tolist()) == (tuple(sizes), rhs)
    flat = [np.concatenate([block.ravel() for block in blocks]) for blocks in matrices]
    np.testing.assert_array_equal(found.matrices.toarray(), flat)
    assert as_sdp(matrices[0], matrices[1:], rhs).digest() == found.digest()
