"""Teach Numba to read and write a `Struct`, through its extension API."""

import operator
from typing import Any

from llvmlite import ir
from numba import types
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    infer_getattr,
    intrinsic,
    lower_getattr_generic,
    lower_setattr_generic,
    models,
    overload,
    register_model,
)

from pslib.engine.struct import Field, Struct

WORD = ir.IntType(64)


class StructType(types.Type):
    """A pointer to the slots of one `Struct` subclass."""

    def __init__(self, struct: type[Struct]) -> None:
        self.struct = struct
        super().__init__(f"{struct.__module__}.{struct.__qualname__}")


class TableType(types.Type):
    """A pointer to rows of equal length, indexed as ``table[row]`` or ``table[row, column]``."""

    def __init__(self, element: types.Type) -> None:
        self.element = element
        super().__init__(f"table({element})")


@register_model(StructType)
class _StructModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: StructType) -> None:
        super().__init__(manager, kind, WORD.as_pointer())


@register_model(TableType)
class _TableModel(models.StructModel):
    def __init__(self, manager: Any, kind: TableType) -> None:
        members = [("start", types.CPointer(kind.element)), ("row_length", types.int64)]
        super().__init__(manager, kind, members)


def _type_of(field: Field) -> types.Type:
    if not isinstance(field.element, str):
        return StructType(field.element)
    element = getattr(types, field.element)
    return (element, types.CPointer(element), TableType(element))[field.dimensions]


def _slot(context: Any, builder: Any, struct: Any, slot: int, kind: types.Type) -> Any:
    address = builder.gep(struct, [WORD(slot)])
    return builder.bitcast(address, context.get_value_type(kind).as_pointer())


@infer_getattr
class _StructAttributes(AttributeTemplate):
    key = StructType

    def generic_resolve(self, kind: StructType, name: str) -> types.Type | None:
        field = kind.struct.fields.get(name)
        return None if field is None else _type_of(field)


@lower_getattr_generic(StructType)
def _get_field(context: Any, builder: Any, kind: StructType, struct: Any, name: str) -> Any:
    field = kind.struct.fields[name]
    value = builder.load(_slot(context, builder, struct, field.slot, _type_of(field)))
    if not isinstance(_type_of(field), types.Number):
        # Only Python replaces an array or struct, so LLVM may hoist the load out of loops.
        value.set_metadata("invariant.load", builder.module.add_metadata([]))
    return value


@lower_setattr_generic(StructType)
def _set_field(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
    field = signature.args[0].struct.fields[name]
    value = context.cast(builder, arguments[1], signature.args[1], _type_of(field))
    builder.store(value, _slot(context, builder, arguments[0], field.slot, _type_of(field)))


@intrinsic
def _row(typing_context: Any, table: TableType, row: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        start, row_length = (builder.extract_value(arguments[0], i) for i in range(2))
        return builder.gep(start, [builder.mul(arguments[1], row_length)])

    return types.CPointer(table.element)(table, types.int64), generate


@overload(operator.getitem, strict=False)
def _table_get(table: Any, index: Any) -> Any:
    if not isinstance(table, TableType):
        return None
    if isinstance(index, types.Integer):
        return lambda table, index: _row(table, index)
    return lambda table, index: _row(table, index[0])[index[1]]


@overload(operator.setitem)
def _table_set(table: Any, index: Any, value: Any) -> Any:
    def store(table: Any, index: Any, value: Any) -> None:
        _row(table, index[0])[index[1]] = value

    return store if isinstance(table, TableType) else None
