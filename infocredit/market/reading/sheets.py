"""Bytes to rows of cells: encodings, delimiters and workbooks."""

import codecs
import csv
import io
import math
import re
import warnings
import zipfile
from dataclasses import dataclass
from decimal import Decimal
from itertools import islice
from typing import Any

from infocredit.market.reading.cells import UNITS, Cell, Numeral, parse_numeral, printable, quoted

MAX_BYTES = 1024 * 1024
MAX_UNPACKED_BYTES = 5 * MAX_BYTES
MAX_ROWS = 2000
MAX_COLUMNS = 256
MAX_CELLS = 50_000
_MAX_VISITED = 2_000_000

# A comma comes last, because it also turns up inside the numbers of files that use the others.
_DELIMITERS = {"\t": "tab", ";": "semicolon", "|": "bar", ",": "comma"}
_MARKED_ENCODINGS = {
    codecs.BOM_UTF32_LE: "UTF-32",
    codecs.BOM_UTF32_BE: "UTF-32",
    codecs.BOM_UTF16_LE: "UTF-16",
    codecs.BOM_UTF16_BE: "UTF-16",
}
_INVISIBLE = str.maketrans("", "", "\ufeff\u200b\u200e\u200f\u2060\x1a")
_CONTROL = re.compile("[\0-\b\x0e-\x19]")
_SAVE_AS = "Save it as CSV or xlsx."


@dataclass(frozen=True)
class Sheet:
    """The rows that hold something, all of one length, and a description of where they were found."""

    rows: list[list[Cell]]
    description: str
    delimiter: str | None = None
    refusal: str = ""  # why it was left unread, which matters only if no other sheet has quotes


def read_sheets(content: bytes) -> list[Sheet]:
    """The tables in a file, whose content decides its format: a name's ending is often wrong."""
    if len(content) > MAX_BYTES:
        raise ValueError("The file is over the limit of 1 MB. Keep only the tenors, spreads and rates.")
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise ValueError(f"This is an old .xls workbook, or one with a password. {_SAVE_AS}")
    sheets = _workbook_sheets(content) if content.startswith(b"PK\x03\x04") else [_text_sheet(content)]
    sheets = [sheet for sheet in sheets if sheet.rows or sheet.refusal]
    if not sheets:
        raise ValueError("The file is empty.")
    return sheets


def _decode(content: bytes) -> tuple[str, str]:
    encodings = [name for mark, name in _MARKED_ENCODINGS.items() if content.startswith(mark)][:1]
    if not encodings and content.count(0) > len(content) / 4:  # UTF-16 pads every digit with a zero byte
        encodings = ["UTF-16-LE" if content[1::2].count(0) > content[::2].count(0) else "UTF-16-BE"]
    for encoding in encodings or ["UTF-8", "Windows-1252", "Latin-1"]:
        try:
            text = content.decode(encoding).rstrip("\0")
        except UnicodeDecodeError:
            continue
        if len(_CONTROL.findall(text)) <= len(text) / 50 and not text.startswith("%PDF"):
            return text.translate(_INVISIBLE), encoding
    raise ValueError(f"This is neither a text file nor an xlsx workbook. {_SAVE_AS}")


def _text_sheet(content: bytes) -> Sheet:
    text, encoding = _decode(content)
    lines = re.split(r"\r*\n|\r", text)
    sample = [line[:2000] for line in islice(filter(re.compile("[0-9]").search, lines), 100)]
    scores = {delimiter: sum(_holds_numbers(line, delimiter) for line in sample) for delimiter in _DELIMITERS}
    best = max(scores.values())
    if best:
        delimiter = next(delimiter for delimiter, score in scores.items() if score > best / 2)
    else:
        delimiter = max(reversed(_DELIMITERS), key=text.count)

    rows = _Rows()
    for number, record in enumerate(_records(lines, delimiter), start=1):
        if "".join(record).strip():
            rows.add([Cell(number, column, field.strip()) for column, field in enumerate(record[: MAX_COLUMNS + 1])])
    return Sheet(rows.padded(), f"{_DELIMITERS[delimiter]}-separated text in {encoding}", delimiter)


def _fields(line: str, delimiter: str) -> list[str]:
    try:
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        raise ValueError(f"A cell is over the limit of {csv.field_size_limit():,} characters.") from None


def _holds_numbers(line: str, delimiter: str) -> bool:
    return sum(parse_numeral(field.strip()) is not None for field in _fields(line, delimiter)) >= 2


def _records(lines: list[str], delimiter: str) -> list[list[str]]:
    """A quoted cell may span lines, but a stray quotation mark must not swallow the quotes below it."""
    try:
        reader = csv.reader((line + "\n" for line in lines), delimiter=delimiter, skipinitialspace=True, strict=True)
        records = list(reader)
        swallowed = (line for record in records for field in record for line in field.split("\n")[1:])
        if len(records) == len(lines) or not any(_holds_numbers(line, delimiter) for line in swallowed):
            return records
    except csv.Error:
        pass
    return [_fields(line, delimiter) if line else [] for line in lines]


def _workbook_sheets(content: bytes) -> list[Sheet]:
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
                raise _TooLarge("The workbook unpacks to more than the limit of 5 MB.")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which hold no quotes
            workbook = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
            return [_worksheet(sheet) for sheet in workbook.worksheets if sheet.sheet_state == "visible"]
    except _TooLarge:
        raise
    except Exception as error:  # zipfile, the XML parser and openpyxl each have their own ways to fail
        raise ValueError(
            f"This is not an xlsx workbook, or it is damaged ({printable(str(error))}). {_SAVE_AS}"
        ) from error


def _worksheet(sheet: Any) -> Sheet:
    sheet.reset_dimensions()  # some programs record a wrong size, which would cut the table short
    rows, description, visited = _Rows(), f"sheet {quoted(sheet.title)} of an xlsx workbook", 0
    try:
        for number, row in enumerate(sheet.iter_rows(), start=1):
            if (visited := visited + len(row) + 1) > _MAX_VISITED:
                raise _TooLarge(f"The sheet is over the limit of {_MAX_VISITED:,} cells, counting empty ones.")
            if filled := [column for column, cell in enumerate(row) if cell.value is not None]:
                rows.add([_workbook_cell(number, column, row[column]) for column in range(filled[-1] + 1)])
    except _TooLarge as error:
        return Sheet([], description, refusal=str(error))
    return Sheet(rows.padded(), description)


def _workbook_cell(row: int, column: int, cell: Any) -> Cell:
    """A number's format may hold its unit: 0.0063 shown as 0.63%, or 63 shown as 63 bp."""
    value = cell.value
    if type(value) not in (int, float) or not math.isfinite(value):
        return Cell(row, column, "" if value is None else str(value).translate(_INVISIBLE).strip())
    number = Decimal(f"{value:.15g}")
    style = re.sub(r"\[[^]]*]|[_*].", "", cell.number_format or "").split(";")[0]
    literal = re.compile(r'"([^"]*)"|\\(.)')
    unit = UNITS.get("".join(map("".join, literal.findall(style))).replace(" ", "").lower())
    if "%" in literal.sub("", style):
        number, unit = number * 100, "%"
    shown = f"{float(number):g} {unit or ''}".strip()
    return Cell(row, column, shown, Numeral({".": number, ",": number}, unit))


class _TooLarge(ValueError):
    def __init__(self, reason: str) -> None:
        super().__init__(f"{reason} Copy the quotes to a file of their own.")


class _Rows:
    """Collects rows, and stops as soon as they are far more than any table of quotes."""

    def __init__(self) -> None:
        self.rows: list[list[Cell]] = []
        self.width = 0

    def add(self, row: list[Cell]) -> None:
        if not any(cell.text for cell in row):
            return
        self.rows.append(row)
        self.width = max(self.width, len(row))
        if self.width > MAX_COLUMNS:
            raise _TooLarge(f"Row {row[0].row} is over the limit of {MAX_COLUMNS} columns.")
        if len(self.rows) > MAX_ROWS or len(self.rows) * self.width > MAX_CELLS:
            raise _TooLarge(f"The table is over the limit of {MAX_ROWS:,} rows or {MAX_CELLS:,} cells.")

    def padded(self) -> list[list[Cell]]:
        return [row + [Cell(row[0].row, column) for column in range(len(row), self.width)] for row in self.rows]
