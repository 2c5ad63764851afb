import numpy as np
import pytest
from scipy import stats
from widget_support import assert_drawable, assert_marks_show_the_model, build

import infocredit as ic

NAMES = ["Manager", "C-investor", "D-investor", "Delayed", "Sign only"]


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


def test_with_a_reset_the_missing_observer_is_named_and_the_path_can_be_dragged():
    model = ic.RandomBarrier(value=1, drift=0, volatility=0.3, laws=[stats.uniform()] * 2, resets=[0.71])
    with build("CompareWidget", model=model, path="drag") as widget:
        assert "no sign-only observer" in widget.sentence
        assert_drawable(widget)
        assert_marks_show_the_model(widget)
        widget.controls["see_as"].value = "sign"
        assert "“Sign only” cannot watch this model" in widget.error
