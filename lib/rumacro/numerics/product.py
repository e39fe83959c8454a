"""The product of small matrices, for compiled kernels.

At 12 × 12 a call to BLAS spends as long on packing its operands as on multiplying them. numba does not
keep several sums in vector registers by itself, so the loop over a 4 × 4 tile is given to LLVM directly.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, overload

__all__ = ["dot"]

_SIDE = 4


def dot(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """`left @ right`, for two matrices of floats in any layout."""
    return left @ right


@overload(dot)
def _compiled_dot(left: Any, right: Any) -> Callable[..., np.ndarray]:
    def tiled(left: Any, right: Any) -> np.ndarray:
        rows, depth, columns = len(left), len(right), right.shape[1]
        product = np.empty((rows, columns))
        if columns >= _SIDE:
            for row in range(0, rows, _SIDE):
                for column in range(0, columns, _SIDE):
                    _tile(product, left, right, row, min(column, columns - _SIDE))
        else:
            for row in range(rows):
                for column in range(columns):
                    total = 0.0
                    for k in range(depth):
                        total += left[row, k] * right[k, column]
                    product[row, column] = total
        return product

    def by_a_copy(left: Any, right: Any) -> np.ndarray:
        copy = np.empty(right.shape)
        for column in range(right.shape[1]):
            for row in range(len(right)):
                copy[row, column] = right[row, column]
        return dot(left, copy)

    return tiled if right.layout == "C" else by_a_copy


@intrinsic
def _tile(_: Any, product: Any, left: Any, right: Any, row: Any, column: Any) -> Any:
    """Fill the tile of `product` that starts at (row, column). Rows past the last repeat it."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        kinds, (first_row, first_column) = signature.args[:3], arguments[3:]
        arrays = [context.make_array(k)(context, builder, a) for k, a in zip(kinds, arguments, strict=False)]
        vector = ir.VectorType(ir.DoubleType(), _SIDE)
        multiply_add = cgutils.get_or_insert_function(
            builder.module, ir.FunctionType(vector, [vector] * 3), f"llvm.fmuladd.v{_SIDE}f64"
        )

        def address(array: int, *index: Any) -> Any:
            return cgutils.get_item_pointer(context, builder, kinds[array], arrays[array], index)

        def four_at(array: int, row: Any) -> Any:
            return builder.bitcast(address(array, row, first_column), vector.as_pointer())

        count, depth = cgutils.unpack_tuple(builder, arrays[1].shape)
        last = builder.sub(count, count.type(1))
        rows = [builder.add(first_row, first_row.type(offset)) for offset in range(_SIDE)]
        rows = [builder.select(builder.icmp_signed("<", row, last), row, last) for row in rows]
        sums = [cgutils.alloca_once_value(builder, vector([0.0] * _SIDE)) for _ in rows]
        with cgutils.for_range(builder, depth) as loop:
            four = builder.load(four_at(2, loop.index), align=8)
            for row, total in zip(rows, sums, strict=True):
                factor, factors = builder.load(address(1, row, loop.index)), vector(ir.Undefined)
                for lane in range(_SIDE):
                    factors = builder.insert_element(factors, factor, ir.IntType(32)(lane))
                builder.store(builder.call(multiply_add, [factors, four, builder.load(total)]), total)
        for row, total in zip(rows, sums, strict=True):
            builder.store(builder.load(total), four_at(0, row), align=8)

    return types.void(product, left, right, types.intp, types.intp), generate
