"""What is particular to AzemaWidget."""

import pytest
from widget_support import build


@pytest.fixture
def widget():
    with build("AzemaWidget") as widget:
        yield widget


def layers(widget, panel):
    return {layer.name: layer for layer in widget.plots[panel].layers}


def test_the_fatal_overdraft_leads_to_distress_and_the_doubled_deficit(widget):
    path, history = layers(widget, "path"), widget.scenario()
    (start, onset), ((_, end),) = path["Overdrawn"].spells[-1], path["In distress"].spells
    assert onset - start == pytest.approx(widget.model.grace, abs=1e-9)
    assert end == history.default_time
    assert path["Doubled deficit"].y == pytest.approx([history.value_at(end)] * 2)
    assert layers(widget, "azema")["Threshold −√(2D)"].y == pytest.approx(-(0.5**0.5))


def test_without_reveal_nothing_gives_the_cash_away(widget):
    widget.set(reveal=False)
    before = widget.to_frame()
    widget.set(volatility=2.0)
    assert widget.to_frame().equals(before)
    assert "Manager" not in set(before["series"]) and "manager" not in widget.sentence
