"""Loads, stores and butterflies for a Walsh-Hadamard transform of eight frames at once.

A *table* is a flat float32 or float64 array of *entries*. An entry is a vector of `WIDTH` lanes,
one for each frame. A *bundle* is one wide vector that holds several entries end to end, so that
operators and lane-by-lane functions act on all of them at once, in registers:

    table     e0 e1 e2 e3 e4 e5 e6 e7        load_bundle(table, 1, 2, radix)
                 |     |     |     |
    bundle       e1    e3    e5    e7        for a radix of length 4

The number of entries in a bundle must be known while compiling. So it is passed as a *radix*: any
tuple of that length, since the length of a tuple is a part of its Numba type.
"""

from llvmlite import ir
from numba import types
from numba.core.base import BaseContext
from numba.core.typing import Context, Signature
from numba.extending import intrinsic

from .vector import Builder, Intrinsic, Values, Vector, pointer, shuffle, vector_load

#: The lanes of an entry. Eight float32 fill one register of AVX2.
WIDTH = 8
_LONG = ir.IntType(64)


def _bundle_type(table: types.Array, entries: int = 1) -> Vector:
    """Return the type of a bundle of this many entries of a table."""
    return Vector(table.dtype, WIDTH * entries)


def _strided_addresses(
    builder: Builder, start: ir.Value, first: ir.Value, step: ir.Value, count: int
) -> list[ir.Value]:
    """Return the addresses of `count` elements after `start`: first, first + step, and so on."""
    start = builder.gep(start, [first])
    return [builder.gep(start, [builder.mul(step, _LONG(i))]) for i in range(count)]


@intrinsic
def load_entry(_: Context, table: types.Array, index: types.Integer) -> Intrinsic:
    """Return entry number `index` of a table. `operations.store` writes one."""
    return vector_load(table, _bundle_type(table))


@intrinsic
def load_bundle(
    _: Context, table: types.Array, first: types.Integer, step: types.Integer, radix: types.UniTuple
) -> Intrinsic:
    """Return the bundle of the `len(radix)` entries first, first + step, and so on."""

    def generate(context: BaseContext, builder: Builder, _: Signature, values: Values) -> ir.Value:
        start = pointer(context, builder, table, values[0], _bundle_type(table).llvm)
        addresses = _strided_addresses(builder, start, values[1], values[2], len(radix))
        return concatenate_vectors(
            builder, [builder.load(address, align=1) for address in addresses]
        )

    bundle = _bundle_type(table, len(radix))
    return bundle(table, types.int64, types.int64, radix), generate


@intrinsic
def store_bundle(
    _: Context, table: types.Array, first: types.Integer, step: types.Integer, bundle: Vector
) -> Intrinsic:
    """Write the entries of a bundle to the positions first, first + step, and so on."""

    def generate(context: BaseContext, builder: Builder, _: Signature, values: Values) -> None:
        start = pointer(context, builder, table, values[0], _bundle_type(table).llvm)
        entries = split_vector(builder, values[3], WIDTH)
        addresses = _strided_addresses(builder, start, values[1], values[2], len(entries))
        for entry, address in zip(entries, addresses, strict=True):
            builder.store(entry, address, align=1)

    return types.void(table, types.int64, types.int64, bundle), generate


def _indirect_addresses(
    context: BaseContext, builder: Builder, signature: Signature, values: Values, count: int
) -> list[ir.Value]:
    """Return the addresses of `count` entries, for the arguments `table, offsets, first, step`."""
    entry = _bundle_type(signature.args[0]).llvm
    floats = pointer(context, builder, signature.args[0], values[0], entry.element)
    offsets = pointer(context, builder, signature.args[1], values[1], ir.IntType(16))
    offset_addresses = _strided_addresses(builder, offsets, values[2], values[3], count)
    chosen = [builder.load(address) for address in offset_addresses]
    addresses = [builder.gep(floats, [builder.zext(offset, _LONG)]) for offset in chosen]
    return [builder.bitcast(address, entry.as_pointer()) for address in addresses]


@intrinsic
def gather_bundle(
    _: Context,
    table: types.Array,
    offsets: types.Array,
    first: types.Integer,
    step: types.Integer,
    radix: types.UniTuple,
) -> Intrinsic:
    """Load a bundle as `load_bundle` does, from a permuted table.

    Entry i of the permuted table begins at `table[offsets[i]]`. The offsets are uint16.
    """

    def generate(
        context: BaseContext, builder: Builder, signature: Signature, values: Values
    ) -> ir.Value:
        addresses = _indirect_addresses(context, builder, signature, values, len(radix))
        return concatenate_vectors(
            builder, [builder.load(address, align=1) for address in addresses]
        )

    bundle = _bundle_type(table, len(radix))
    return bundle(table, offsets, types.int64, types.int64, radix), generate


@intrinsic
def scatter_bundle(
    _: Context,
    table: types.Array,
    offsets: types.Array,
    first: types.Integer,
    step: types.Integer,
    bundle: Vector,
) -> Intrinsic:
    """Write a bundle to the entries from which `gather_bundle` would read it."""

    def generate(
        context: BaseContext, builder: Builder, signature: Signature, values: Values
    ) -> None:
        entries = split_vector(builder, values[4], WIDTH)
        addresses = _indirect_addresses(context, builder, signature, values, len(entries))
        for entry, address in zip(entries, addresses, strict=True):
            builder.store(entry, address, align=1)

    return types.void(table, offsets, types.int64, types.int64, bundle), generate


@intrinsic
def repeated(_: Context, entry: Vector, radix: types.UniTuple) -> Intrinsic:
    """Return a bundle of `len(radix)` copies of an entry."""

    def generate(context: BaseContext, builder: Builder, _: Signature, values: Values) -> ir.Value:
        return concatenate_vectors(builder, [values[0]] * len(radix))

    return Vector(entry.dtype, WIDTH * len(radix))(entry, radix), generate


@intrinsic
def first_entry(_: Context, bundle: Vector) -> Intrinsic:
    """Return the first entry of a bundle."""

    def generate(context: BaseContext, builder: Builder, _: Signature, values: Values) -> ir.Value:
        return split_vector(builder, values[0], WIDTH)[0]

    return Vector(bundle.dtype, WIDTH)(bundle), generate


@intrinsic
def butterflies(_: Context, bundle: Vector) -> Intrinsic:
    """Return the Walsh-Hadamard transform across a bundle's entries, separately for each lane."""

    def generate(context: BaseContext, builder: Builder, _: Signature, values: Values) -> ir.Value:
        return emit_butterflies(builder, split_vector(builder, values[0], WIDTH))

    return bundle(bundle), generate


def emit_butterflies(builder: Builder, entries: list[ir.Value]) -> ir.Value:
    """Emit the fast Walsh-Hadamard transform of a list of vectors, and concatenate the results.

    For each bit of the index, from the lowest, two entries a and b whose indices differ only in
    that bit become a + b and a - b. The result is not normalised.
    """
    if len(entries) == 1:
        return entries[0]
    half = len(entries) // 2
    a = emit_butterflies(builder, entries[:half])
    b = emit_butterflies(builder, entries[half:])
    return concatenate_vectors(builder, [builder.fadd(a, b), builder.fsub(a, b)])


def split_vector(builder: Builder, value: ir.Value, lanes: int) -> list[ir.Value]:
    """Split a vector into consecutive vectors of this many lanes."""
    firsts = range(0, value.type.count, lanes)
    return [shuffle(builder, value, value, range(first, first + lanes)) for first in firsts]


def concatenate_vectors(builder: Builder, parts: list[ir.Value]) -> ir.Value:
    """Join vectors of one type end to end. Their number must be a power of two."""
    while len(parts) > 1:
        pairs = zip(parts[::2], parts[1::2], strict=True)
        parts = [shuffle(builder, a, b, range(2 * a.type.count)) for a, b in pairs]
    return parts[0]
