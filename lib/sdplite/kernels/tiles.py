"""Tiles: eight consecutive rows of an array that has one column per lane, as one vector of `kernels.simd`.

A tile of 1, 2, 4, 8 or 16 lanes fills whole registers, so a few runs cost less than many, and a processor with wider
registers needs fewer of them. No operation mixes lanes, and rows are summed in one order. So a lane's results depend
neither on how many lanes there are nor on the width of the registers.

`lanes` is any tuple with one entry per lane: Numba knows a tuple's length when it compiles.
"""

import sys
from collections.abc import Callable, Iterable
from functools import cache
from typing import Any

from llvmlite import ir
from numba import config, types
from numba.core.codegen import get_host_cpu_features
from numba.extending import intrinsic

from sdplite.kernels.simd import LANES, Vector, _address, _data

ROWS = 8
Lanes = tuple[int, ...]
WORD, DOUBLE_WORD = ir.IntType(32), ir.IntType(64)


@cache
def most_lanes() -> int:
    """16 with AVX-512, and otherwise 8: on narrower registers a tile of 16 lanes would take all that there are."""
    features = get_host_cpu_features() if config.CPU_FEATURES is None else config.CPU_FEATURES
    return 2 * LANES if "+avx512f" in features.split(",") else LANES


def _pick(builder: Any, first: Any, second: Any, places: Iterable[int]) -> Any:
    """These entries of two vectors laid end to end."""
    chosen = list(places)
    return builder.shuffle_vector(first, second, ir.VectorType(WORD, len(chosen))(chosen))


def _loader(places: Callable[[int], list[int]]) -> Any:
    """An intrinsic that reads array[offset + place] for each of `places(number of lanes)`."""

    @intrinsic
    def load(typing: Any, array: Any, offset: Any, lanes: Any) -> Any:
        if array.layout != "C":
            return None
        chosen = places(len(lanes))

        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            span = context.get_value_type(Vector(array.dtype, max(chosen) + 1))
            read = builder.load(_address(context, builder, signature, arguments, span), align=4, typ=span)
            return _pick(builder, read, read, chosen)

        return Vector(array.dtype, len(chosen))(array, offset, lanes), generate

    return load


load_tile = _loader(lambda lanes: list(range(ROWS * lanes)))
load_row = _loader(lambda lanes: list(range(lanes)))
for_each_row = _loader(lambda lanes: list(range(lanes)) * ROWS)  # a tile from one number per lane
for_each_lane = _loader(lambda lanes: sorted(list(range(ROWS)) * lanes))  # a tile from one number per row


@intrinsic
def gather_tile(typing: Any, offsets: Any, first: Any, array: Any, lanes: Any) -> Any:
    """The rows of a float32 `array` that start at the uint32 offsets[first : first + 8]."""
    if (offsets.dtype, array.dtype, offsets.layout, array.layout) != (types.uint32, types.float32, "C", "C"):
        return None
    tile = Vector(array.dtype, ROWS * len(lanes))

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        # Loads are what limits a sparse product, so each one fetches two offsets.
        pairs = _address(context, builder, signature, arguments, DOUBLE_WORD)
        data, addresses = _data(context, builder, array, arguments[2]), []
        for number in range(ROWS // 2):
            pair = builder.load(builder.gep(pairs, [WORD(number)]), align=4, typ=DOUBLE_WORD)
            halves = [builder.and_(pair, DOUBLE_WORD(2**32 - 1)), builder.lshr(pair, DOUBLE_WORD(32))]
            addresses += [builder.gep(data, [half]) for half in halves[:: 1 if sys.byteorder == "little" else -1]]

        # LLVM makes better code of a short row if it is called one number.
        row = {1: ir.FloatType(), 2: ir.DoubleType()}.get(len(lanes), ir.VectorType(ir.FloatType(), len(lanes)))
        rows = [builder.load(builder.bitcast(address, row.as_pointer()), align=4, typ=row) for address in addresses]
        if len(lanes) <= 2:
            joined = ir.Constant(ir.VectorType(row, ROWS), ir.Undefined)
            for number, value in enumerate(rows):
                joined = builder.insert_element(joined, value, WORD(number))
            return builder.bitcast(joined, context.get_value_type(tile))
        while len(rows) > 1:
            rows = [_pick(builder, one, two, range(2 * one.type.count)) for one, two in zip(rows[::2], rows[1::2])]
        return rows[0]

    return tile(offsets, first, array, lanes), generate


@intrinsic
def sum_rows(typing: Any, tile: Any) -> Any:
    """Each lane's sum, by repeated halving."""
    row = Vector(tile.dtype, tile.width // ROWS)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        value, width = arguments[0], tile.width
        while width > row.width:
            width //= 2
            value = builder.fadd(*(_pick(builder, value, value, range(at, at + width)) for at in (0, width)))
        return value

    return row(tile), generate
