import numpy as np
import pytest
from scipy import stats
from widget_support import assert_drawable, assert_marks_show_the_model, build

import infocredit as ic

NAMES = ["Manager", "C-investor", "D-investor", "Delayed", "Sign only"]
OWN_MODELS = {
    "millions": lambda: ic.RandomBarrier(value=1e6, drift=0.5, volatility=1.5, laws=[stats.lognorm(0.3, scale=5e5)]),
    "millionths": lambda: ic.BlackCox(value=1e-6, drift=-0.07, volatility=0.005, barrier=7e-7),
    "no variance": lambda: ic.RandomBarrier(value=3, drift=0, volatility=0.3, laws=[stats.pareto(1.5)]),
    "odd reset": lambda: ic.RandomBarrier(value=1, drift=0, volatility=0.3, laws=[stats.uniform()] * 2, resets=[0.7]),
    "merton": lambda: ic.Merton(value=100, drift=0.05, volatility=0.3, debt=70, maturity=2),
}


@pytest.fixture
def widget():
    with build("CompareWidget") as widget:
        yield widget


def names(widget, panel):
    return {layer.name for layer in widget.plots[panel].layers}


def test_it_opens_on_five_clearly_different_odds(widget):
    observers = [ic.Manager(), ic.CInvestor(), ic.DInvestor(every=0.5), ic.Delayed(0.75), ic.SignOnly()]
    scenario = widget.model.simulate(3.0, widget["seed"])
    odds = [widget.model.belief(observer, scenario, widget["t"]).survival(3.0) for observer in observers]
    assert np.diff(np.sort(odds)).min() > 0.05
    assert all(f"{chance:.0%}" in widget.sentence for chance in odds)
    assert set(NAMES) <= names(widget, "survival") & names(widget, "intensity")
    assert "No intensity exists for the manager or the C-investor" in widget.plots["intensity"].note


@pytest.mark.parametrize("outsider", ["c", "d", "delayed", "sign"])
def test_an_outsider_is_shown_the_truth_only_on_request(widget, outsider):
    widget.controls["see_as"].value = outsider
    assert not names(widget, "path") & {"Barrier", "Hidden barrier", "True value"}
    assert ("Firm value" in names(widget, "path")) == (outsider == "c")
    widget.controls["reveal"].value = True
    assert "Hidden barrier" in names(widget, "path")


def test_the_lag_recomputes_one_timeline(widget, monkeypatch):
    asked, timeline = [], ic.RandomBarrier.timeline

    def recorded(model, observer, *arguments, **options):
        asked.append(observer)
        return timeline(model, observer, *arguments, **options)

    monkeypatch.setattr(ic.RandomBarrier, "timeline", recorded)
    widget.controls["lag"].value = 0.5
    assert asked == [ic.Delayed(0.5)]


def test_dragging_a_handle_under_the_barrier_kills_the_firm(widget):
    widget.set(path="drag", t=3.0)
    handles = next(mark for mark in widget.figures["path"].marks if mark.labels == ["Drag these"])
    handles.y = np.where(np.arange(10) == 2, 5.0, handles.y)
    assert widget.scenario().value_at(0.9) == pytest.approx(5.0, abs=0.01)
    assert 0.6 < widget.default_time() < 0.9 and "defaulted" in widget.sentence
    assert_marks_show_the_model(widget)


def test_a_drawn_path_starts_at_the_start_and_stays_positive(widget):
    widget.set(path="draw")
    line = widget.figures["path"].interaction.lines
    line.y = np.linspace(120, -10, line.y.size)
    assert widget.error == "" and line.y[0] == 100 and line.y.min() > 0
    assert widget.scenario().value_at(1.5) == pytest.approx(55, abs=0.01)


@pytest.mark.parametrize("kind", OWN_MODELS)
def test_a_users_own_model(kind):
    model = OWN_MODELS[kind]()
    with build("CompareWidget", model=model) as widget:
        assert widget.model is model
        widget.set(volatility=0.4, path="drag")
        assert widget.error == "" and repr(widget.model) == repr(model.replace(volatility=0.4))
        assert_drawable(widget)
        assert_marks_show_the_model(widget)


def test_an_observer_that_the_model_lacks_is_named():
    with build("CompareWidget", model=OWN_MODELS["odd reset"]()) as widget:
        widget.controls["see_as"].value = "sign"
        assert "“Sign only” cannot watch this model" in widget.error
