"""QUBOs from a file, a matrix or a dictionary."""

import os
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from sdplite.io.edges import Edges, refuse_hollow
from sdplite.io.files import PathName
from sdplite.io.formats import QUBO_FORMATS, REPEATS
from sdplite.io.frames import unlabelled
from sdplite.io.matrices import is_array, real_array
from sdplite.io.recognise import load, recognise
from sdplite.io.repeats import Origin
from sdplite.io.terms import Terms, matrix_terms
from sdplite.io.text import excerpt
from sdplite.problems.errors import InputError, require_choice
from sdplite.problems.qubo import Qubo


def read_qubo(
    path: PathName, *, maximize: bool = False, spin: bool = False, repeats: str = "once", format: str | None = None
) -> Qubo:
    r"""Read a QUBO of Biq Mac, MQLib, the OR-Library, qbsolv or dimod, or a matrix or table in any of `QUBO_FORMATS`.

    The log says whether an entry off the diagonal counted once or twice. Under a header `n m` it is twice:

    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "small.sparse")
    ...     _ = path.write_text("2 2\n1 1 -1\n1 2 3\n")
    ...     qubo = read_qubo(path)
    >>> qubo.linear.tolist(), qubo.couplings.tolist()
    ([-1.0, 0.0], [6.0])
    """
    if format is not None:
        require_choice("format", format, QUBO_FORMATS)
    require_choice("rule for repeats", repeats, REPEATS)
    file = recognise(path, format)
    if file.format.qubo_reader is None:
        raise file.refusal("a QUBO")
    terms: Terms = load(file.format.qubo_reader)(file.text)
    refuse_hollow(terms.entries.nodes, len(terms.entries.first), "variables", path)
    return terms.qubo(maximize, spin, repeats)


def as_qubo(source: Any, *, maximize: bool = False, spin: bool = False, repeats: str = "once") -> Qubo:
    """A `Qubo` from itself, a path, a square matrix Q (dense, sparse or a data frame) or a dictionary {(i, j): Qᵢⱼ}.

    The objective is Σᵢ Qᵢᵢxᵢ + Σᵢ≠ⱼ Qᵢⱼxᵢxⱼ, so Q need not be symmetric.
    A `Qubo` keeps a `maximize` or `spin` of its own.

    >>> qubo = as_qubo({("a", "a"): -1, ("a", "b"): 2, ("b", "a"): 1})
    >>> qubo.labels, qubo.value([1, 1])
    (['a', 'b'], 2.0)
    """
    require_choice("rule for repeats", repeats, REPEATS)
    if isinstance(source, Qubo):
        if (maximize and not source.maximize) or (spin and not source.spin):
            return replace(source, maximize=bool(maximize or source.maximize), spin=bool(spin or source.spin))
        return source
    if isinstance(source, str | os.PathLike):
        return read_qubo(source, maximize=maximize, spin=spin, repeats=repeats)
    if is_array(source):  # before Mapping, since SciPy's dok_array is both
        origin = Origin("matrix", default_name="qubo")
        matrix, labels = unlabelled(source, origin)
        return matrix_terms(matrix, origin, labels).qubo(maximize, spin, repeats)
    if isinstance(source, Mapping):
        return _dictionary_terms(source).qubo(maximize, spin, repeats)
    raise InputError(f"expected a path, a square matrix or a dictionary {{(i, j): q}}, not {type(source).__name__}")


def _dictionary_terms(coefficients: Mapping[Any, Any]) -> Terms:
    """The variables are the labels in rising order if all are integers, and else in the order they appear."""
    if not coefficients:
        raise InputError("the QUBO has no variables")
    for key, value in coefficients.items():
        if not isinstance(key, tuple) or len(key) != 2:
            raise InputError(f"each key must be a pair of variables, with (i, i) for a linear term, not {excerpt(key)}")
        if np.iterable(value):
            raise InputError(f"the coefficient of {key} must be one number, not {excerpt(value)}")
    labels = list(dict.fromkeys(label for pair in coefficients for label in pair))
    if all(isinstance(label, int | np.integer) for label in labels):
        labels.sort()
    index = {label: k for k, label in enumerate(labels)}
    first, second = np.array([(index[i], index[j]) for i, j in coefficients]).T
    values = real_array(list(coefficients.values()), "the list of coefficients")
    return Terms(Edges(len(labels), first, second, values, labels), Origin("dictionary", default_name="qubo"))
