"""Take the table out of an .xlsx workbook."""

import io
import warnings
import zipfile
from typing import Any

from pslib.errors import InputError, LineError, option_hint, shown
from pslib.io.decoding import check_bytes
from pslib.io.delimited import MAX_COLUMNS, check_extent
from pslib.io.numbers import Row, StoredNumber, spelled
from pslib.io.table import Sheet, filled_span

# An archive of cells takes far more memory than text, and a sparse one can claim billions.
MAX_CELLS = 10_000_000


def is_workbook(data: bytes) -> bool:
    """Whether the data is a zip archive. Older spreadsheet formats are refused here."""
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        cause = "this is an old .xls or a password-protected file"
        raise InputError(f"{cause}: save it as .xlsx or CSV")
    return data.startswith(b"PK\x03\x04")


def read_sheet(data: bytes, sheet: str | int | None) -> tuple[Sheet, str]:
    """The chosen sheet, or the only one that holds a table, and its name."""
    from openpyxl import load_workbook

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            check_bytes(sum(member.file_size for member in archive.infolist()))
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # about styles, which are unused
            values = load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            formulas = load_workbook(io.BytesIO(data), read_only=True)
            candidates = _candidates(values.worksheets, sheet)
            tables = {each.title: _table(each, formulas[each.title]) for each in candidates}
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl lets its zip and XML parsers' many errors through
        cause = f"this is not a readable .xlsx workbook ({shown(str(error), 80)})"
        raise InputError(f"{cause}: save it again as .xlsx or CSV") from None
    # A cover sheet or a column of notes holds no table.
    filled = [title for title, table in tables.items() if len(table.across) > 1] or list(tables)[:1]
    if len(filled) != 1:
        example = option_hint("sheet", filled[0] if filled else 1)
        cause = f"{len(filled)} sheets hold a table ({', '.join(map(shown, filled))})"
        raise InputError(f"{cause}: choose one, as in {example}")
    return tables[filled[0]], filled[0]


def _candidates(sheets: list[Any], wanted: str | int | None) -> list[Any]:
    if wanted is None:
        return [sheet for sheet in sheets if sheet.sheet_state == "visible"]
    named = [s for s in sheets if isinstance(wanted, str) and s.title.lower() == wanted.lower()]
    numbered = [sheet for number, sheet in enumerate(sheets, 1) if str(number) == str(wanted)]
    if not named and not numbered:
        titles = ", ".join(shown(sheet.title) for sheet in sheets)
        raise InputError(f"there is no sheet {shown(wanted)}: choose from {titles}")
    return named or numbered


def _table(sheet: Any, formulas: Any) -> Sheet:
    sheet.reset_dimensions()  # the size that a file declares is often wrong
    rows: list[Row] = []
    unset, count = [], 0
    for line, stored in enumerate(sheet.iter_rows(), 1):
        cells = [_text(cell.value) for cell in stored]
        count += len(cells) + 1
        if count > MAX_CELLS:
            raise LineError(f"the sheet is above the limit of {MAX_CELLS} cells: use CSV", line)
        if any(cells):
            check_extent(line, filled_span(cells).stop, line)
        if any(cells) or line <= MAX_COLUMNS:  # formatting can add a million empty rows
            rows.append(Row(line, cells[:MAX_COLUMNS]))
            unset += [(cell.row, cell.column) for cell in stored if _is_unset(cell)]
    if unset:
        _check_no_pending_formula(formulas, set(unset))
    width = max((len(row.cells) for row in rows), default=0)
    if width * len(rows) > 3 * MAX_CELLS:
        raise LineError(f"the sheet is above the limit of {MAX_CELLS} cells: use CSV", len(rows))
    rows = [Row(line, cells + [""] * (width - len(cells))) for line, cells in rows]
    return Sheet(rows, "\t", open_ended=True)


def _is_unset(cell: Any) -> bool:
    return cell.value is None and cell.data_type == "n" and hasattr(cell, "row")


def _check_no_pending_formula(sheet: Any, unset: set[tuple[int, int]]) -> None:
    """A formula that was never calculated would otherwise pass for a hole."""
    sheet.reset_dimensions()
    for row in sheet.iter_rows(max_row=max(unset)[0]):
        for cell in row:
            if cell.data_type == "f" and (cell.row, cell.column) in unset:
                cause = f"the formula in {cell.coordinate} has no saved value"
                raise LineError(f"{cause}: open the file in a spreadsheet and save it", cell.row)


def _text(value: Any) -> str:
    if isinstance(value, float):
        return StoredNumber(spelled(value))
    return "" if value is None else str(value).strip()
