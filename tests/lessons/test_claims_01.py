"""The numbers and sights that lesson 1 promises."""

import itertools
from fractions import Fraction

import numpy as np
import pytest
from infocredit_widgets import CompareWidget
from lesson_support import run_cells

import infocredit as ic


@pytest.fixture(scope="module")
def widget(prose):
    assert "CompareWidget(seed=208, t=1.75)" in prose("01")
    widget = CompareWidget(seed=208, t=1.75)
    yield widget
    widget.close()


def beliefs(widget):
    return [widget.model.belief(watcher.observer, widget.scenario(), 1.75) for watcher in widget.watchers()]


def survival(widget, observer, times=None):
    return widget.model.timeline(observer, widget.scenario(), 3, times).survival


def test_the_text_describes_the_widgets_firm(widget):
    firm, levels = widget.model, np.arange(100)
    assert (firm.value, firm.drift, firm.volatility) == (100, 0.05, 0.3)
    assert np.argmax(firm.laws[0].pdf(levels)) == 60
    assert (widget["reports"], widget["lag"], widget["maturity"]) == (2, 0.75, 3)


def test_the_opening_story(widget, prose):
    history, text = widget.scenario(), prose("01")
    manager, c, d, delayed, sign = (belief.survival(3) for belief in beliefs(widget))
    assert manager < min(c, d, sign) <= max(c, d, sign) < delayed
    assert f"from {manager:.0%} to {delayed:.0%}" in text
    low = history.running_minimum(times=[1, 1.75])
    assert f"fell to {low[1]:.0f}" in text
    assert f"the low of {low[0]:.0f}" in text
    assert f"the barrier is at {history.barrier[0]:.0f}" in text
    assert (
        f"a value of {history.value_at(1.0):.0f}. She has not heard that it is now {history.value_at(1.75):.0f}" in text
    )


def test_new_firms_change_who_is_gloomiest_and_reset_brings_ours_back(widget):
    gloomiest = set()
    for _ in range(6):
        widget.controls["new_firm"].click()
        if all(belief.alive for belief in beliefs(widget)):
            gloomiest.add(np.argmin([belief.survival(3) for belief in beliefs(widget)]))
    widget.reset()
    assert len(gloomiest) > 1
    assert (widget["seed"], widget["t"]) == (208, 1.75)


def test_the_curves_cross_and_the_d_investors_jumps(widget):
    lead = survival(widget, ic.CInvestor()) - survival(widget, ic.SignOnly())
    assert lead.min() < -0.05 < 0.05 < lead.max()
    before, on = survival(widget, ic.DInvestor(every=0.5), [0.999, 1])
    assert abs(on - before) > 0.05


def test_fresher_news_shadows_the_c_investor(widget):
    def distance(observer, other):
        return np.abs(survival(widget, observer) - survival(widget, other)).mean()

    for stale, fresh in [(ic.DInvestor(every=0.5), ic.DInvestor(every=1 / 24)), (ic.Delayed(0.75), ic.Delayed(0.05))]:
        assert distance(fresh, ic.CInvestor()) < distance(stale, ic.CInvestor())
        assert distance(fresh, ic.CInvestor()) < distance(fresh, ic.Manager()) / 4


def test_the_coin_firm(capsys):
    def chance(view):
        walks = ([0, *itertools.accumulate(tosses)] for tosses in itertools.product([-1, 1], repeat=6))
        fitting = [
            min(walk) > barrier
            for walk, barrier in itertools.product(walks, [-1, -2, -3])
            if min(walk[:5]) > barrier and view(walk[:5], barrier) == view([0, 1, 2, 1, 0], -1)
        ]
        return Fraction(sum(fitting), len(fitting))

    views = [lambda w, b: (w, b), lambda w, b: w, lambda w, b: w[3], lambda w, b: w[:3], lambda w, b: min(w) < 0]
    chances = [chance(view) for view in views]
    assert chances[:2] == [Fraction(2, 4), Fraction(9, 12)]
    assert (min(chances), max(chances), f"{float(chances[3]):.0%}") == (chances[0], chances[3], "94%")
    run_cells("01", "histories =")
    assert [line[-3:] for line in capsys.readouterr().out.splitlines()] == [f"{float(c):.0%}" for c in chances]


def test_the_simulated_ratio_lands_on_the_widgets_forecast(widget):
    found = run_cells("01", "from_news = ")
    exact = beliefs(widget)[3].survival(found["dates"][found["dates"] >= 1.75])
    assert found["ratio"] == pytest.approx(exact, abs=0.005)  # four standard errors
    assert found["from_news"][0] < 0.9
    assert survival(widget, ic.CInvestor(), [1.0]) < exact[-1]


def test_ninety_percent_over_two_years(prose):
    assert f"{-np.log(0.9) / 2:.2%} a year, or {-np.log(0.9) / 2 * 1e4:.0f} basis points" in prose("01")


def test_who_can_be_surprised(widget):
    assert [belief.intensity > 0.05 for belief in beliefs(widget)] == [False, False, True, True, True]
    assert [belief.intensity for belief in beliefs(widget)[:2]] == [0, 0]
    history = widget.scenario()
    manager, c, _, _, sign = (widget.model.timeline(watcher.observer, history, 3) for watcher in widget.watchers())
    assert not manager.compensator.any()
    climbs, new_low = np.diff(c.compensator) > 1e-12, np.diff(history.running_minimum()) < 0
    assert climbs.any()
    assert not (climbs & ~new_low).any()
    assert not sign.intensity[history.values > 100].any()
    d = widget.model.timeline(ic.DInvestor(every=0.5), history, 3, [0.99, 1, 1.49, 1.5, 1.99, 2])
    assert d.intensity[::2].min() > 0.05
    assert not d.intensity[1::2].any()


def test_a_years_lag_misses_the_slide(prose):
    firm = ic.BlackCox(value=100, drift=0.05, volatility=0.25, barrier=70)
    slide = ic.Scenario([0, 1, 2], [100, 110, 80])
    fresh, stale = (firm.belief(observer, slide, 2).survival(3) for observer in (ic.Manager(), ic.Delayed(1)))
    assert f"raises the forecast from {fresh:.0%} to {stale:.0%}" in prose("01")
