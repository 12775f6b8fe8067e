"""A dominance prefilter: a test of many labels at once that passes all that may fit, and few more.

A label's signature packs two resources, coarsened to 7 bits, and 16 bits of its memory. A query
has a guard bit above each resource. Subtracting a signature clears the guard where the label takes
too much, and clears the bits that it remembers. Whatever passes is then checked exactly.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from matheur.runtime.jit import step

# An array of signatures needs this many spare entries at its end.
LANES = 32
LEVELS = 128
_MEMORY = 0xFFFF
_GUARDS = 0x80800000


@step
def signature(levels: tuple[int, int], memory: int) -> int:
    return levels[0] << 24 | levels[1] << 16 | memory & _MEMORY


@step
def query(levels: tuple[int, int], forbidden: int) -> tuple[int, int]:
    """For labels that take at most these levels, and remember nothing forbidden."""
    return signature(levels, _MEMORY) | _GUARDS, _GUARDS | forbidden & _MEMORY


@intrinsic  # type: ignore[untyped-decorator]
def passing(_: Any, signatures: Any, begin: Any, minuend: Any, mask: Any) -> Any:
    """Bit k tells whether `signatures[begin + k]` passes the query `(minuend, mask)`.

    Written as vector code, since the compiler does not find it for a loop that sets bits.
    """
    assert signatures.dtype == types.uint32 and signatures.layout == "C"
    word = ir.IntType(32)
    vector = ir.VectorType(word, LANES)

    def generate(context: Any, builder: Any, call: Any, arguments: Any) -> Any:
        def spread(value: Any) -> Any:
            lane = builder.insert_element(vector(None), builder.trunc(value, word), word(0))
            return builder.shuffle_vector(lane, lane, vector(None))

        data = context.make_array(call.args[0])(context, builder, arguments[0]).data
        address = builder.bitcast(builder.gep(data, [arguments[1]]), vector.as_pointer())
        left = builder.sub(spread(arguments[2]), builder.load(address, align=4))
        wanted = spread(arguments[3])
        passes = builder.icmp_unsigned("==", builder.and_(left, wanted), wanted)
        return builder.zext(builder.bitcast(passes, ir.IntType(LANES)), ir.IntType(64))

    return types.int64(signatures, types.int64, types.int64, types.int64), generate


@intrinsic  # type: ignore[untyped-decorator]
def open_gap(_: Any, items: Any, place: Any, size: Any) -> Any:
    """Move `items[place:size]` up by one, with memmove."""
    assert items.layout == "C"

    def generate(context: Any, builder: Any, call: Any, arguments: Any) -> None:
        array = context.make_array(call.args[0])(context, builder, arguments[0])
        source = builder.gep(array.data, [arguments[1]])
        target = builder.gep(source, [ir.IntType(64)(1)])
        count = builder.sub(arguments[2], arguments[1])
        cgutils.raw_memmove(builder, target, source, count, array.itemsize)

    return types.void(items, types.int64, types.int64), generate
