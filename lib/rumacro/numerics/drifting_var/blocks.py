"""An n by n block of a matrix as a value in SIMD registers, for compiled loops.

The filter's matrices are m by m blocks of n by n, and n is small: with four series a block's row is one
AVX register. A kernel reads blocks with `block`, combines them with +, - and a scalar's *, and writes them
with `put`. Its argument `width` is any tuple of length n, which makes n known to the compiler.

Matrices are two-dimensional and C-contiguous, and block (a, b) starts at row a n and column b n.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

Width = tuple[int, ...]

FUSED = ["contract"]  # a product and a sum may become one instruction
_INDEX = ir.IntType(32)


class Block(types.Type):
    def __init__(self, count: int) -> None:
        self.count = count
        super().__init__(f"Block({count})")


@register_model(Block)
class _InRegisters(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Block) -> None:
        super().__init__(manager, kind, ir.ArrayType(_row_type(kind.count), kind.count))


@intrinsic
def zeros(typing: Any, width: Any) -> Any:
    kind = Block(width.count)
    return kind(width), lambda context, builder, *_: context.get_constant_null(kind)


@intrinsic
def block(typing: Any, matrix: Any, a: Any, b: Any, width: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        rows = _row_pointers(context, builder, matrix, arguments, width.count)
        return cgutils.pack_array(builder, [builder.load(row, align=8) for row in rows])

    return Block(width.count)(_contiguous(matrix), types.intp, types.intp, width), generate


@intrinsic
def put(typing: Any, matrix: Any, a: Any, b: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        pointers = _row_pointers(context, builder, matrix, arguments, value.count)
        for row, pointer in zip(cgutils.unpack_tuple(builder, arguments[3]), pointers, strict=True):
            builder.store(row, pointer, align=8)

    return types.void(_contiguous(matrix), types.intp, types.intp, value), generate


@intrinsic
def transposed(typing: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        rows = cgutils.unpack_tuple(builder, arguments[0])
        columns = [rows[0].type(None) for _ in rows]
        for i, row in enumerate(rows):
            for j, column in enumerate(columns):
                columns[j] = builder.insert_element(
                    column, builder.extract_element(row, _INDEX(j)), _INDEX(i)
                )
        return cgutils.pack_array(builder, columns)

    return value(value), generate


def _product(is_transposed: bool) -> Any:
    """The left factor stays in memory, where one instruction reads an element into a whole register."""

    @intrinsic
    def product(typing: Any, matrix: Any, a: Any, b: Any, right: Any, base: Any) -> Any:
        n = right.count

        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            element, totals = _elements(context, builder, matrix, arguments, n), []
            for i, total in enumerate(cgutils.unpack_tuple(builder, arguments[4])):
                for j, row in enumerate(cgutils.unpack_tuple(builder, arguments[3])):
                    weight = builder.load(element(j, i) if is_transposed else element(i, j))
                    term = builder.fmul(repeated(builder, weight, n), row, flags=FUSED)
                    total = builder.fadd(total, term, flags=FUSED)
                totals.append(total)
            return cgutils.pack_array(builder, totals)

        return right(_contiguous(matrix), types.intp, types.intp, right, right), generate

    return product


times = _product(False)  # times(M, a, b, right, base) is M_ab @ right + base
transposed_times = _product(True)  # the same with M_ab'


def _define(operation: Callable[[Any, Any], Any], instruction: str) -> None:
    @intrinsic
    def by_rows(typing: Any, left: Any, right: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            seconds = cgutils.unpack_tuple(builder, arguments[1])
            if left == right:
                firsts = cgutils.unpack_tuple(builder, arguments[0])
            else:
                firsts = [repeated(builder, arguments[0], right.count)] * right.count
            emit = getattr(builder, instruction)
            rows = [emit(*pair, flags=FUSED) for pair in zip(firsts, seconds, strict=True)]
            return cgutils.pack_array(builder, rows)

        return right(left, right), generate

    @overload(operation, jit_options={"forceinline": True})
    def of_blocks(left: Any, right: Any) -> Any:
        if isinstance(right, Block) and left in (right, types.float64):

            def implementation(left: Any, right: Any) -> Any:
                return by_rows(left, right)

            return implementation
        return None


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")


def repeated(builder: Any, scalar: Any, count: int) -> Any:
    """A vector with the scalar in each lane."""
    vector = builder.insert_element(_row_type(count)(None), scalar, _INDEX(0))
    return builder.shuffle_vector(vector, vector, ir.VectorType(_INDEX, count)(None))


def _row_type(count: int) -> Any:
    return ir.VectorType(ir.DoubleType(), count)


def _contiguous(matrix: Any) -> Any:
    """The type that a matrix must have; numba refuses a call whose matrix cannot become it."""
    return matrix.copy(dtype=types.float64, ndim=2, layout="C")


def _elements(context: Any, builder: Any, kind: Any, arguments: Any, n: int) -> Callable[[int, int], Any]:
    """Pointers to the elements of a block, from the arguments (matrix, a, b)."""
    matrix, (a, b) = context.make_array(kind)(context, builder, arguments[0]), arguments[1:3]
    stride = builder.extract_value(matrix.shape, 1)
    corner = builder.gep(matrix.data, [builder.mul(builder.add(builder.mul(a, stride), b), a.type(n))])
    rows = [builder.gep(corner, [builder.mul(stride, a.type(i))]) for i in range(n)]
    return lambda i, j: builder.gep(rows[i], [a.type(j)])


def _row_pointers(context: Any, builder: Any, kind: Any, arguments: Any, n: int) -> list[Any]:
    element = _elements(context, builder, kind, arguments, n)
    return [builder.bitcast(element(i, 0), _row_type(n).as_pointer()) for i in range(n)]
