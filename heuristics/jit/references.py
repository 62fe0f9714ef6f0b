"""Passing a named tuple between compiled functions as one pointer.

Numba passes a tuple of twenty arrays as two hundred arguments, which is slow to run and slower to compile.
A reference reads like its tuple. It lives on the stack of the kernel that makes it, so it must not leave that
kernel. A field that is None reads as the constant False, so the code that it guards is compiled away.
"""

import zlib
from typing import TYPE_CHECKING, Any, TypeVar

from llvmlite import ir
from numba.core import cgutils, types
from numba.core.imputils import lower_getattr_generic
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import intrinsic, models, register_model

MOST_IN_A_ROW = 8
Fields = TypeVar("Fields")


class _Reference(types.Type):
    def __init__(self, target: Any) -> None:
        self.target = target
        # Compiled symbols are named after this, so it must be short and differ between types.
        super().__init__(f"&{target.instance_class.__name__}{zlib.crc32(str(target).encode()):x}")

    @property
    def key(self) -> Any:
        return self.target

    def field(self, name: str) -> Any:
        return self.target[self.target.fields.index(name)]


@register_model(_Reference)
class _Pointer(models.PrimitiveModel):
    def __init__(self, manager: Any, reference: _Reference) -> None:
        super().__init__(manager, reference, manager.lookup(reference.target).get_value_type().as_pointer())


@infer_getattr
class _FieldTypes(AttributeTemplate):
    key = _Reference

    def generic_resolve(self, reference: _Reference, name: str) -> Any:
        found = reference.field(name) if name in reference.target.fields else None
        if isinstance(found, types.BaseNamedTuple):
            return _Reference(found)
        return types.boolean if found is types.none else found


@lower_getattr_generic(_Reference)
def _read_field(context: Any, builder: Any, reference: _Reference, pointer: Any, name: str) -> Any:
    if reference.field(name) is types.none:
        return cgutils.false_bit
    address = cgutils.gep_inbounds(builder, pointer, 0, reference.target.fields.index(name))
    return address if isinstance(reference.field(name), types.BaseNamedTuple) else _constant(builder, address)


def _constant(builder: Any, address: Any) -> Any:
    """A load that the optimiser may keep in a register, though arrays are written to in between."""
    kind: Any = address.type.pointee
    if not isinstance(kind, ir.Aggregate):
        value = builder.load(address)
        value.set_metadata("invariant.load", builder.module.add_metadata([]))
        return value
    value = ir.Constant(kind, ir.Undefined)
    for index in range(len(address.type.pointee.elements)):
        part = _constant(builder, cgutils.gep_inbounds(builder, address, 0, index))
        value = builder.insert_value(value, part, index)
    return value


if TYPE_CHECKING:

    def by_reference(fields: Fields) -> Fields: ...
    def nth(first: Fields, index: int) -> Fields: ...
    def overwrite(reference: Fields, fields: Fields) -> None: ...

else:

    @intrinsic
    def by_reference(_: Any, fields: Any) -> Any:
        """A reference to a copy of the tuple, with room after it for more of its kind."""

        def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
            pointer = cgutils.alloca_once(builder, context.get_value_type(fields), size=MOST_IN_A_ROW)
            builder.store(arguments[0], pointer)
            # An empty instruction hides where the pointer comes from, so that no load moves above the store.
            same = ir.FunctionType(pointer.type, [pointer.type])
            return builder.asm(same, "", "=r,0,~{memory}", [pointer], side_effect=True)

        return _Reference(fields)(fields), generate

    @intrinsic
    def nth(_: Any, first: Any, index: Any) -> Any:
        return first(first, types.intp), lambda context, builder, _, given: builder.gep(given[0], [given[1]])

    @intrinsic
    def overwrite(_: Any, reference: Any, fields: Any) -> Any:
        def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
            builder.store(arguments[1], arguments[0])
            return context.get_dummy_value()

        return types.none(reference, reference.target), generate
