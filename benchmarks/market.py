"""Assets from 1,000 share prices in 0.2 s, and ten times the price rows in twelve times the time and memory."""

import datetime
import io
from collections.abc import Iterator
from functools import partial

import numpy as np

import infocredit as ic
from infocredit.market.estimation import METHODS

from .report import Row, duration, median_times
from .scaling import LIMIT, peak_memory

ESTIMATION_SECONDS = 0.2
USUAL_ROWS = {"CSV": 500, "xlsx": 250}  # two years of trading days, and one; tracing memory is slow


def closes(count: int) -> np.ndarray:
    return 50 * np.exp(np.cumsum(np.random.default_rng(0).normal(0, 0.25 / np.sqrt(count), count)))


def price_file(count: int, workbook: bool) -> bytes:
    days = (datetime.date(1925, 1, 1) + datetime.timedelta(day) for day in range(count))
    rows = [(day, x + 0.1, x + 0.3, x - 0.3, x, 51200) for day, x in zip(days, closes(count).round(4), strict=True)]
    header = ("Date", "Open", "High", "Low", "Close", "Volume")
    if not workbook:
        return "\n".join(",".join(map(str, row)) for row in [header, *rows]).encode()
    import openpyxl

    book, content = openpyxl.Workbook(write_only=True), io.BytesIO()
    sheet = book.create_sheet()
    for row in [header, *rows]:
        sheet.append(row)
    book.save(content)
    return content.getvalue()


def read(content: bytes) -> object:
    return ic.read_prices(io.BytesIO(content))


def rows() -> Iterator[Row]:
    equity, times = closes(1000), np.arange(1000) / 252
    for method in METHODS:
        (seconds,) = median_times(partial(ic.estimate_assets, equity, 400, times, 0.02, method=method), rounds=5)
        work, target = f"estimate_assets, 1,000 dates, {method}", f"≤ {duration(ESTIMATION_SECONDS)}"
        yield Row(work, duration(seconds), "", "", target, seconds <= ESTIMATION_SECONDS)
    for name, count in USUAL_ROWS.items():
        small, large = (partial(read, price_file(each, workbook=name == "xlsx")) for each in (count, 10 * count))
        before, after = median_times(small, large, rounds=1 if name == "xlsx" else 3)
        time, memory = after / before, peak_memory(large) / peak_memory(small)
        work, ratios = f"{count:,} to {10 * count:,} price rows, {name}", f"time {time:.1f}, memory {memory:.1f}"
        yield Row(work, duration(after), duration(before), ratios, f"≤ {LIMIT}", max(time, memory) <= LIMIT)
