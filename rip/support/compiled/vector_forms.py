"""The steps in `vector` as LLVM's vector operations, which it lowers for any processor."""

import sys
from collections.abc import Callable
from typing import Any

import numba
from llvmlite import ir
from numba.core.cgutils import unpack_tuple
from numba.extending import intrinsic

from rip.support.compiled import foreign, vector

_VECTOR = ir.VectorType(ir.IntType(8), vector.LANES)
_MASK = ir.IntType(vector.LANES)


def _addresses(context: Any, builder: Any, signature: Any, args: Any) -> list[Any]:
    """The address of each (array, index) pair of arguments."""
    found = []
    for n in range(0, len(args) - 1, 2):
        data = context.make_array(signature.args[n])(context, builder, args[n]).data
        index = context.cast(builder, args[n + 1], signature.args[n + 1], numba.intp)
        found.append(builder.gep(data, [index]))
    return found


def _load(builder: Any, address: Any) -> Any:
    return builder.load(builder.bitcast(address, _VECTOR.as_pointer()), align=1)


def _pack_greater(typing: Any, out: Any, at: Any, a: Any, a_at: Any, b: Any, b_at: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        target, left, right = _addresses(context, builder, signature, args)
        greater = builder.icmp_unsigned(">", _load(builder, left), _load(builder, right))
        order = ir.VectorType(ir.IntType(32), vector.LANES)([n ^ 7 for n in range(vector.LANES)])
        bits = builder.bitcast(builder.shuffle_vector(greater, greater, order), _MASK)
        builder.store(bits, builder.bitcast(target, _MASK.as_pointer()), align=1)
        return context.get_dummy_value()

    return numba.void(out, at, a, a_at, b, b_at), emit


def _copy_lanes(typing: Any, out: Any, at: Any, a: Any, a_at: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        target, source = _addresses(context, builder, signature, args)
        builder.store(
            _load(builder, source), builder.bitcast(target, _VECTOR.as_pointer()), align=1
        )
        return context.get_dummy_value()

    return numba.void(out, at, a, a_at), emit


def _set_bits(typing: Any, out: Any, at: Any, mask: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        (target,) = _addresses(context, builder, signature, args)
        word = builder.bitcast(target, ir.IntType(64).as_pointer())
        bits = builder.bswap(args[2]) if sys.byteorder == "little" else args[2]
        builder.store(builder.or_(builder.load(word, align=1), bits), word, align=1)
        return context.get_dummy_value()

    return numba.void(out, at, numba.int64), emit


def _unequal_lanes(typing: Any, a: Any, a_at: Any, b: Any, b_at: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        left, right = _addresses(context, builder, signature, args)
        unequal = builder.icmp_unsigned("!=", _load(builder, left), _load(builder, right))
        return builder.zext(builder.bitcast(unequal, _MASK), ir.IntType(64))

    return numba.int64(a, a_at, b, b_at), emit


def _trailing_zeros(typing: Any, mask: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.cttz(args[0], ir.IntType(1)(0))

    return numba.int64(numba.int64), emit


def _count_ones(typing: Any, mask: Any) -> Any:
    return numba.int64(numba.int64), lambda context, builder, _, args: builder.ctpop(args[0])


def _add_scaled(typing: Any, out: Any, at: Any, a: Any, a_at: Any, factor: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        floats = ir.VectorType(ir.FloatType(), vector.FLOAT_LANES)
        target, source = (
            builder.bitcast(address, floats.as_pointer())
            for address in _addresses(context, builder, signature, args)
        )
        factors = floats(None)
        for lane in range(vector.FLOAT_LANES):
            factors = builder.insert_element(factors, args[4], ir.IntType(32)(lane))
        product = builder.fmul(builder.load(source, align=4), factors)
        builder.store(builder.fadd(builder.load(target, align=4), product), target, align=4)
        return context.get_dummy_value()

    return numba.void(out, at, a, a_at, numba.float32), emit


def _blend_pairs(
    typing: Any,
    out: Any,
    at: Any,
    a: Any,
    a_at: Any,
    picks: Any,
    picks_at: Any,
    shares: Any,
    shares_at: Any,
) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        narrow, wide = (ir.VectorType(ir.IntType(bits), vector.BLEND_LANES) for bits in (8, 16))
        target, *inputs = (
            builder.bitcast(address, kind.as_pointer())
            for address, kind in zip(
                _addresses(context, builder, signature, args), [narrow] * 3 + [wide], strict=True
            )
        )
        window, places, near_shares = (builder.load(address, align=1) for address in inputs)

        def picked(indices: Any) -> Any:
            """LLVM turns this pattern into one shuffle."""
            found = narrow(None)
            for lane in map(ir.IntType(32), range(vector.BLEND_LANES)):
                byte = builder.extract_element(window, builder.extract_element(indices, lane))
                found = builder.insert_element(found, byte, lane)
            return builder.zext(found, wide)

        near = builder.mul(picked(places), near_shares)
        far = builder.mul(
            picked(builder.add(places, narrow(1))), builder.sub(wide(256), near_shares)
        )
        mixed = builder.lshr(builder.add(builder.add(near, far), wide(128)), wide(8))
        builder.store(builder.trunc(mixed, narrow), target, align=1)
        return context.get_dummy_value()

    return numba.void(out, at, a, a_at, picks, picks_at, shares, shares_at), emit


def _call(typing: Any, address: Any, arguments: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        values = [
            value
            if kind in numba.types.real_domain
            else context.cast(builder, value, kind, numba.intp)
            for value, kind in zip(unpack_tuple(builder, args[1]), arguments, strict=True)
        ]
        word = context.get_value_type(numba.intp)
        function = ir.FunctionType(word, [value.type for value in values]).as_pointer()
        result = builder.call(builder.inttoptr(args[0], function), values)
        return context.cast(builder, result, numba.intp, numba.int64)

    return numba.int64(address, arguments), emit


VECTOR_FORMS: dict[Callable[..., Any], Any] = {
    foreign.call: intrinsic(_call),
    vector.add_scaled: intrinsic(_add_scaled),
    vector.blend_pairs: intrinsic(_blend_pairs),
    vector.copy_lanes: intrinsic(_copy_lanes),
    vector.count_ones: intrinsic(_count_ones),
    vector.pack_greater: intrinsic(_pack_greater),
    vector.set_bits: intrinsic(_set_bits),
    vector.unequal_lanes: intrinsic(_unequal_lanes),
    vector.trailing_zeros: intrinsic(_trailing_zeros),
}
