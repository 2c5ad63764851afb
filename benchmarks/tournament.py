"""Lesson 10's tournament, against a loop that asks the package for each firm in turn."""

from collections.abc import Iterator

import infocredit as ic
from infocredit.course.tournament import FIRM, MATURITY, Tournament

from .report import Row, median_times, within

FIRMS, DATES = 1000, [1.1, 1.9]
OBSERVERS = [ic.Manager(), ic.CInvestor(), ic.DInvestor(every=1), ic.Delayed(0.5), ic.SignOnly()]


def all_at_once() -> object:
    tournament = Tournament(FIRMS)
    return [(tournament.survived(t), [tournament.forecasts(observer, t) for observer in OBSERVERS]) for t in DATES]


def firm_by_firm() -> object:
    histories = (FIRM.simulate(MATURITY, seed) for seed in range(FIRMS))
    return [
        (history.default_time, [FIRM.timeline(each, history, MATURITY, times=DATES).survival for each in OBSERVERS])
        for history in histories
    ]


def rows() -> Iterator[Row]:
    together, looped = median_times(all_at_once, firm_by_firm, rounds=3)
    yield within(f"lesson 10's tournament of {FIRMS:,} firms, against a loop over them", together, looped, 1 / 5)
