"""A share's closing prices, and calendar dates as years."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from infocredit._validation import Floats, sequence

YEAR = np.timedelta64(int(365.25 * 86_400), "s")


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Prices:
    """A share's closing prices.

    Parameters
    ----------
    dates
        Calendar dates, in any order and each once. They are stored ascending, as numpy's `datetime64[D]`.
    closes
        The closing price on each date.
    name, source
        Whose prices these are, and where they come from. `read_prices` says in `source` how it read the file.

    Examples
    --------
    >>> prices = ic.market.Prices(["2021-07-09", "2021-07-08"], [11.5, 12.0])
    >>> print(prices.dates[0], prices.closes[0])
    2021-07-08 12.0
    """

    dates: Any
    closes: Floats
    name: str
    source: str

    def __init__(self, dates: Any, closes: Any, *, name: str = "", source: str = "") -> None:
        dates, closes = calendar_dates("dates", dates).astype("datetime64[D]"), sequence("closes", closes, above=0)
        if dates.shape != closes.shape or not dates.size:
            raise ValueError(f"closes must have one value for each of the {dates.size} dates, got {closes.size}")
        order = np.argsort(dates)
        if (twice := dates[order][1:][np.diff(dates[order]).astype(int) == 0]).size:
            raise ValueError(f"dates must all differ, got {twice[0]} more than once")
        for field, value in {"dates": dates[order], "closes": closes[order], "name": name, "source": source}.items():
            if isinstance(value, np.ndarray):
                value.flags.writeable = False
            object.__setattr__(self, field, value)

    def __len__(self) -> int:
        return self.dates.size

    def __repr__(self) -> str:
        ends = " to ".join(f"{self.closes[k]:g} on {self.dates[k]}" for k in (0, -1))
        return "\n".join(filter(None, [self.name, self.source, f"{len(self):,} closes, from {ends}."]))


def calendar_dates(name: str, given: Any) -> Any:
    """Dates, datetimes or ISO text as a flat `datetime64` array. A time zone is dropped: a date is the one written."""
    try:
        dates = np.atleast_1d(np.asarray(given))
        if dates.dtype.kind == "O":
            dates = np.array([each.replace(tzinfo=None) if hasattr(each, "tzinfo") else each for each in dates])
        if dates.dtype.kind not in "MOU" or dates.ndim != 1 or np.isnat(dates := dates.astype("datetime64[s]")).any():
            raise ValueError
    except (TypeError, ValueError):
        raise ValueError(f'{name} must be a list of calendar dates, such as "2021-07-08", with none missing') from None
    return dates


def years_since_first(name: str, given: Any) -> Floats:
    """Times in years from the first of them, whether they come as years or as calendar dates."""
    try:
        years = sequence(name, given)
    except TypeError:
        dates = calendar_dates(name, given)
        return (dates - dates[:1]) / YEAR
    return years - years[:1]
