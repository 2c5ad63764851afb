"""Columns of cells to numbers: the decimal mark, the units and the limits."""

from dataclasses import dataclass
from decimal import Decimal

from infocredit.market.quotes import BASIS_POINT, MAX_RATE, MAX_SPREAD, MAX_TENOR
from infocredit.market.reading.cells import PER_ONE, PER_YEAR, Cell, ChoiceNeeded, Numeral, quoted
from infocredit.market.reading.layout import Column, Table

_OTHER_MARK = {".": ",", ",": "."}
_UNIT_NAMES = {"decimal": "decimals"}


@dataclass(frozen=True)
class Values:
    """A column's numbers in years or decimals, and a phrase that says which unit they were taken in, and why."""

    numbers: list[float]
    explanation: str


class TableValues:
    """Reads the three columns of a table. `notes` gathers what it had to decide about commas and points."""

    def __init__(self, table: Table, decimal: str | None, comma_separated: bool) -> None:
        self.table, self.decimal, self.comma_separated = table, decimal, comma_separated
        self.notes: list[str] = []

    def tenors(self) -> Values:
        column = self.table.tenors
        written = self._written(column, "tenor", PER_YEAR, "0.5, 6M or 1Y", may_reach_thousands=False)
        default = column.heading.unit_among(PER_YEAR) or "years"
        years = [float(number / PER_YEAR[unit or default]) for number, unit in written]
        seen: dict[float, Cell] = {}
        for cell, tenor in zip(column.cells, years, strict=True):
            if not 0 < tenor <= MAX_TENOR:
                raise _refusal("tenor", cell, f"It must be above 0 and at most {MAX_TENOR:g} years.")
            earlier = seen.setdefault(round(tenor, 6), cell)
            if earlier is not cell:
                raise _refusal("tenor", cell, f"That is a duplicate of {quoted(earlier.text)} in {earlier.place}.")
        return Values(years, "in " + " and ".join(dict.fromkeys(unit or default for _, unit in written)))

    def spreads(self, unit: str | None) -> Values:
        column = self.table.spreads
        in_bp = (unit or column.heading.unit_among(PER_ONE) or "bp") == "bp"
        written = self._written(column, "spread", PER_ONE, "63, 63 bp or 0.63%", may_reach_thousands=in_bp)
        for cell, (number, _) in zip(column.cells, written, strict=True):
            if number < 0:
                raise _refusal("spread", cell, "A spread cannot be negative.")

        stated = _stated_unit(column, written, "spread", unit)
        largest = max(number for number, _ in written)
        if stated is None and largest < Decimal("0.1"):
            stated = "decimal", "since all are under 0.1"
        elif stated is None and largest >= 100:
            stated = "bp", "since some are 100 or more"
        elif stated is None:
            reason = f"The spreads in {column} have no unit, and their size (up to {largest:f}) does not settle it."
            raise ChoiceNeeded(reason, "unit", list(PER_ONE))
        return _scaled(column, written, "spread", stated, MAX_SPREAD, f"{MAX_SPREAD / BASIS_POINT:,.0f} bp")

    def rates(self, column: Column) -> Values:
        in_bp = column.heading.unit_among(PER_ONE) == "bp"
        written = self._written(column, "rate", PER_ONE, "1.5% or 0.015", may_reach_thousands=in_bp)
        stated = _stated_unit(column, written, "rate", None)
        if stated is None and all(abs(number) < Decimal("0.1") for number, _ in written):
            stated = "decimal", "since all are under 0.1"
        return _scaled(
            column, written, "rate", stated or ("%", "since some are 0.1 or more"), MAX_RATE, f"{MAX_RATE:.0%}"
        )

    def _written(
        self, column: Column, what: str, units: dict[str, int], examples: str, may_reach_thousands: bool
    ) -> list[tuple[Decimal, str | None]]:
        """Each cell's number, with the unit written in that cell."""
        written = []
        for cell in column.cells:
            numeral = cell.numeral
            if not cell.text:
                raise ValueError(
                    f"The {what} in {cell.place} is missing. Fill it in or delete that quote. "
                    "(A formula has no value until a spreadsheet program has saved it.)"
                )
            if numeral is None or (numeral.unit and numeral.unit not in units):
                raise _refusal(what, cell, f"Write it like {examples}.")
            if self.decimal and self.decimal not in numeral.values:
                raise _refusal(what, cell, f"That is no number if the decimal mark is {quoted(self.decimal)}.")
            if numeral.ambiguous:
                thousands = numeral.unit in ("bp", "days") or (may_reach_thousands and numeral.unit is None)
                thousands = thousands or column.heading.unit_among(PER_YEAR) == "days"
                written.append((self._resolve(cell, numeral, column, thousands), numeral.unit))
            else:
                written.append((next(iter(numeral.values.values())), numeral.unit))
        return written

    def _resolve(self, cell: Cell, numeral: Numeral, column: Column, may_be_thousands: bool) -> Decimal:
        """Is 6,405 six thousand or six? The file's other numbers decide."""
        own = _own_mark(numeral)
        table = self.table
        everything = [table.tenors, table.spreads, *table.others, *filter(None, [table.rates])]
        shown = _marks_shown([column]) or _marks_shown(everything)
        if self.decimal:
            mark = self.decimal
        elif not may_be_thousands:
            mark = own
        elif len(shown) == 1:
            (mark,) = shown
        elif not shown and (implied := self._implied_mark(numeral, column)):
            mark = implied
        else:
            reason = (
                f"{quoted(cell.text)} in {cell.place} is {numeral.values[_OTHER_MARK[own]]:f} with a thousands "
                f"separator or {numeral.values[own]:f} with a decimal mark, and the file's other numbers "
                "cannot tell which."
            )
            raise ChoiceNeeded(reason, "decimal", list(_OTHER_MARK))
        if may_be_thousands and not self.notes:
            self.notes.append(f"{quoted(cell.text)} was read as {numeral.values[mark]:f}.")
        return numeral.values[mark]

    def _implied_mark(self, numeral: Numeral, column: Column) -> str | None:
        """Weaker evidence, for a file in which no number shows its decimal mark."""
        small = [self.table.tenors, *filter(None, [self.table.rates])]
        marks = {  # no tenor or rate runs to thousands
            _own_mark(cell.numeral)
            for other in small
            for cell in other.cells
            if other is not column and cell.numeral and cell.numeral.ambiguous
        }
        if len(marks) == 1:
            return marks.pop()

        own = _own_mark(numeral)
        numerals = [cell.numeral for cell in column.cells if cell.numeral]
        plain = [max(other.values.values()) for other in numerals if not other.ambiguous]
        doubtful = [min(other.values.values()) for other in numerals if other.ambiguous]
        if plain and 30 * max(doubtful) < min(plain):  # 950 beside 1,214
            return _OTHER_MARK[own]
        if plain and 1000 * min(doubtful) > 30 * max(plain):  # 9 beside 3,125
            return own
        return "." if self.comma_separated and own == "." else None


def _own_mark(numeral: Numeral) -> str:
    """The one mark in an ambiguous number: as a decimal mark, it gives the smaller value."""
    return min(numeral.values, key=lambda mark: abs(numeral.values[mark]))


def _marks_shown(columns: list[Column]) -> set[str]:
    numerals = (cell.numeral for column in columns for cell in column.cells)
    return {mark for numeral in numerals if numeral and len(numeral.values) == 1 for mark in numeral.values}


def _stated_unit(
    column: Column, written: list[tuple[Decimal, str | None]], what: str, asked: str | None
) -> tuple[str, str] | None:
    """The unit of the cells that carry none, and who says so."""
    in_cells = list(dict.fromkeys(unit for _, unit in written if unit))
    in_heading = column.heading.unit_among(PER_ONE)
    bare = [cell for cell, (_, unit) in zip(column.cells, written, strict=True) if not unit]
    in_file = [in_heading] if in_heading and bare else [] if bare else in_cells
    if asked and in_file and asked not in in_file:
        raise ValueError(f"unit is {quoted(asked)}, but the file gives the {what}s in {in_file[0]}. Leave unit out.")
    if not bare:
        return in_cells[0], "as the cells say"
    if in_heading:
        return in_heading, "as the heading says"
    if asked:
        return asked, "as asked"
    if in_cells == ["bp"] and all(number >= 1 for number, _ in written):
        return "bp", "as some cells say"
    if in_cells:  # beside 0.63%, a bare 0.0073 is as likely a decimal that lost its format
        raise _refusal(what, bare[0], f"It has no unit, though other {what}s have one. Give it one too.")
    return None


def _scaled(
    column: Column,
    written: list[tuple[Decimal, str | None]],
    what: str,
    stated: tuple[str, str],
    limit: float,
    limit_text: str,
) -> Values:
    default, reason = stated
    units = [unit or default for _, unit in written]
    numbers = [float(number) / PER_ONE[unit] for (number, _), unit in zip(written, units, strict=True)]
    for cell, number, unit in zip(column.cells, numbers, units, strict=True):
        if abs(number) > limit:
            raise _refusal(what, cell, f"Taken in {_UNIT_NAMES.get(unit, unit)}, it is over the limit of {limit_text}.")
    return Values(numbers, f"in {' and '.join(_UNIT_NAMES.get(unit, unit) for unit in dict.fromkeys(units))}, {reason}")


def _refusal(what: str, cell: Cell, why: str) -> ValueError:
    return ValueError(f"The {what} in {cell.place} is {quoted(cell.text)}. {why}")
