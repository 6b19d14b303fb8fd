"""An array of structs of numbers, which kernels and Python both read as ``rows[i].field``."""

import operator
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from numba import types
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin

from pslib.engine.lowering import WORD, StructType
from pslib.engine.struct import IntTable, Struct, ints


class Rows(Struct):
    """Base class: ``class Points(Rows, row=Point)``."""

    table: IntTable
    capacity: int
    if TYPE_CHECKING:
        row: ClassVar[type[Struct]]

    def __init_subclass__(cls, row: type[Struct]) -> None:
        super().__init_subclass__()
        cls.row = row

    def __init__(self, capacity: int, **values: Any) -> None:
        super().__init__(table=ints(capacity, self.row.slot_count), capacity=capacity, **values)

    def fill(self, rows: Any = slice(None), **fields: Any) -> None:
        """Set whole-number fields of many rows at once."""
        for name, values in fields.items():
            self.table[rows, self.row.fields[name].slot] = values

    def __getitem__(self, index: int) -> Any:
        row, slots = object.__new__(self.row), self.table[index]
        row._ints, row._floats = slots.data, slots.view(np.float64).data
        return row


def doubled(array: np.ndarray) -> np.ndarray:
    """A copy with as many rows again, of zeros."""
    larger = np.zeros((2 * len(array), *array.shape[1:]), array.dtype)
    larger[: len(array)] = array
    return larger


@infer_global(operator.getitem)
class _RowIndexing(AbstractTemplate):
    def generic(self, arguments: Any, keywords: Any) -> Any:
        rows = arguments[0]
        if isinstance(rows, StructType) and issubclass(rows.struct, Rows):
            return StructType(rows.struct.row)(rows, types.int64)
        return None


@lower_builtin(operator.getitem, StructType, types.int64)
def _get_row(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    table = context.get_getattr(signature.args[0], "table")(
        context, builder, signature.args[0], arguments[0], "table"
    )
    slot = builder.mul(arguments[1], WORD(signature.return_type.struct.slot_count))
    return builder.gep(builder.extract_value(table, 0), [slot])
