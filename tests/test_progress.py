import io
import sys

import numpy as np
import pytest
from scipy import stats

import infocredit as ic
from infocredit.numerics import progress


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.mark.parametrize(
    ("patience", "stream", "shown"), [(0, Terminal, True), (1e9, Terminal, False), (0, io.StringIO, False)]
)
def test_only_slow_work_in_a_terminal_shows_a_bar(monkeypatch, patience, stream, shown):
    monkeypatch.setattr(progress, "PATIENCE", patience)
    monkeypatch.setattr(sys, "stderr", stream())
    assert list(progress.with_progress(range(5), 5, "Reports")) == [0, 1, 2, 3, 4]
    assert ("Reports" in sys.stderr.getvalue()) == shown


MOVING = ic.MovingBarrier(value=1, value_volatility=0.1, barrier_volatility=0.1)


@pytest.mark.parametrize(
    ("model", "observer"),
    [
        (ic.BlackCox(value=1, barrier=0.5, drift=0, volatility=0.2), ic.Noisy([0.25, 0.5], 0.1)),
        (MOVING, ic.CInvestor()),
        (MOVING.replace(jumps=ic.Jumps(1, stats.expon(scale=0.1), 0.1, particles=256)), ic.CInvestor()),
    ],
)
def test_the_filters_report_their_progress(monkeypatch, model, observer):
    monkeypatch.setattr(progress, "PATIENCE", 0)
    monkeypatch.setattr(sys, "stderr", Terminal())
    survival = model.timeline(observer, ic.Scenario(np.linspace(0, 1, 5), np.ones(5)), 1).survival
    assert survival[-1] == 1 and "Reports" in sys.stderr.getvalue()
