"""Small matrix products for compiled loops.

On the filter's matrices (4 by 36 by 36) a call to BLAS spends most of its time packing its arguments.
The product here keeps a tile of the result in SIMD registers instead, on whatever processor LLVM targets.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic
from numpy.typing import NDArray

from rumacro.numerics.compilation import compiled

Array = NDArray[np.float64]

TILE_ROWS, TILE_COLUMNS = 4, 8


@intrinsic
def _tile(typing: Any, out: Any, base: Any, left: Any, right: Any, row: Any, column: Any) -> Any:
    """One tile of `out = base + left @ right`. Rows past the end repeat the last row."""
    signature = types.void(out, base, left, right, types.intp, types.intp)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        kinds, (top, start) = signature.args, arguments[4:]
        arrays = [context.make_array(kinds[a])(context, builder, arguments[a]) for a in range(4)]
        out, base, left, right = range(4)
        vector = ir.VectorType(ir.DoubleType(), TILE_COLUMNS)
        first_lane = ir.Constant(ir.VectorType(ir.IntType(32), TILE_COLUMNS), None)

        def element(array: int, i: Any, j: Any) -> Any:
            return cgutils.get_item_pointer(context, builder, kinds[array], arrays[array], [i, j])

        def lanes(array: int, i: Any) -> Any:
            return builder.bitcast(element(array, i, start), vector.as_pointer())

        height, depth = cgutils.unpack_tuple(builder, arrays[left].shape)
        last = builder.sub(height, height.type(1))
        rows = [builder.add(top, top.type(offset)) for offset in range(TILE_ROWS)]
        rows = [builder.select(builder.icmp_signed("<", i, last), i, last) for i in rows]
        totals = [cgutils.alloca_once_value(builder, builder.load(lanes(base, i), align=8)) for i in rows]
        with cgutils.for_range(builder, depth) as loop:
            values = builder.load(lanes(right, loop.index), align=8)
            for i, total in zip(rows, totals, strict=True):
                weight = builder.load(element(left, i, loop.index))
                weights = builder.insert_element(vector(None), weight, ir.IntType(32)(0))
                weights = builder.shuffle_vector(weights, weights, first_lane)
                term = builder.fmul(weights, values, flags=["contract"])
                builder.store(builder.fadd(builder.load(total), term, flags=["contract"]), total)
        for i, total in zip(rows, totals, strict=True):
            builder.store(builder.load(total), lanes(out, i), align=8)

    if out.layout == base.layout == right.layout == "C":
        return signature, generate
    return None


@compiled
def multiply_add(out: Array, base: Array, left: Array, right: Array) -> None:
    """`out = base + left @ right`. All but `left` are C-contiguous, and `out` shares no memory."""
    rows, columns = out.shape
    if columns >= TILE_COLUMNS:
        for row in range(0, rows, TILE_ROWS):
            for column in range(0, columns, TILE_COLUMNS):
                # The last tile overlaps its neighbour, so no column is left over.
                _tile(out, base, left, right, row, min(column, columns - TILE_COLUMNS))
        return
    for i in range(rows):
        for j in range(columns):
            total = base[i, j]
            for a in range(len(right)):
                total += left[i, a] * right[a, j]
            out[i, j] = total


@compiled
def product(left: Array, right: Array) -> Array:
    """`left @ right`, where `right` is C-contiguous."""
    shape = len(left), right.shape[1]
    out = np.empty(shape)
    multiply_add(out, np.zeros(shape), left, right)
    return out
