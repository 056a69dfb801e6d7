"""A Numba type for a short vector of floats that stays in registers.

LLVM does not vectorise a sparse product across several right-hand sides by itself. With `load_block`, `store` and the
usual operators on this type a kernel says so explicitly, and LLVM maps it to whatever vector units the processor has.
Offsets count elements of a C-contiguous array, whatever its shape.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

LANES = 8  # independent runs that share one sparse product on any processor
BLOCK = 16  # columns of a factor, or rows of a sliced matrix, that move together: a cache line of float32


class Vector(types.Type):
    def __init__(self, dtype: Any, width: int) -> None:
        self.dtype, self.width = dtype, width
        super().__init__(name=f"Vector({dtype} x {width})")


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: Vector) -> None:
        super().__init__(manager, vector, ir.VectorType(manager.lookup(vector.dtype).get_value_type(), vector.width))


def _convert(context: Any, builder: Any, value: Any, source: Any, target: Vector) -> Any:
    """A scalar in every lane, or a vector in another precision."""
    llvm_type = context.get_value_type(target)
    if not isinstance(source, Vector):
        empty = ir.Constant(llvm_type, ir.Undefined)
        first = builder.insert_element(empty, context.cast(builder, value, source, target.dtype), ir.IntType(32)(0))
        return builder.shuffle_vector(first, empty, ir.Constant(ir.VectorType(ir.IntType(32), target.width), None))
    if source == target:
        return value
    return (builder.fpext if source.dtype.bitwidth < target.dtype.bitwidth else builder.fptrunc)(value, llvm_type)


def _data(context: Any, builder: Any, array_type: Any, array: Any) -> Any:
    return context.data_model_manager[array_type].get(builder, array, "data")


def _address(context: Any, builder: Any, signature: Any, arguments: Any, pointee: Any) -> Any:
    data = _data(context, builder, signature.args[0], arguments[0])
    offset = context.cast(builder, arguments[1], signature.args[1], types.intp)
    return builder.bitcast(builder.gep(data, [offset]), pointee.as_pointer())


@intrinsic
def load_block(typing: Any, array: Any, offset: Any) -> Any:
    if array.layout != "C":
        return None
    vector = Vector(array.dtype, BLOCK)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        llvm_type = context.get_value_type(vector)
        return builder.load(_address(context, builder, signature, arguments, llvm_type), align=4, typ=llvm_type)

    return vector(array, offset), generate


@intrinsic
def gather_block(typing: Any, indices: Any, offset: Any, array: Any) -> Any:
    """array[indices[offset : offset + 16]], by scalar loads: many processors' gather instructions are slower."""
    if indices.layout != "C" or array.layout != "C":
        return None
    vector = Vector(array.dtype, BLOCK)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        first = _address(context, builder, signature, arguments, context.get_value_type(indices.dtype))
        data = _data(context, builder, array, arguments[2])
        result = ir.Constant(context.get_value_type(vector), ir.Undefined)
        for lane in map(ir.IntType(32), range(BLOCK)):
            index = context.cast(builder, builder.load(builder.gep(first, [lane])), indices.dtype, types.intp)
            result = builder.insert_element(result, builder.load(builder.gep(data, [index])), lane)
        return result

    return vector(indices, offset, array), generate


@intrinsic
def store(typing: Any, array: Any, offset: Any, vector: Any) -> Any:
    """Write a vector, rounded or widened to the array's precision."""
    if array.layout != "C":
        return None

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        value = _convert(context, builder, arguments[2], vector, Vector(array.dtype, vector.width))
        builder.store(value, _address(context, builder, signature, arguments, value.type), align=4)

    return types.void(array, offset, vector), generate


@intrinsic
def prefetch(typing: Any, array: Any, offset: Any) -> Any:
    """Start fetching a cache line that will be read soon."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        address, word = _address(context, builder, signature, arguments, ir.IntType(8)), ir.IntType(32)
        shape = ir.FunctionType(ir.VoidType(), [address.type, word, word, word])
        function = cgutils.get_or_insert_function(builder.module, shape, "llvm.prefetch.p0")
        builder.call(function, [address, word(0), word(3), word(1)])

    return types.void(array, offset), generate


@intrinsic
def splat(typing: Any, scalar: Any, like: Any) -> Any:
    """`scalar` in every lane of a vector of the same type as `like`."""
    return like(scalar, like), lambda context, builder, _, values: _convert(context, builder, values[0], scalar, like)


@intrinsic
def widen(typing: Any, vector: Any) -> Any:
    wide = Vector(types.float64, vector.width)
    return wide(vector), lambda context, builder, _, values: _convert(context, builder, values[0], vector, wide)


@intrinsic
def fma(typing: Any, left: Any, right: Any, addend: Any) -> Any:
    """left·right + addend, fused where the processor can.

    In a sum of two products LLVM may fuse either, and chooses differently in cached and in freshly compiled code.
    Saying which keeps results the same to the last bit.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        operands = [_convert(context, builder, *pair, addend) for pair in zip(arguments, signature.args)]
        shape = ir.FunctionType(operands[0].type, [operand.type for operand in operands])
        name = f"llvm.fmuladd.v{addend.width}f{addend.dtype.bitwidth}"
        return builder.call(cgutils.get_or_insert_function(builder.module, shape, name), operands)

    return addend(left, right, addend), generate


@intrinsic
def total(typing: Any, vector: Any) -> Any:
    """The sum of the lanes, by repeated halving."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        value, width = arguments[0], vector.width
        while width > 1:
            width //= 2
            mask = ir.VectorType(ir.IntType(32), width)
            halves = (mask(list(range(start, start + width))) for start in (0, width))
            value = builder.fadd(*(builder.shuffle_vector(value, value, half) for half in halves))
        return builder.extract_element(value, ir.IntType(32)(0))

    return vector.dtype(vector), generate


@intrinsic
def signs(typing: Any, vector: Any) -> Any:
    """±1 in each lane, by its sign bit."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        ones = ir.Constant(arguments[0].type, [1.0] * vector.width)
        name = f"llvm.copysign.v{vector.width}f{vector.dtype.bitwidth}"
        function = cgutils.get_or_insert_function(builder.module, ir.FunctionType(ones.type, [ones.type] * 2), name)
        return builder.call(function, [ones, arguments[0]])

    return vector(vector), generate


@intrinsic
def smaller(typing: Any, left: Any, right: Any) -> Any:
    """In each lane `left` if it is less than `right`, and otherwise, or if either is NaN, `right`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.select(builder.fcmp_ordered("<", *arguments), *arguments)

    return left(left, left), generate


def _define(python_operator: Callable[..., Any], instruction: str) -> None:
    """Make an operator work lane by lane. A scalar operand takes the vector's precision; products fuse with sums."""

    @type_callable(python_operator)
    def result_type(typing: Any) -> Any:
        return lambda left, right: next((each for each in (left, right) if isinstance(each, Vector)), None)

    @lower_builtin(python_operator, Vector, Vector)
    @lower_builtin(python_operator, Vector, types.Number)
    @lower_builtin(python_operator, types.Number, Vector)
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        operands = (_convert(context, builder, *pair, signature.return_type) for pair in zip(arguments, signature.args))
        return getattr(builder, instruction)(*operands, flags=("contract",))


for _instruction, _name in (("fadd", "add"), ("fsub", "sub"), ("fmul", "mul"), ("fdiv", "truediv")):
    _define(getattr(operator, _name), _instruction)
    _define(getattr(operator, "i" + _name), _instruction)
