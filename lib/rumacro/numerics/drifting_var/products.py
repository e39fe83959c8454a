"""Small matrix products for compiled loops.

On the filter's matrices (36 by 36) a call to BLAS spends much of its time packing its arguments. The
product here keeps a tile of the result in SIMD registers instead, on whatever processor LLVM targets.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.codegen import get_host_cpu_features
from numba.extending import intrinsic
from numpy.typing import NDArray

from rumacro.numerics.compilation import compiled
from rumacro.numerics.drifting_var.blocks import FUSED, repeated

Array = NDArray[np.float64]

# A tile must fit in the registers, of which AVX-512 has 32 of eight lanes. Its shape does not alter a sum.
TILE_ROWS, TILE_VECTORS, LANES = (4, 5, 8) if "+avx512f" in get_host_cpu_features() else (3, 3, 4)
TILE_COLUMNS = TILE_VECTORS * LANES


@intrinsic
def _tile(typing: Any, out: Any, left: Any, right: Any, row: Any, column: Any) -> Any:
    """One tile of `out = left @ right`. Rows and vectors that would pass the end move back to it."""
    signature = types.void(out, left, right, types.intp, types.intp)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        kinds, (top, start) = signature.args, arguments[3:]
        arrays = [context.make_array(kinds[a])(context, builder, arguments[a]) for a in range(3)]
        out, left, right = range(3)
        vector = ir.VectorType(ir.DoubleType(), LANES)

        def element(array: int, i: Any, j: Any) -> Any:
            return cgutils.get_item_pointer(context, builder, kinds[array], arrays[array], [i, j])

        def vectors(array: int, i: Any) -> list[Any]:
            return [builder.bitcast(element(array, i, j), vector.as_pointer()) for j in columns]

        def places(first: Any, count: int, step: int, end: Any) -> list[Any]:
            last = builder.sub(end, end.type(step))
            wanted = [builder.add(first, first.type(step * offset)) for offset in range(count)]
            return [builder.select(builder.icmp_signed("<", at, last), at, last) for at in wanted]

        height, depth = cgutils.unpack_tuple(builder, arrays[left].shape)
        rows = places(top, TILE_ROWS, 1, height)
        columns = places(start, TILE_VECTORS, LANES, builder.extract_value(arrays[right].shape, 1))
        tile = [[cgutils.alloca_once_value(builder, vector(0.0)) for _ in range(TILE_VECTORS)] for _ in rows]
        with cgutils.for_range(builder, depth) as loop:
            values = [builder.load(pointer, align=8) for pointer in vectors(right, loop.index)]
            for i, totals in zip(rows, tile, strict=True):
                weight = repeated(builder, builder.load(element(left, i, loop.index)), LANES)
                for value, total in zip(values, totals, strict=True):
                    term = builder.fmul(weight, value, flags=FUSED)
                    builder.store(builder.fadd(builder.load(total), term, flags=FUSED), total)
        for i, totals in zip(rows, tile, strict=True):
            for total, pointer in zip(totals, vectors(out, i), strict=True):
                builder.store(builder.load(total), pointer, align=8)

    return (signature, generate) if out.layout == right.layout == "C" else None


@compiled
def product(left: Array, right: Array) -> Array:
    """`left @ right`, where `right` is C-contiguous."""
    rows, columns = len(left), right.shape[1]
    out = np.empty((rows, columns))
    if columns >= LANES:
        for column in range(0, columns, TILE_COLUMNS):
            for row in range(0, rows, TILE_ROWS):
                _tile(out, left, right, row, column)
        return out
    for i in range(rows):
        for j in range(columns):
            total = 0.0
            for a in range(len(right)):
                total += left[i, a] * right[a, j]
            out[i, j] = total
    return out
