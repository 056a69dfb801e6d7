"""SeDuMi's problem min cᵀx subject to Ax = b and x ∈ K, as the SDP max ⟨F₀, Y⟩ with the optimum −cᵀx.

Each cone is written as the image of a block of Y, so that no constraint is added:

    free          x = y⁺ − y⁻, in the diagonal block that also holds the non-negative variables
    second-order  x₀ = tr Y and xᵢ = 2Y₀ᵢ: the adjoint of the arrow matrix
    rotated       x₀ = Y₀₀, x₁ = 2(tr Y − Y₀₀) and xᵢ₊₁ = 2Y₀ᵢ
    semidefinite  x = vec Y
"""

import logging
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from sdplite.arrays import Array
from sdplite.io.limits import FREE_ENTRIES, MAX_EXPANSION, MAX_ORDER
from sdplite.io.matrices import real_array
from sdplite.io.text import Text
from sdplite.problems.sdp import BlockSDP

FIELDS = {"f": "free", "l": "linear", "q": "second-order", "r": "rotated", "s": "semidefinite"}  # in the order of x
COMPLEX_FIELDS = ("xcomplex", "scomplex", "ycomplex")


class Cone(NamedTuple):
    field: str
    size: int

    @property
    def variables(self) -> int:
        return self.size**2 if self.field == "s" else self.size

    @property
    def order(self) -> int:
        """The rows that it takes in Y."""
        return {"f": 2 * self.size, "r": self.size - 1}.get(self.field, self.size)


def has_cones(variables: dict[str, Any]) -> bool:
    return _is_struct(variables.get("K")) and "b" in variables and ("A" in variables or "At" in variables)


def sedumi_sdp(variables: dict[str, Any], file: Text) -> BlockSDP:
    if not has_cones(variables) or not {"c", "C"} & set(variables):
        found = ", ".join(name for name in variables if not name.startswith("__")) or "nothing"
        raise file.error(f"expected SeDuMi's variables A or At, b, c and a struct K, found {found}")
    cones = _read_cones(variables["K"], file)
    rhs, matrix, variable, values = _read_coefficients(variables, sum(cone.variables for cone in cones), file)

    scalars = sum(cone.order for cone in cones if cone.field in "fl")
    sizes = [-scalars] if scalars else []
    places, entries = [np.empty((0, 4), np.int64)], [np.empty(0)]
    start, diagonal_start, entries_left = 0, 0, FREE_ENTRIES + MAX_EXPANSION * len(values)
    for cone in cones:
        own = slice(*np.searchsorted(variable, [start, start + cone.variables]))
        index = variable[own] - start
        if cone.field in "qr":
            entries_left -= cone.size * int(np.count_nonzero(index == _trace_variable(cone)))
            if entries_left < 0:
                raise file.error(f"a cone of size {cone.size} is past the limit for being written as a full block")
        if cone.field in "fl":
            offset, diagonal_start = diagonal_start, diagonal_start + cone.order
        else:
            offset = 0
            sizes.append(cone.order)
        for chosen, rows, columns, factor in _images(cone, index):
            place = np.broadcast_arrays(matrix[own][chosen], len(sizes) - 1, offset + rows, offset + columns)
            places.append(np.column_stack(place))
            with np.errstate(over="ignore"):
                entries.append(factor * values[own][chosen])
        start += cone.variables
    # The halves of a semidefinite cone's mirror entries add up here.
    sdp = BlockSDP.from_entries(tuple(sizes), rhs, np.concatenate(places), np.concatenate(entries), file.name)
    if not np.isfinite(sdp.matrices.data).all():
        raise file.error("the coefficients are too large to add up: scale them down")
    parts = ", ".join(name for field, name in FIELDS.items() if any(cone.field == field for cone in cones))
    file.note(f"SeDuMi, {len(rhs)} constraints, with {parts} parts; min c'x is solved as max -c'x")
    return sdp


def _images(cone: Cone, index: Array) -> Iterator[tuple[Array, Array, Array, float]]:
    """Where the coefficients of the cone's variables `index` go: which ones, to what rows and columns, times what."""
    everything = np.arange(len(index))
    if cone.field in "fl":
        yield everything, index, index, 1.0
        if cone.field == "f":
            yield everything, cone.size + index, cone.size + index, -1.0
    elif cone.field == "s":
        rows, columns = np.divmod(index, cone.size)
        for chosen, factor in ((everything[rows == columns], 1.0), (everything[rows != columns], 0.5)):
            yield chosen, rows[chosen], columns[chosen], factor
    else:
        trace = _trace_variable(cone)
        in_first_row, on_diagonal = everything[index != trace], everything[index == trace]
        yield in_first_row, np.zeros_like(in_first_row), np.maximum(index[in_first_row] - trace, 0), 1.0
        if len(on_diagonal):
            diagonal = np.tile(np.arange(trace, cone.order), len(on_diagonal))
            yield np.repeat(on_diagonal, cone.order - trace), diagonal, diagonal, 2.0 if cone.field == "r" else 1.0


def _trace_variable(cone: Cone) -> int:
    """The variable of a second-order or rotated cone that is a sum over the diagonal."""
    return 1 if cone.field == "r" else 0


def _is_struct(value: object) -> bool:
    return isinstance(value, np.ndarray) and value.size == 1 and bool(value.dtype.names)


def _read_cones(struct: Array, file: Text) -> list[Cone]:
    sizes = {}
    for field in struct.dtype.names or ():
        value = real_array(struct[field].item(), f"K.{field}", file.path)
        numbers = (value.data if sparse.issparse(value) else value.ravel()).astype(np.float64)
        sizes[field] = numbers[numbers != 0]
        if len(sizes[field]) and field not in FIELDS:
            kind = "complex variables" if field in COMPLEX_FIELDS else "an unknown kind of cone"
            raise file.error(f"K.{field} declares {kind}; only the fields {', '.join(FIELDS)} are read")
        smallest = 3 if field == "r" else 1
        if ((sizes[field] < smallest) | (sizes[field] != np.rint(sizes[field]))).any():
            raise file.error(f"the sizes in K.{field} must be whole numbers, and at least {smallest}")
    cones = [Cone(field, int(size)) for field in FIELDS for size in sizes.get(field, ())]
    if not 0 < sum(cone.order for cone in cones) <= MAX_ORDER:
        raise file.error(f"the cones in K must have from 1 row up to the limit of {MAX_ORDER}")
    return cones


def _read_coefficients(variables: dict[str, Any], length: int, file: Text) -> tuple[Array, Array, Array, Array]:
    """b; and for each nonzero of −c and A, in the order of x, its matrix Fᵢ, its variable and its value."""

    def read(*names: str) -> sparse.coo_array:
        name = next(name for name in names if name in variables)
        array = real_array(variables[name], name, file.path)
        if array.ndim != 2:
            raise file.error(f"{name} must be a matrix, but its shape is {array.shape}")
        return sparse.coo_array(array.astype(np.float64))

    constraints, rhs, cost = read("A", "At"), read("b"), read("c", "C")
    if rhs.shape == (1, 1) and not rhs.nnz:  # b = 0 is allowed for any number of constraints
        rows, columns = constraints.shape
        rhs = sparse.coo_array((columns if rows == length else rows, 1))
    count = max(rhs.shape)
    if min(rhs.shape) != 1 or count > MAX_ORDER:
        raise file.error(f"b must be a vector within the limit of {MAX_ORDER} entries, but its shape is {rhs.shape}")
    if sorted(cost.shape) != [1, length] and (cost.nnz or max(cost.shape) > 1):  # c = 0 is allowed for any length
        raise file.error(f"K describes {length} variables, but c has the shape {cost.shape}")
    if sorted(constraints.shape) != sorted((count, length)):
        raise file.error(f"b and K call for a matrix of {count} by {length}, but A has the shape {constraints.shape}")
    if constraints.shape[1] == count:  # SeDuMi's pretransfo.m takes a square matrix as At, whatever its name
        if count == length > 1 and "A" in variables:
            file.note("A is square, so as in SeDuMi each of its columns is a constraint", logging.WARNING)
        constraints = constraints.T
    matrix = np.r_[np.zeros(cost.nnz, np.int64), constraints.row + 1]
    variable = np.r_[np.maximum(cost.row, cost.col), constraints.col].astype(np.int64)
    order = np.argsort(variable, kind="stable")
    return rhs.toarray().ravel(), matrix[order], variable[order], np.r_[-cost.data, constraints.data][order]
