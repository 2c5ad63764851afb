"""What is particular to ManagerWidget."""

import numpy as np
import pytest
from scipy import stats
from widget_support import assert_marks_show_the_model, build

import infocredit as ic


@pytest.fixture
def widget():
    with build("ManagerWidget") as widget:
        yield widget


def curve(widget, panel):
    return next(layer for layer in widget.plots[panel].layers if layer.name == "Manager")


def test_the_rule_changes_the_model_and_keeps_the_sliders(widget):
    widget.set(volatility=0.4, barrier=55)
    widget.set(rule="merton")
    widget.set(maturity=2)
    assert widget.model == ic.Merton(value=100, drift=0.05, volatility=0.4, debt=55, maturity=2)
    widget.set(rule="switching")
    widget.set(reset_date=1, next_barrier=45)
    assert (widget.model.volatility, list(widget.model.resets)) == (0.4, [1])
    assert widget.scenario().barrier_at(np.array([0.99, 1])).tolist() == [55, 45]
    widget.set(rule="known")
    assert widget.model == ic.BlackCox(value=100, drift=0.05, volatility=0.4, barrier=55)


def test_a_model_sets_the_rule(widget):
    widget.model = ic.Merton(value=1, drift=0, volatility=0.5, debt=1.2, maturity=4)
    assert (widget.error, widget["rule"], widget["barrier"], widget["maturity"]) == ("", "merton", 1.2, 4)
    widget.set(rule="known")
    assert "barrier must be below the value" in widget.error
    assert isinstance(widget.model, ic.Merton)


@pytest.mark.parametrize("resets", [[], [1], [0.5, 1.25, 2]])
def test_any_number_of_thresholds(widget, resets):
    laws = [stats.uniform(2, 4)] * (len(resets) + 1)
    firm = ic.RandomBarrier(value=10, drift=0.05, volatility=0.3, laws=laws, resets=resets)
    widget.model = firm
    assert widget.error == "" and widget.model is firm
    levels = widget.scenario().barrier_at(np.array([0, *resets]))
    assert levels[:2] == pytest.approx(4)
    assert levels[2:] == pytest.approx(firm.simulate(3, widget["seed"]).barrier_at(np.array(resets[1:])))
    assert_marks_show_the_model(widget)


def test_the_default_rate_collapses_on_a_steady_axis(widget):
    tops, rates = set(), []
    for days in (90, 30, 7, 1):
        widget.controls["window_days"].value = days
        rate = curve(widget, "intensity")
        rates.append(np.interp(widget["t"], rate.x, rate.y))
        tops.add(widget.figures["intensity"].marks[0].scales["y"].max)
    assert rates == sorted(rates, reverse=True) and rates[0] > 1 and rates[-1] < 1e-12
    assert len(tops) == 1
    assert "No intensity exists for the manager" in widget.plots["intensity"].note


def test_without_reveal_the_path_panel_holds_nothing_of_the_future(widget):
    widget.load_preset("A switching barrier")
    widget.set(reveal=False)
    layers = {layer.name: layer for layer in widget.plots["path"].layers}
    assert layers["Firm value"].x.max() == widget["t"]
    assert set(layers["Barrier"].y) == {70}


@pytest.mark.parametrize(
    ("preset", "thresholds", "defaults"),
    [("no default", [0.6, 1.2], False), ("a default", [0.6, 1.2], True), ("the slides' firm", [0.8, 1.2], False)],
)
def test_the_published_examples(widget, preset, thresholds, defaults):
    widget.load_preset(f"Redeker–Wunderlich: {preset}")
    firm = widget.model
    assert (firm.value, firm.drift, firm.volatility, list(firm.resets), widget["maturity"]) == (1, 0.05, 0.8, [1], 2)
    assert widget.scenario().barrier_at(np.array([0, 1])).tolist() == thresholds
    assert 1 < widget.default_time() < 2 if defaults else widget.default_time() == np.inf


def test_a_window_of_no_length_is_refused_by_name(widget):
    widget.set(window_days=0)
    assert widget.error == "window_days must be positive; got 0"


@pytest.mark.parametrize("rule", ["merton", "known", "switching"])
def test_the_small_figures_panels_work_under_every_rule(rule):
    panels = ["claims", "spreads", "mirror", "alarms"]
    with build("ManagerWidget", rule=rule, panels=panels, controls=["barrier"]) as widget:
        for barrier in 10, 99:
            widget.set(barrier=barrier)
            assert widget.error == ""
            assert_marks_show_the_model(widget)
