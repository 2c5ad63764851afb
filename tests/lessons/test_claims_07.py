"""The numbers and sights that lesson 7 promises."""

import numpy as np
import pytest
from infocredit_widgets import AzemaWidget
from lesson_support import run_cells
from scipy import stats

import infocredit as ic


@pytest.fixture(scope="module")
def opened():
    widget = AzemaWidget()
    yield widget
    widget.close()


@pytest.fixture
def widget(opened):
    opened.reset()
    return opened


def survival(widget, t):
    return [widget.belief(watcher, t).survival(3) for watcher in widget.watchers()]


def test_the_rescue(widget, prose):
    history = widget.scenario()
    start = history.times[(history.values == 0) & (history.times < 0.79)][-1]
    end = history.times[(history.values == 0) & (history.times > 0.79)][0]
    assert start == pytest.approx(0.55, abs=0.005)
    assert round(365 * (0.25 - (end - start))) == 2
    assert f"sinks to {survival(widget, 0.79)[0]:.0%}" in prose("07")
    assert survival(widget, 0.81)[0] > 0.5
    widget.set(grace=0.24)
    assert start < widget.model.distress_time(widget.scenario()) < widget.default_time() < 1


def test_the_distress(widget, prose):
    text, onset, market = prose("07"), widget.model.distress_time(widget.scenario()), widget.watchers()[0]
    assert f"Distress begins at {onset:.2f}" in text
    assert f"from zero to {widget.belief(market, onset).intensity:.0%} a year" in text
    assert f"all the way to {widget.belief(market, 2.6).intensity:.0%}" in text
    assert "survival at {:.0%}".format(*survival(widget, 2.6)) in text
    assert f"said {survival(widget, 2.6)[1]:.0%}" in text
    timeline = widget.timeline(market)
    assert timeline.survival[timeline.times < 2.6].max() <= survival(widget, 2.6)[0]
    assert 0 < widget.default_time() - 2.6 < 21 / 365


def test_volatility_changes_no_date_or_probability(widget):
    before = [widget.default_time(), *survival(widget, 1.8)]
    widget.set(volatility=2)
    assert [widget.default_time(), *survival(widget, 1.8)] == pytest.approx(before)


def test_the_rich_firm(widget, prose):
    widget.load_preset("In distress, with cash in hand")
    market, manager = survival(widget, widget["t"])
    assert widget["t"] == 2 and widget.scenario().value_at(2.0) > 1
    assert f"survival at {manager:.0%}. The market says {market:.0%}" in prose("07")
    assert widget.default_time() < 3


def test_the_first_day(widget, prose):
    preset = "Çetin et al.: the bond at time 0"
    widget.load_preset(preset)
    calm, market, _ = (line.y[-1] for line in widget.plots["survival"].layers)
    assert preset in prose("07")
    assert f"{1 - calm:.0%} of firms have entered distress, but only {1 - market:.0%}" in prose("07")
    doubled = ic.CashBalance(grace=0.5).belief(ic.SignOnly(), ic.Scenario([0], [0]), 0)
    assert doubled.survival(6) == pytest.approx(market)


def test_with_a_barrier_further_down_the_intensity_first_rises():
    firm = ic.RandomBarrier(value=100, drift=0.05, volatility=0.3, laws=[stats.beta(7, 5, scale=100)])
    below = ic.Scenario([0, 1], [100, 99])
    assert (np.diff(firm.timeline(ic.SignOnly(), below, 1, times=[0.01, 0.05, 0.1, 0.2]).intensity) > 0).all()


def test_formula_package_and_simulation_agree():
    names = run_cells("07", "steps_lived +=", "def belief_at_age", "start.distress_by")
    edges, exact = names["bins"], names["start"].survival(3)
    in_each_bin = (edges[:-1] ** -0.5 - edges[1:] ** -0.5) / (2 * np.diff(np.sqrt(edges)))
    assert (np.abs(names["default_rate"] / in_each_bin - 1) < 4 / np.sqrt(names["deaths"])).all()
    assert names["formula"] == pytest.approx(exact, abs=1e-5)
    assert names["alive"].mean() == pytest.approx(exact, abs=0.01)
