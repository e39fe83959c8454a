"""An n by n block of a matrix as a value in SIMD registers, for compiled loops.

The filter's matrices are m by m blocks of n by n, and n is small: with four series a block is two to four
registers. A kernel combines blocks with +, -, a scalar's * and `times`. Its argument `width` is any tuple of
length n, which makes n known to the compiler.

Arrays are two-dimensional and C-contiguous. `block` and `put` read and write block (a, b) of a matrix, which
starts at row a n and column b n. `layer` and `lay` do so in a stack: a matrix of n columns, whose blocks
are each in one piece, and so move in half as many instructions.
"""

import operator
from collections.abc import Callable, Sequence
from itertools import chain
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_jitable, register_model
from numpy.typing import NDArray

Width = tuple[int, ...]

FUSED = ["contract"]  # a product and a sum may become one instruction
_INDEX = ir.IntType(32)
_LINE = 64  # bytes


class Block(types.Type):
    def __init__(self, count: int) -> None:
        self.count = count
        super().__init__(f"Block({count})")


@register_model(Block)
class _InRegisters(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Block) -> None:
        length = _vector_length(kind.count)
        super().__init__(manager, kind, ir.ArrayType(_vector_type(length), kind.count**2 // length))


@register_jitable
def new_stack(layers: int, n: int) -> NDArray[np.float64]:
    """Zeros that start at a cache line, so that no vector lies across two."""
    room = np.zeros(layers * n * n + _LINE // 8)
    first = np.intp(-np.intp(room.ctypes.data) % _LINE // 8)
    return room[first : first + layers * n * n].reshape(layers * n, n)


@intrinsic
def zeros(typing: Any, width: Any) -> Any:
    kind = Block(width.count)
    return kind(width), lambda context, builder, *_: context.get_constant_null(kind)


@intrinsic
def block(typing: Any, matrix: Any, a: Any, b: Any, width: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        rows = _row_pointers(context, builder, matrix, arguments, width.count)
        return _of_rows(builder, [builder.load(row, align=8) for row in rows])

    return Block(width.count)(_contiguous(matrix), types.intp, types.intp, width), generate


@intrinsic
def put(typing: Any, matrix: Any, a: Any, b: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        pointers = _row_pointers(context, builder, matrix, arguments, value.count)
        for row, pointer in zip(_rows(builder, arguments[3], value.count), pointers, strict=True):
            builder.store(row, pointer, align=8)

    return types.void(_contiguous(matrix), types.intp, types.intp, value), generate


@intrinsic
def layer(typing: Any, stack: Any, at: Any, width: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pointers = _layer_pointers(context, builder, stack, arguments, width.count)
        return cgutils.pack_array(builder, [builder.load(pointer, align=8) for pointer in pointers])

    return Block(width.count)(_contiguous(stack), types.intp, width), generate


@intrinsic
def lay(typing: Any, stack: Any, at: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        pointers = _layer_pointers(context, builder, stack, arguments, value.count)
        for vector, pointer in zip(cgutils.unpack_tuple(builder, arguments[2]), pointers, strict=True):
            builder.store(vector, pointer, align=8)

    return types.void(_contiguous(stack), types.intp, value), generate


@intrinsic
def outer(typing: Any, left: Any, i: Any, right: Any, j: Any, width: Any) -> Any:
    """The outer product of rows i and j of two matrices of n columns."""
    n = width.count

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        def copies(kind: Any, matrix: Any, row: Any) -> Any:
            data = context.make_array(kind)(context, builder, matrix).data
            first = builder.bitcast(
                builder.gep(data, [builder.mul(row, row.type(n))]), _vector_type(n).as_pointer()
            )
            return _of_rows(builder, [builder.load(first, align=8)] * n)

        columns = _rearranged(builder, copies(left, *arguments[:2]), n, lambda i, j: (j, i))
        rows = cgutils.unpack_tuple(builder, copies(right, *arguments[2:4]))
        return cgutils.pack_array(builder, [builder.fmul(*pair) for pair in zip(columns, rows, strict=True)])

    return Block(n)(_contiguous(left), types.intp, _contiguous(right), types.intp, width), generate


@intrinsic
def transposed(typing: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return cgutils.pack_array(
            builder, _rearranged(builder, arguments[0], value.count, lambda i, j: (j, i))
        )

    return value(value), generate


@intrinsic
def times(typing: Any, left: Any, right: Any, base: Any) -> Any:
    """`left @ right + base`."""
    n = right.count

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        columns = _repeated_columns(builder, arguments[0], n)
        return _accumulated(builder, columns, arguments[1], arguments[2], n)

    return right(right, right, right), generate


@intrinsic
def spread(typing: Any, stack: Any, at: Any, left: Any) -> Any:
    """Keep a left factor for many products, in n layers: each repeats one of its columns across the block."""
    n = left.count

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        columns = _repeated_columns(builder, arguments[2], n)
        pointers = _layer_pointers(context, builder, stack, arguments, n, layers=n)
        for vector, pointer in zip(chain(*columns), pointers, strict=True):
            builder.store(vector, pointer, align=8)

    return types.void(_contiguous(stack), types.intp, left), generate


@intrinsic
def spread_times(typing: Any, stack: Any, at: Any, right: Any, base: Any) -> Any:
    """`times`, with the left factor that was spread there."""
    n = right.count

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pointers = _layer_pointers(context, builder, stack, arguments, n, layers=n)
        vectors, count = [builder.load(pointer, align=8) for pointer in pointers], len(pointers) // n
        columns = [vectors[a * count : (a + 1) * count] for a in range(n)]
        return _accumulated(builder, columns, arguments[2], arguments[3], n)

    return right(_contiguous(stack), types.intp, right, right), generate


def _repeated_columns(builder: Any, left: Any, n: int) -> list[list[Any]]:
    """For each column of `left`, the vectors of a block that repeats it."""
    return [_rearranged(builder, left, n, lambda i, j, a=a: (i, a)) for a in range(n)]


def _accumulated(builder: Any, columns: list[list[Any]], right: Any, base: Any, n: int) -> Any:
    """`base` plus each repeated column of the left factor times that row of `right`, repeated."""
    totals = cgutils.unpack_tuple(builder, base)
    for a, column in enumerate(columns):
        row = _rearranged(builder, right, n, lambda i, j, a=a: (a, j))
        terms = [builder.fmul(*pair, flags=FUSED) for pair in zip(column, row, strict=True)]
        totals = [builder.fadd(*pair, flags=FUSED) for pair in zip(totals, terms, strict=True)]
    return cgutils.pack_array(builder, totals)


def _define(operation: Callable[[Any, Any], Any], instruction: str) -> None:
    @intrinsic
    def by_vectors(typing: Any, left: Any, right: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            seconds = cgutils.unpack_tuple(builder, arguments[1])
            if left == right:
                firsts = cgutils.unpack_tuple(builder, arguments[0])
            else:
                firsts = [repeated(builder, arguments[0], _vector_length(right.count))] * len(seconds)
            emit = getattr(builder, instruction)
            vectors = [emit(*pair, flags=FUSED) for pair in zip(firsts, seconds, strict=True)]
            return cgutils.pack_array(builder, vectors)

        return right(left, right), generate

    @overload(operation, jit_options={"forceinline": True})
    def of_blocks(left: Any, right: Any) -> Any:
        if isinstance(right, Block) and left in (right, types.float64):

            def implementation(left: Any, right: Any) -> Any:
                return by_vectors(left, right)

            return implementation
        return None


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")


def repeated(builder: Any, scalar: Any, count: int) -> Any:
    """A vector with the scalar in each lane."""
    vector = builder.insert_element(_vector_type(count)(None), scalar, _INDEX(0))
    return _shuffled(builder, vector, vector, [0] * count)


def _vector_length(n: int) -> int:
    """A row; but two rows of four, which fill one AVX-512 register or two narrower ones."""
    return 8 if n == 4 else n


def _vector_type(count: int) -> Any:
    return ir.VectorType(ir.DoubleType(), count)


def _shuffled(builder: Any, first: Any, second: Any, lanes: Sequence[int]) -> Any:
    return builder.shuffle_vector(first, second, ir.VectorType(_INDEX, len(lanes))(list(map(_INDEX, lanes))))


def _rows(builder: Any, value: Any, n: int) -> list[Any]:
    vectors, firsts = cgutils.unpack_tuple(builder, value), range(0, _vector_length(n), n)
    return [_shuffled(builder, one, one, range(first, first + n)) for one in vectors for first in firsts]


def _of_rows(builder: Any, rows: list[Any]) -> Any:
    if (length := _vector_length(len(rows))) > len(rows):
        rows = [_shuffled(builder, *pair, range(length)) for pair in zip(rows[::2], rows[1::2], strict=True)]
    return cgutils.pack_array(builder, rows)


def _rearranged(builder: Any, value: Any, n: int, source: Callable[..., tuple[int, int]]) -> list[Any]:
    """The vectors of the block whose element (i, j) is that of `value` at `source(i, j)`."""
    vectors, length = cgutils.unpack_tuple(builder, value), _vector_length(n)
    results = [vector.type(None) for vector in vectors]
    for to in range(n * n):
        i, j = source(*divmod(to, n))
        element = builder.extract_element(vectors[(i * n + j) // length], _INDEX((i * n + j) % length))
        results[to // length] = builder.insert_element(results[to // length], element, _INDEX(to % length))
    return results


def _contiguous(matrix: Any) -> Any:
    """The type that a matrix must have; numba refuses a call whose matrix cannot become it."""
    return matrix.copy(dtype=types.float64, ndim=2, layout="C")


def _row_pointers(context: Any, builder: Any, kind: Any, arguments: Any, n: int) -> list[Any]:
    """From the arguments (matrix, a, b)."""
    matrix, (a, b) = context.make_array(kind)(context, builder, arguments[0]), arguments[1:3]
    stride = builder.extract_value(matrix.shape, 1)
    corner = builder.gep(matrix.data, [builder.mul(builder.add(builder.mul(a, stride), b), a.type(n))])
    rows = [builder.gep(corner, [builder.mul(stride, a.type(i))]) for i in range(n)]
    return [builder.bitcast(row, _vector_type(n).as_pointer()) for row in rows]


def _layer_pointers(
    context: Any, builder: Any, kind: Any, arguments: Any, n: int, layers: int = 1
) -> list[Any]:
    """To the vectors of one group of layers, from the arguments (stack, at)."""
    stack, at = context.make_array(kind)(context, builder, arguments[0]), arguments[1]
    length = _vector_length(n)
    first = builder.gep(stack.data, [builder.mul(at, at.type(layers * n * n))])
    vectors = [builder.gep(first, [at.type(offset)]) for offset in range(0, layers * n * n, length)]
    return [builder.bitcast(vector, _vector_type(length).as_pointer()) for vector in vectors]
