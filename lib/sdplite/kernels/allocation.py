"""`zeros`, for use inside kernels.

Numba compiles NumPy's `zeros`, `empty`, `full` and `copy` as functions of their own, again for each type. Together that
took a third of a first solve. This one is written straight into the kernel that calls it.
"""

from typing import Any

from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from sdplite.arrays import CACHE_LINE


@intrinsic
def zeros(typing: Any, shape: Any, dtype: Any) -> Any:
    """As `np.zeros`, and starting on a cache line. No length may be negative."""
    length_types = list(shape) if isinstance(shape, types.BaseTuple) else [shape]
    array_type = types.Array(dtype.dtype, len(length_types), "C")

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        given = cgutils.unpack_tuple(builder, arguments[0]) if isinstance(shape, types.BaseTuple) else arguments[:1]
        lengths = [context.cast(builder, *pair, types.intp) for pair in zip(given, length_types)]
        element = context.get_data_type(array_type.dtype)
        size = itemsize = context.get_constant(types.intp, context.get_abi_sizeof(element))
        strides: list[Any] = []
        for length in reversed(lengths):
            strides.insert(0, size)
            size = builder.mul(size, length)
        memory = context.nrt.meminfo_alloc_aligned(builder, size, CACHE_LINE)
        data = context.nrt.meminfo_data(builder, memory)
        cgutils.memset(builder, data, size, 0)
        array = context.make_array(array_type)(context, builder)
        data = builder.bitcast(data, element.as_pointer())
        context.populate_array(array, data=data, shape=lengths, strides=strides, itemsize=itemsize, meminfo=memory)
        return array._getvalue()

    return array_type(shape, dtype), generate
