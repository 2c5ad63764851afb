"""The observers of a hidden barrier who cost the most, against those who cost the least."""

from collections.abc import Iterator
from contextlib import closing
from functools import partial

import numpy as np
from infocredit_widgets import CompareWidget
from scipy import stats

import infocredit as ic
from infocredit.copulas import Copula
from infocredit.observers import Observer

from .maths import survivor
from .report import Row, duration, median_times, within


def new_firm(resets: int, spacing: float, copula: Copula | None) -> ic.RandomBarrier:
    """With law objects of its own, so that nothing tabulated before is used again."""
    laws, dates = [stats.beta(7, 5)] * (resets + 1), spacing * np.arange(1, resets + 1)
    return ic.RandomBarrier(value=1, drift=0.05, volatility=0.3, laws=laws, resets=dates, copula=copula)


def delayed_row(copula: Copula | None) -> Row:
    scenario = survivor(new_firm(4, 0.4, copula), 2)

    def frame(observer: Observer) -> object:
        return new_firm(4, 0.4, copula).timeline(observer, scenario, 2).to_frame()

    delayed, prompt = median_times(partial(frame, ic.Delayed(0.8)), partial(frame, ic.CInvestor()), rounds=3)
    return within(
        f"`Delayed(0.8)` over four resets, {copula or 'independent'}, against the C-investor", delayed, prompt, 5
    )


def swap_row() -> Row:
    firm = new_firm(0, 1, None)
    scenario = survivor(firm, 2)

    def swaps(observer: Observer) -> object:
        return [firm.belief(observer, scenario, t).cds_spread(t + 5) for t in (0.3, 0.7, 1.2, 1.9)]

    sign, reports = median_times(partial(swaps, ic.SignOnly()), partial(swaps, ic.DInvestor(every=0.25)), rounds=7)
    return within("`cds_spread` for `SignOnly` with a hidden barrier, against the D-investor", sign / 4, reports / 4, 5)


def six_thresholds_row(copula: Copula | None) -> Row:
    def open_widget() -> None:
        with closing(CompareWidget(model=new_firm(5, 0.5, copula))) as widget:
            assert widget.error == ""

    (seconds,) = median_times(open_widget, rounds=3)
    work = f"`CompareWidget` opens a firm with six thresholds, {copula or 'independent'}"
    return Row(work, duration(seconds), "", "", "< 2 s", seconds < 2)


def rows() -> Iterator[Row]:
    for copula in None, ic.Gumbel(2):
        yield delayed_row(copula)
        yield six_thresholds_row(copula)
    yield swap_row()
