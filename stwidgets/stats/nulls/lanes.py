"""Several simulated maps side by side, so that one vector instruction compares a window in all of them."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

LANES = 32


@intrinsic
def any_outside(_: Any, sums: Any, first: Any, end: Any, low: Any, high: Any) -> Any:
    """Whether `sums[end] - sums[first]` is below `low` or above `high` in any lane. `sums` is `[row, lane]`.

    The compiler unrolls so short a loop before it would vectorize it. Written as a vector, it fits any processor.
    """
    vector = ir.VectorType(ir.FloatType(), LANES)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        rows = builder.bitcast(data, vector.as_pointer())
        before, after = (builder.load(builder.gep(rows, [row]), align=4) for row in arguments[1:3])

        def repeated(value: Any) -> Any:
            one = builder.insert_element(vector(ir.Undefined), value, ir.IntType(32)(0))
            return builder.shuffle_vector(one, one, ir.VectorType(ir.IntType(32), LANES)(None))

        difference = builder.fsub(after, before)
        below = builder.fcmp_ordered("<", difference, repeated(arguments[3]))
        above = builder.fcmp_ordered(">", difference, repeated(arguments[4]))
        flags = builder.bitcast(builder.or_(below, above), ir.IntType(LANES))
        return builder.icmp_unsigned("!=", flags, flags.type(0))

    return types.boolean(types.float32[:, ::1], types.intp, types.intp, types.float32, types.float32), generate
