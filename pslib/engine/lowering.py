"""Teach Numba to read and write a `Struct`, through its extension API."""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core.errors import TypingError
from numba.core.typing import templates
from numba.extending import lower_builtin, models

from pslib.engine.struct import Field, annotations_of, describe, layout_of

WORD = ir.IntType(64)
CELL = types.UniTuple(types.int64, 2)
#: The functions whose compiled form is written here, and not made from their Python.
intrinsics: set[Callable[..., Any]] = set()


class StructType(types.Type):
    """A pointer to the slots of a `Struct` subclass. Numba tells types apart by their names."""

    def __init__(self, struct: Any) -> None:
        self.struct = struct
        super().__init__(f"{struct.__name__}_{layout_of(struct)}")


class TableType(types.Type):
    """A pointer to rows of equal length, indexed as ``table[row]`` or ``table[row, column]``."""

    def __init__(self, element: types.Type) -> None:
        self.element = element
        super().__init__(f"table({element})")


@extending.register_model(StructType)
class PointerModel(models.PrimitiveModel):
    """How Numba holds a value that is one pointer to words."""

    def __init__(self, manager: Any, kind: types.Type) -> None:
        super().__init__(manager, kind, WORD.as_pointer())


@extending.register_model(TableType)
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


@extending.infer_getattr
class _StructAttributes(templates.AttributeTemplate):
    key = StructType

    def generic_resolve(self, kind: StructType, name: str) -> Any:  # type: ignore[override]
        field = kind.struct.fields.get(name)
        return None if field is None else _type_of(field)


@extending.lower_getattr_generic(StructType)
def _get_field(context: Any, builder: Any, kind: StructType, struct: Any, name: str) -> Any:
    field = kind.struct.fields[name]
    value = builder.load(_slot(context, builder, struct, field.slot, _type_of(field)))
    if not isinstance(_type_of(field), types.Number):
        # Only Python replaces an array or struct, so LLVM may hoist the load out of loops.
        value.set_metadata("invariant.load", builder.module.add_metadata([]))
    return value


@extending.lower_setattr_generic(StructType)
def _set_field(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
    field = signature.args[0].struct.fields[name]
    if not isinstance(_type_of(field), types.Number):
        raise TypingError(
            f"a kernel cannot assign the field {name!r}, which is an array or a struct: "
            "change its elements, or assign it from Python"
        )
    value = context.cast(builder, arguments[1], signature.args[1], _type_of(field))
    builder.store(value, _slot(context, builder, arguments[0], field.slot, _type_of(field)))


@templates.infer_global(operator.getitem)
class _TableIndexing(templates.AbstractTemplate):
    def generic(self, arguments: Any, keywords: Any) -> Any:
        table, index = arguments
        if not isinstance(table, TableType):
            return None
        if isinstance(index, types.Integer):
            return types.CPointer(table.element)(table, types.int64)
        return table.element(table, CELL)


@templates.infer_global(operator.setitem)
class _TableAssignment(templates.AbstractTemplate):
    def generic(self, arguments: Any, keywords: Any) -> Any:
        table = arguments[0]
        return types.none(table, CELL, table.element) if isinstance(table, TableType) else None


@lower_builtin(operator.getitem, TableType, types.int64)
def _get_row(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    start, row_length = (builder.extract_value(arguments[0], i) for i in range(2))
    return builder.gep(start, [builder.mul(arguments[1], row_length)])


def _cell(builder: Any, table: Any, index: Any) -> Any:
    row, column = (builder.extract_value(index, i) for i in range(2))
    return builder.gep(_get_row(None, builder, None, (table, row)), [column])


@lower_builtin(operator.getitem, TableType, CELL)
def _get_cell(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.load(_cell(builder, *arguments))


@lower_builtin(operator.setitem, TableType, CELL, types.Number)
def _set_cell(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    builder.store(arguments[2], _cell(builder, *arguments[:2]))
    return context.get_dummy_value()


def instructions(
    function: Callable[..., Any], emit: Callable[..., Any], result: types.Type = types.int64
) -> None:
    """Compile calls to a function of integers as the code of ``emit(builder, *words)``.

    A Numba overload would compile and link a whole function for each.
    """
    intrinsics.add(function)

    @templates.infer_global(function)
    class Typing(templates.AbstractTemplate):
        def generic(self, arguments: Any, keywords: Any) -> Any:
            return result(*[types.int64] * len(arguments))

    @lower_builtin(function, types.VarArg(types.int64))
    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return emit(builder, *arguments)


def signature_of(function: Callable[..., Any]) -> Any:
    """The Numba signature that a function's annotations spell."""
    plain = {bool: types.boolean, None: types.none}
    *arguments, result = (
        plain.get(annotation) or _type_of(describe(annotation, 0))
        for annotation in annotations_of(function)
    )
    return result(*arguments)


def call_by_symbol(
    function: Callable[..., Any], expected: Any, name_of: Callable[..., str]
) -> None:
    """Compile calls to a function as calls to the C function called ``name_of(function)``."""

    class Typing(templates.ConcreteTemplate):
        key, cases = staticmethod(function), (expected,)

    templates.infer_global(function, types.Function(Typing))

    @lower_builtin(function, *expected.args)
    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        result, *parameters = map(context.get_value_type, (expected.return_type, *expected.args))
        symbol = name_of(function)
        declared = builder.module.globals.get(symbol) or ir.Function(
            builder.module, ir.FunctionType(result, parameters), symbol
        )
        return builder.call(declared, arguments)
