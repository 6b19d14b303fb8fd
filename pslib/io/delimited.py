"""Split CSV, TSV and space-separated text into rows of cells."""

import csv
import io
import re

from pslib.errors import LineError
from pslib.io.numbers import Row
from pslib.io.options import ReadOptions
from pslib.io.table import Sheet

MAX_ROWS = 2_000_000
MAX_COLUMNS = 5_100  # the largest matrix, with room for labels and margins

_SAMPLE_LINES = 200
_NUMBERS_WITH_SPACES = re.compile(r"[-+.,0-9]+( +[-+.,0-9]+)+")
# Lines drawn between rows. A row of "-" for holes is not one.
_RULE = re.compile(r"(?=.*([+=]|---))[-=+|:]*[+=|:][-=+|:]*")
_WORD = re.compile(r'"((?:[^"]|"")*)"(?!\S)|(\S+)')
# The headings of axes, which NumPy and gnuplot write as a comment.
_AXES = re.compile(r"(?i)(\w+\s+)?(x\s+y(\s+z)?|lat\w*\s+l[on]\w*|l[on]\w*\s+lat\w*)")
# R's write.table quotes headings and row names, and leaves out the corner between them.
_QUOTED_HEADER = re.compile(r'\s*("[^"\n]*" *)+\n\s*"')


def check_extent(rows: int, columns: int, line: int) -> None:
    """Stop reading as soon as a table cannot be within the limits."""
    if rows > MAX_ROWS or columns > MAX_COLUMNS:
        what = f"{MAX_ROWS} rows" if rows > MAX_ROWS else f"{MAX_COLUMNS} columns"
        raise LineError(f"the table is above the limit of {what}", line)


def split_table(text: str, options: ReadOptions, suffix: str) -> Sheet:
    """Find the delimiter, unless the options or a first line such as "sep=;" give it."""
    declared = re.match(r'\s*"?sep=(.)"?[^\S\n]*(?=\n)', text, re.IGNORECASE)
    if declared:
        text = "\n" * declared[0].count("\n") + text[declared.end() :]
    signs = "".join(sign for sign in "#%" if sign != options.hole)
    delimiter = options.delimiter or (declared[1] if declared else _delimiter(text, signs, suffix))
    if delimiter == " ":
        return _split_on_spaces(text, signs)
    return _split_as_csv(text, delimiter, signs)


def _delimiter(text: str, signs: str, suffix: str) -> str:
    lines = (found[0] for found in re.finditer(r"[^\n]+", re.sub(r'"[^"]*"', '""', text)))
    sample = [line for _, line in zip(range(_SAMPLE_LINES), lines, strict=False)]
    sample = [line for line in sample if line.strip(" ") and line.lstrip(" ")[0] not in signs]
    return next((one for one in "\t;|," if _separates(one, sample, suffix)), " ")


def _separates(delimiter: str, lines: list[str], suffix: str) -> bool:
    """Whether this character is what parts the cells of these lines."""
    holding = [line for line in lines if delimiter in line]
    # A title can outnumber a very short table, but it never comes last.
    ends_the_sample = len(holding) > 1 and holding[-2:] == lines[-2:]
    if not holding or (2 * len(holding) < len(lines) and not ends_the_sample):
        return False
    if delimiter == "\t" and all(_tabs_only_pad(line) for line in holding):
        return False
    if delimiter == ";" or (delimiter, suffix) == ("\t", ".tsv"):
        return True
    # "1,5 2,5" and "1 2\t3 4" are separated by spaces.
    cells = ([cell.strip() for cell in line.split(delimiter)] for line in holding)
    return 2 * sum(any(map(_NUMBERS_WITH_SPACES.fullmatch, row)) for row in cells) < len(holding)


def _tabs_only_pad(line: str) -> bool:
    return not re.search(r"[^,;\s] *\t+ *[^,;\s]", line) and bool(re.search(r"[,;]", line))


def _split_as_csv(text: str, delimiter: str, signs: str) -> Sheet:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    rows: list[Row] = []
    comments, line = [], 1
    try:
        for raw in reader:
            check_extent(len(rows), len(raw), line)
            if raw and raw[-1].endswith("\n") and reader.line_num > line:
                raise LineError("a quotation mark is never closed", line)
            cells = [_unescaped(cell.strip()) for cell in raw]
            if cells and cells[0].startswith(tuple(signs)) and not _is_data(*cells):
                comments.append(delimiter.join(raw).strip(f"{signs}{delimiter} "))
            elif (len(cells) > 1 or any(cells)) and not _RULE.fullmatch("|".join(cells)):
                rows.append(Row(line, cells))
            line = reader.line_num + 1
    except csv.Error as error:
        raise LineError(f"this is not valid CSV: {error}", line) from None
    return Sheet(rows, delimiter, comment="\n".join(comments))


def _is_data(first: str, *others: str) -> bool:
    """An error value starts like a comment. So may a name, which a number then follows."""
    if others and re.fullmatch(r"#[A-Z/0]+[!?]|#N/A|#+", first):
        return True
    return any(re.fullmatch(r"[-+.,0-9eE]+|.|lat\w*", cell, re.IGNORECASE) for cell in others)


def _unescaped(cell: str) -> str:
    """Undo the apostrophe with which pslib and others keep a formula from running."""
    return cell[1:] if cell[:2] in ("'=", "'+", "'-", "'@") else cell


def _split_on_spaces(text: str, signs: str) -> Sheet:
    rows: list[Row] = []
    comments = []
    for line, content in enumerate(map(str.strip, io.StringIO(text)), 1):
        if re.match(f"[{signs}](?![0-9])", content):
            content = content.lstrip(f"{signs} \t")
            if not _AXES.fullmatch(content):
                comments.append(content)
                continue
        words = _WORD.findall(content) if '"' in content else [("", w) for w in content.split()]
        cells = [quoted.replace('""', '"') or bare for quoted, bare in words if bare != "|"]
        check_extent(len(rows), len(cells), line)
        if cells and not _RULE.fullmatch(content):
            rows.append(Row(line, cells))
    widths = {len(row.cells) for row in rows[1:]}
    if _QUOTED_HEADER.match(text) and widths == {len(rows[0].cells) + 1}:
        rows[0].cells.insert(0, "")
    return Sheet(rows, " ", comment="\n".join(filter(None, comments)))
