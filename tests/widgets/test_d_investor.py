"""What is particular to DInvestorWidget."""

import numpy as np
import pytest
from widget_support import assert_drawable, assert_marks_show_the_model, build

import infocredit as ic


@pytest.fixture
def widget():
    with build("DInvestorWidget") as widget:
        yield widget


def names(widget, panel):
    return {layer.name for layer in widget.plots[panel].layers} - {"Default"}


@pytest.mark.parametrize("defaults", [False, True])
def test_the_papers_three_frequencies(widget, defaults):
    widget.load_preset(f"Redeker–Wunderlich: {'a' if defaults else 'no'} default")
    *readers, continuous = (watcher.observer for watcher in widget.watchers())
    assert [reader.last_seen(2) for reader in readers] == pytest.approx([1.5, 1.75, 1.9167], abs=1e-4)
    assert continuous == ic.CInvestor()
    assert (widget.model.volatility, widget.model.copula.theta, widget["maturity"]) == (0.8, 1, 2)
    assert 1 < widget.default_time() < 2 if defaults else widget.default_time() == np.inf
    assert names(widget, "survival") == {"every 6 months", "every 3 months", "every month", "C-investor"}


def test_the_papers_single_report(widget):
    widget.load_preset("Redeker–Wunderlich: one report")
    assert widget.watchers()[0].observer.report_dates(widget["maturity"]).tolist() == [2.5]
    assert widget.model.laws[0].cdf([0.25, 1]).tolist() == [0.25, 1]
    assert (widget["maturity"], widget.default_time()) == (5, np.inf)


def test_a_reset_between_reports_gets_a_report_of_its_own(widget):
    widget.set(months=9, reset_count=1)
    assert widget.error == ""
    assert widget.watchers()[0].observer.report_dates(3).tolist() == [0.75, 1, 1.5, 2.25]
    assert "each reset" in widget.plots["path"].note


def test_without_reveal_only_the_reports_are_drawn(widget):
    widget.set(reveal=False, extra="hidden")
    assert names(widget, "path") == {"Latest report", "Reports"}
    assert names(widget, "hidden") == {"D-investor"}


def test_the_c_investor_has_a_default_rate_in_place_of_an_intensity(widget):
    assert "No intensity exists for the C-investor" in widget.plots["intensity"].note
    widget.set(c_rate=True)
    assert names(widget, "intensity") == {"D-investor", "C-investor"}


@pytest.mark.parametrize("t", [0, 1, 1.3, 3])
@pytest.mark.parametrize(
    "model",
    [
        ic.BlackCox(value=100, drift=0.05, volatility=0.25, barrier=70),
        ic.Merton(value=100, drift=0.05, volatility=0.25, debt=70, maturity=3),
    ],
)
def test_the_hidden_value_on_and_between_report_dates(widget, model, t):
    widget.set(model=model, extra="hidden", seed=3166, t=t)
    assert widget.error == ""
    assert_drawable(widget)
    assert_marks_show_the_model(widget)
    density = widget.plots["hidden"].layers[0]
    if widget.plots["hidden"].note:
        assert density.x == pytest.approx(widget.scenario().value_at(t))
    else:
        assert np.trapezoid(density.y, density.x) == pytest.approx(1, abs=1e-3)


def test_the_sentence_gives_the_age_of_the_report(widget):
    widget.set(t=1.75)
    assert widget.sentence.startswith("At 1.75 years, 3 months after the latest report,")
    widget.set(t=1.52)
    assert widget.sentence.startswith("At 1.52 years, 7 days after the latest report,")
    widget.set(t=1.5)
    assert widget.sentence.startswith("At 1.5 years, on a report date,")
