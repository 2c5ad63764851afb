"""Where in a sheet the tenors, spreads and rates stand."""

from dataclasses import dataclass, replace
from itertools import takewhile

from infocredit.market.reading.cells import PER_ONE, PER_YEAR, UNITS, Cell, ChoiceNeeded, column_letters, listed, quoted
from infocredit.market.reading.sheets import Sheet


def _vocabulary(words: str) -> list[str]:
    return words.split()


# Headings, in order of preference. Spreadsheets come in the language of whoever saved them.
_TENOR = _vocabulary(
    "tenor tenors term terms maturity maturities ttm laufzeit maturité échéance scadenza plazo vencimiento "
    "prazo looptijd horizon expiry years yrs months days year month time period"
)
_SPREAD = _vocabulary("spread spreads parspread cdsspread cds premium prämie mid quote quotes bp bps")
_RATE = _vocabulary(
    "zero zerorate riskfree rate rates rf interest yield libor ois swap zins zinssatz taux tasso tasa taxa"
)
_FIRM = _vocabulary("firm company issuer entity ticker name")
_NEVER_QUOTES = _vocabulary("hazard survival probability pd intensity coupon upfront notional volume change chg id")
_RARELY_QUOTES = _vocabulary("recovery price index no nr date year factor fx exchange rating")
_SUMMARY = _vocabulary("total sum average mean median")
_EXAMPLE = 'a header such as "tenor, spread (bp), rate (%)"'


class NoTable(ValueError):
    """The sheet holds nothing that looks like quotes."""


@dataclass(frozen=True)
class Column:
    """A heading and the cells that it names. In a table that runs across, they are a row of the file."""

    heading: Cell
    cells: list[Cell]
    place: str

    @property
    def name(self) -> str:
        return self.heading.text or self.place

    def __str__(self) -> str:
        return f"{quoted(self.heading.text)} ({self.place})" if self.heading.text else self.place

    def named(self, words: list[str]) -> bool:
        return any(word in words for word in self.heading.words)

    @property
    def numeric(self) -> bool:
        return sum(cell.numeral is not None for cell in self.cells) > len(self.cells) / 2


@dataclass(frozen=True)
class Table:
    """The columns that matter, cut to the rows that hold a quote."""

    tenors: Column
    spreads: Column
    rates: Column | None
    others: list[Column]
    skipped: list[str]
    firm: str | None


def find_table(sheet: Sheet, curve: str | None) -> Table:
    across = _runs_across(sheet.rows)
    lines = [list(line) for line in zip(*across, strict=True)] if across else sheet.rows
    header, body = _split_header(lines)
    if sheet.delimiter == ",":
        _refuse_split_numbers(header, body, bool(across))

    columns = [
        Column(heading, cells, f"row {heading.row}" if across else f"column {column_letters(heading.column)}")
        for heading, *cells in zip(header, *body, strict=True)
        if any(cell.text for cell in cells)
    ]
    tenors = _tenor_column(columns)
    others = [column for column in columns if column is not tenors]
    if not any(cell.text for cell in header) and sum(column.numeric for column in others) > 1 and curve is None:
        raise ValueError(
            f"There are more than two columns of numbers, and nothing says which is which. Add {_EXAMPLE}."
        )

    firms = _firm_column(others, tenors)
    spreads, firm = _spread_column(others, tenors, None if firms else curve)
    others.remove(spreads)
    rates = _rate_column(others)
    if rates:
        _refuse_other_tenors(tenors, others)

    keep = _lines_with_quotes(tenors, spreads, body)
    left_out = (cell for index, cell in enumerate(tenors.cells) if index not in keep)
    skipped = [f"column {column_letters(cell.column)}" if across else f"row {cell.row}" for cell in left_out]
    if firms:
        names = list(dict.fromkeys(firms.cells[index].text for index in keep))
        firm = names[_pick(names, curve, f"{firms} names several firms.")]
        keep = [index for index in keep if firms.cells[index].text == firm]

    def cut(column: Column) -> Column:
        return replace(column, cells=[column.cells[index] for index in keep])

    unused = [cut(column) for column in others if column is not rates]
    return Table(cut(tenors), cut(spreads), rates and cut(rates), unused, skipped, firm)


def _names_tenors(cell: Cell) -> bool:
    return cell.numeral is None and (cell.words == ["t"] or any(word in _TENOR for word in cell.words))


def _runs_across(rows: list[list[Cell]]) -> list[list[Cell]] | None:
    """The rows from the tenors down, if the tenors stand side by side."""
    for index, row in enumerate(rows):
        first, *rest = (cell for cell in row if cell.text)
        tenors = [cell.numeral for cell in rest if cell.numeral and cell.is_tenor]
        if len(tenors) >= 3 and (_names_tenors(first) or all(tenor.unit for tenor in tenors)):
            if any(_names_tenors(cell) for below in rows[index + 1 :] if not _is_quote(below) for cell in below[:1]):
                continue  # only a title, such as "Term structure, 23, 1, 2017"
            return [row for row in rows[index:] if any(cell.numeral for cell in row)]
        if _is_quote(row) and first.numeral:
            break
    return None


def _is_quote(line: list[Cell]) -> bool:
    return sum(cell.numeral is not None for cell in line) >= 2


def _split_header(lines: list[list[Cell]]) -> tuple[list[Cell], list[list[Cell]]]:
    """The headings, blank if there are none, and the lines below them. Titles above them are dropped."""

    def is_header(index: int) -> bool:
        line = lines[index]
        below = lines[index + 1 : index + 4]
        return sum(bool(cell.text) for cell in line) >= 2 and any(
            _names_tenors(cell) and any(row[position].is_tenor for row in below) for position, cell in enumerate(line)
        )

    start = next((index for index in range(len(lines)) if is_header(index) and not _is_quote(lines[index])), None)
    if (
        start is not None
    ):  # it may be a title, such as "Spreads by maturity, UniCredit": take the last before the quotes
        for index in takewhile(lambda index: not _is_quote(lines[index]), range(start + 1, len(lines))):
            if is_header(index) and not _is_units(lines[index]):
                start = index
    else:
        first = next((index for index, line in enumerate(lines) if _is_quote(line)), None)
        if first is None:
            raise NoTable(f"No quotes were found. Give a tenor and a spread in each row, under {_EXAMPLE}.")
        above = lines[first - 1]
        if first == 0 or sum(bool(cell.text) for cell in above) < 2 or any(cell.numeral for cell in above):
            first -= first > 0 and any(cell.is_tenor for cell in above[:1])  # a broken first quote is no title
            return [Cell(cell.row, cell.column) for cell in lines[first]], lines[first:]
        start = first - 1

    header, body = lines[start], lines[start + 1 :]
    if _is_units(body[0]):
        header = [
            replace(cell, text=f"{cell.text} {unit.text}".strip()) for cell, unit in zip(header, body[0], strict=True)
        ]
        body = body[1:]
    return header, body


def _is_units(line: list[Cell]) -> bool:
    words = [word for cell in line for word in cell.words]
    return (
        bool(words) and all(word in UNITS or word == "in" for word in words) and not any(cell.numeral for cell in line)
    )


def _refuse_split_numbers(header: list[Cell], body: list[list[Cell]], across: bool) -> None:
    """Between commas, an unquoted 6,405 falls into two cells, and the row grows longer than the header."""
    last = max((position for position, cell in enumerate(header) if cell.text), default=len(header))
    for line in body:
        beyond = [cell for cell in line[last + 1 :] if cell.text]
        if across and not any(cell.is_tenor for cell in line[:1]):
            beyond = [cell for cell in line if cell.numeral]
        if beyond and any(cell.numeral for cell in line) and (beyond[0].numeral or line[last].numeral):
            raise ValueError(
                f"Row {beyond[0].row} has more cells than the header. If a number holds a comma, put it in "
                "quotation marks or separate the columns with semicolons; otherwise give every column a heading."
            )


def _lines_with_quotes(tenors: Column, spreads: Column, body: list[list[Cell]]) -> list[int]:
    """All but remarks, totals and a header repeated on a new page. A mistyped quote is kept, to be refused by name."""
    numbered = [index for index, cell in enumerate(tenors.cells) if cell.numeral]
    keep: list[int] = []
    for index, (tenor, spread) in enumerate(zip(tenors.cells, spreads.cells, strict=True)):
        among_quotes = numbered[0] < index < numbered[-1]
        if body[index][0].text.startswith("# ") or any(word in _SUMMARY for word in tenor.words):
            continue
        if among_quotes and _names_tenors(tenor) and tenor.words == tenors.heading.words:
            if spread.text != spreads.heading.text or index - 1 not in keep:
                raise ValueError(f"A second table starts in {tenor.place}. Keep one table in the file.")
        elif tenor.numeral or spread.numeral or (spread.text and (among_quotes or tenor.text[:1].isdigit())):
            keep.append(index)
    return keep


def _refuse_other_tenors(tenors: Column, others: list[Column]) -> None:
    """A table of rates beside the spreads may have tenors of its own."""
    for column in others:
        twin = tenors.heading.text and column.heading.words == tenors.heading.words and column.numeric
        if twin and [cell.numeral for cell in column.cells] != [cell.numeral for cell in tenors.cells]:
            raise ValueError(f"The tenors in {tenors} and {column} differ. Give the rates at the spreads' tenors.")


def _tenor_column(columns: list[Column]) -> Column:
    candidates = [column for column in columns if any(cell.is_tenor for cell in column.cells)]
    if not candidates:
        raise NoTable("No tenors were found. Write them as 6M, 1Y or 0.5, not as dates.")

    def preference(column: Column) -> tuple[bool, int, bool, bool]:
        rank = min((_TENOR.index(word) for word in column.heading.words if word in _TENOR), default=len(_TENOR))
        with_units = any(cell.numeral and cell.numeral.unit in PER_YEAR for cell in column.cells)
        return (
            not (_names_tenors(column.heading) or with_units),
            rank,
            not column.numeric,
            column.named(_SPREAD + _RATE),
        )

    tenors = min(candidates, key=preference)
    if preference(tenors)[0] and (dated := [column for column in columns if _names_tenors(column.heading)]):
        cell = dated[0].cells[0]
        raise ValueError(
            f"The tenor in {cell.place} is {quoted(cell.text)}. Write tenors as 6M, 1Y or 0.5, not as dates."
        )
    return tenors


def _firm_column(columns: list[Column], tenors: Column) -> Column | None:
    """The column that tells firms apart, where their curves stand one below another."""
    for column in columns:
        names = [cell.text for cell, tenor in zip(column.cells, tenors.cells, strict=True) if tenor.is_tenor]
        if column.named(_FIRM) and all(names) and 1 < len(set(names)) <= len(names) / 2:
            return column
    return None


def _spread_column(columns: list[Column], tenors: Column, curve: str | None) -> tuple[Column, str | None]:
    """The spreads, and their heading if it seems to name a firm."""
    possible = [column for column in columns if not _holds_something_else(column) and not _holds_rates(column)]
    named = [column for column in possible if column.named(_SPREAD) or column.heading.words == ["s"]]
    numeric = [column for column in possible if column.numeric and (column.heading.text or not tenors.heading.text)]
    candidates = [column for column in named if column.numeric] or named or numeric
    if curve is not None:
        candidates = numeric
    elif len(candidates) > 1:
        plain = [column for column in candidates if set(column.heading.words) <= {*_SPREAD, *UNITS, "par", "in"}]
        candidates = [column for column in plain if column.named(["mid"])] or plain or candidates
    if not candidates:
        raise NoTable(f"No spreads were found beside the tenors in {tenors}. Give the table {_EXAMPLE}.")
    spreads = candidates[_pick([column.name for column in candidates], curve, "Several columns could be the spreads.")]
    return spreads, spreads.name if curve is not None and spreads.heading.text else None


def _holds_something_else(column: Column) -> bool:
    return column.named(_NEVER_QUOTES) or (column.named(_RARELY_QUOTES) and not column.named(_SPREAD))


def _holds_rates(column: Column) -> bool:
    if _holds_something_else(column) or column.named(["spread", "spreads", "cds", "premium", "default"]):
        return False
    return column.named(_RATE) or column.heading.words[:1] == ["r"] or {"risk", "free"} <= set(column.heading.words)


def _rate_column(columns: list[Column]) -> Column | None:
    candidates = [column for column in columns if _holds_rates(column) and any(cell.numeral for cell in column.cells)]
    if len(candidates) > 1:
        plain = [column for column in candidates if set(column.heading.words) <= {"rate", "rates", "in", *PER_ONE}]
        candidates = [column for column in candidates if column.named(["zero", "free"])] or plain or candidates
    if len(candidates) > 1:
        names = listed([column.name for column in candidates])
        raise ValueError(f'{names} could each be the zero rates. Keep one of them, or call it "zero rate".')
    return candidates[0] if candidates else None


def _pick(names: list[str], curve: str | None, reason: str) -> int:
    if curve is None and len(names) == 1:
        return 0
    if curve is None:
        if len(set(names)) < len(names):
            raise ValueError(f"{reason} Two have the same heading: rename or delete one.")
        raise ChoiceNeeded(reason, "curve", names)
    wanted = curve.strip().casefold()
    found = [index for index, name in enumerate(names) if name.casefold() == wanted]
    found = found or [index for index, name in enumerate(names) if wanted in name.casefold()]
    if len(found) != 1:
        raise ChoiceNeeded(f"No single curve is called {quoted(curve)}.", "curve", names)
    return found[0]
