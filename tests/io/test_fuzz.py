"""A damaged file gives a sound problem or an `InputError`. SDPLITE_FUZZ_ROUNDS makes the run longer."""

import os
import random
import re
from pathlib import Path

import numpy as np
import pytest
from sdplite.io.formats import GRAPH_FORMATS, REPEATS
from sdplite.io.graphs import read_graph
from sdplite.io.sdpa import read_sdpa
from sdplite.problems.errors import InputError

ROUNDS = int(os.environ.get("SDPLITE_FUZZ_ROUNDS", "40"))
SAMPLES = sorted(
    path
    for path in (Path(__file__).parents[1] / "inputs").glob("[a-z]*")
    if path.suffix != ".mat" and path.name != "expected.csv"  # SciPy parses MATLAB files
)
PIECES = [
    *(bytes([byte]) for byte in b" \t\n\r,;|\"'#%*{}-+.0e=\0\x0b\x1c\xff"),
    *b"nan inf True 1e308 1e999 1D3 1,5 007 -1 99999999 4294967297 source weight sep=;".split(),
    *(b"9" * 19, b"9" * 400, b"", "\u2003".encode(), "٣".encode(), "²".encode()),
]


def damage(data, rng):
    for _ in range(rng.choice([1, 1, 2, 4])):
        parts = re.split(rng.choice([rb"(?<=\n)", rb"([\s,;]+)", rb"(?s)(?<=.)"]), data)
        k = rng.choice([rng.randrange(len(parts)), rng.randrange(min(len(parts), 6))])
        edits = ([], [rng.choice(PIECES)], [rng.choice(PIECES), parts[k]], [parts[k], rng.choice(parts)])
        parts[k : len(parts) if rng.random() < 0.15 else k + 1] = rng.choice(edits)
        data = b"".join(parts)
    return data


def is_sound(path, reader, **options):
    try:
        problem = reader(path, **options)
    except InputError as refusal:
        return refusal.path == path and (refusal.line is None or refusal.line >= 1)
    if reader is read_sdpa:
        problem.matrices.check_format()
        return np.isfinite(problem.matrices.data).all() and np.isfinite(problem.rhs).all()
    pairs = set(zip(problem.tails, problem.heads))
    return (
        len(pairs) == problem.edges
        and all(0 <= tail < head < problem.nodes for tail, head in pairs)
        and np.isfinite([*problem.weights, problem.offset]).all()
        and (problem.labels is None or len(set(problem.labels)) == problem.nodes)
    )


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("sample", SAMPLES, ids=lambda path: path.name)
def test_damaged_samples(saved, sample):
    rng = random.Random(sample.name)
    for _ in range(ROUNDS):
        data, options = damage(sample.read_bytes(), rng), {"repeats": rng.choice(REPEATS)}
        reader = read_sdpa if rng.random() < (0.8 if ".dat" in sample.name else 0.05) else read_graph
        if reader is read_graph and rng.random() < 0.25:
            options["format"] = rng.choice(GRAPH_FORMATS)
        assert is_sound(saved(data), reader, **options), (data, options)
