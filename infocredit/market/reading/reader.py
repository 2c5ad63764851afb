"""`read_quotes`, and its account of how it read a file."""

import os
from pathlib import Path
from typing import IO, Any

from infocredit.market.quotes import MAX_QUOTES, MIN_QUOTES, Quotes
from infocredit.market.reading.cells import PER_ONE, UNITS, listed, printable
from infocredit.market.reading.layout import NoTable, find_table
from infocredit.market.reading.sheets import MAX_BYTES, Sheet, read_sheets
from infocredit.market.reading.values import TableValues


def read_quotes(
    path: str | os.PathLike[str] | IO[Any],
    unit: str | None = None,
    *,
    curve: str | None = None,
    decimal: str | None = None,
) -> Quotes:
    """Read a CDS curve from a CSV, TSV or xlsx file of at most 1 MB.

    The file needs tenors (0.5, 6M, 10 yr) and spreads, and may have zero rates. Printing the result shows the numbers
    and how the file was read. Where it can be read in two ways, a `ValueError` says which argument settles the matter.

    Parameters
    ----------
    path
        The file's path, or the file itself, opened.
    unit
        "bp", "%" or "decimal", for spreads whose unit the file does not state. Without it, spreads that are all under
        0.1 are decimals, and any of 100 or more means bp.
    curve
        The heading or firm to read, in a file with several curves.
    decimal
        The decimal mark, "." or ",", where no number in the file shows it.
    """
    if unit is not None:
        if not isinstance(unit, str) or UNITS.get(unit.strip().lower()) not in PER_ONE:
            raise ValueError(f"unit must be {listed(list(PER_ONE), 'or')}, got {unit!r}")
        unit = UNITS[unit.strip().lower()]
    if decimal not in (None, ".", ","):
        raise ValueError(f'decimal must be "." or ",", got {decimal!r}')
    if not isinstance(curve, str | None):
        raise TypeError(f"curve must be the text of a heading or a firm's name, got {curve!r}")

    name, content = _load(path)
    sheets = read_sheets(content)
    failures: list[ValueError] = []
    for sheet in sheets:
        try:
            return _read_sheet(sheet, len(sheets), printable(name, 120), unit, curve, decimal)
        except ValueError as error:
            if len(sheets) > 1 and type(error) is ValueError:
                error.args = (f"In {sheet.description}: {error}",)
            if not isinstance(error, NoTable) and _mentions_spreads(sheet):
                raise  # these are the quotes: passing on to another sheet would hide the mistake
            failures.append(error)
    raise min(failures, key=lambda error: isinstance(error, NoTable))


def _mentions_spreads(sheet: Sheet) -> bool:
    headings = ({word for cell in row for word in cell.words} for row in sheet.rows)
    return any(words & {"tenor", "maturity", "term"} and words & {"spread", "spreads"} for words in headings)


def _load(path: str | os.PathLike[str] | IO[Any]) -> tuple[str, bytes]:
    """The file's name and content. One byte past the limit is enough to refuse it."""
    if isinstance(path, str | os.PathLike):
        with Path(path).expanduser().open("rb") as file:
            return Path(path).name, file.read(MAX_BYTES + 1)
    if not hasattr(path, "read"):
        raise TypeError(f"path must be a file's path or an open file, got {type(path).__name__}")
    content = path.read(MAX_BYTES + 1)
    return os.path.basename(str(getattr(path, "name", ""))), content.encode() if isinstance(content, str) else content


def _read_sheet(
    sheet: Sheet, sheets: int, name: str, unit: str | None, curve: str | None, decimal: str | None
) -> Quotes:
    if sheet.refusal:
        raise ValueError(sheet.refusal)
    table = find_table(sheet, curve)
    count = len(table.tenors.cells)
    if count > MAX_QUOTES:
        raise ValueError(f"There are {count} quotes, over the limit of {MAX_QUOTES}. Keep one firm on one day.")
    if count < MIN_QUOTES:
        raise ValueError(f"Too few quotes: the file has {count}, and at least {MIN_QUOTES} are needed.")

    values = TableValues(table, decimal, comma_separated=sheet.delimiter == ",")
    tenors, spreads = values.tenors(), values.spreads(unit)
    rates = table.rates and values.rates(table.rates)

    account = [
        f"Read {count} quotes from {sheet.description}" + (f", which has {sheets} sheets." if sheets > 1 else "."),
        f"Tenors: {table.tenors}, {tenors.explanation}.",
        f"Spreads: {table.spreads}, {spreads.explanation}.",
        f"Rates: {table.rates}, {rates.explanation}." if rates else "Rates: none found, so 0 is used.",
        *values.notes,
    ]
    if table.others:
        account.append(f"Not used: {listed([column.name for column in table.others])}.")
    if table.skipped:
        more = f" and {len(table.skipped) - 8} more" if len(table.skipped) > 8 else ""
        account.append(f"Skipped, as holding no quote: {', '.join(table.skipped[:8])}{more}.")
    if table.firm:
        name = f"{printable(table.firm)} in {name}" if name else printable(table.firm)
    return Quotes(
        tenors.numbers, spreads.numbers, rates.numbers if rates else None, name=name, source="\n".join(account)
    )
