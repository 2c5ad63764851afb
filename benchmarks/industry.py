"""An industry's timeline, and what ten times the firms cost."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from scipy import stats

import infocredit as ic

from .report import Row, duration, median_times
from .scaling import LIMIT, peak_memory

TARGET = 0.1  # seconds
FIRM = ic.RandomBarrier(value=100, drift=0.05, volatility=0.3, laws=[stats.beta(7, 5, scale=100)])
DATES = np.linspace(0, 2, 500)


def whole_timeline(industry: ic.Industry, scenarios: list[ic.Scenario], firm: int) -> object:
    return industry.timeline(ic.CInvestor(), scenarios, 2, DATES, firm).to_frame()


def with_a_survivor(firms: int, copula: ic.Clayton | ic.Gumbel) -> tuple[ic.Industry, list[ic.Scenario], int]:
    """The first history in which at least a fifth of the firms default, and one that does not."""
    industry = ic.Industry(firms=[FIRM] * firms, copula=copula)
    for seed in range(100):
        scenarios = industry.simulate(2, seed)
        dead = np.isfinite(industry.default_times(scenarios))
        if 0.2 <= dead.mean() < 1:
            return industry, scenarios, int(np.argmin(dead))
    raise RuntimeError("no history has both defaults and a survivor")


def scaling(title: str, small: partial[object], large: partial[object]) -> Row:
    before, after = median_times(small, large, rounds=5)
    time, memory = after / before, peak_memory(large) / peak_memory(small)
    ratios = f"time {time:.1f}, memory {memory:.1f}"
    return Row(title, duration(after), duration(before), ratios, f"≤ {LIMIT}", max(time, memory) <= LIMIT)


def rows() -> Iterator[Row]:
    for copula in ic.Clayton(2), ic.Gumbel(2), ic.Gumbel(100):
        five, fifty = with_a_survivor(5, copula), with_a_survivor(50, copula)
        small, large = partial(whole_timeline, *five), partial(whole_timeline, *fifty)
        seconds, alone = median_times(small, partial(whole_timeline, five[0].replace(copula=None), *five[1:]), rounds=7)
        title = f"`to_frame()` on 500 dates, five firms, `{copula!r}`; beside independent barriers"
        yield Row(title, duration(seconds), duration(alone), f"{seconds / alone:.1f}", "< 100 ms", seconds < TARGET)
        yield scaling(f"5 to 50 firms: timeline, `{copula!r}`", small, large)
        simulations = (partial(industry.simulate, 2, 0) for industry in (five[0], fifty[0]))
        yield scaling(f"5 to 50 firms: `simulate`, `{copula!r}`", *simulations)
