"""A slider's move reaches the page as one message, and leaves it as separate ones would."""

import contextlib
from types import SimpleNamespace

import numpy as np
import pytest
from infocredit_widgets import DInvestorWidget
from infocredit_widgets.base import batch


@pytest.fixture
def widget(monkeypatch):
    monkeypatch.setattr(batch, "SLOW", np.inf)
    with contextlib.closing(DInvestorWidget()) as made:
        yield made


def updates_of_marks(widget, monkeypatch):
    sent = []
    for figure in widget.figures.values():
        for mark in figure.marks:
            monkeypatch.setattr(mark.comm, "send", lambda data, buffers: sent.append(data))
    return sent


def test_a_page_without_our_module_gets_the_usual_messages(widget, monkeypatch):
    sent = updates_of_marks(widget, monkeypatch)
    widget.controls["volatility"].value += 0.01
    assert len(sent) > 5 and widget._controller.display._browser.batch == {}


def test_a_page_that_listens_gets_one_batch_and_after_a_reload_everything(widget, monkeypatch):
    sent, display = updates_of_marks(widget, monkeypatch), widget._controller.display
    display._heard({"listening": True})
    widget.controls["volatility"].value += 0.01
    curve = widget.figures["survival"].marks[0]
    found = np.frombuffer(display._browser.batch["states"][curve.model_id]["y"]["value"])
    assert sent == [] and display._browser.batch["count"] == 1 and found.tolist() == curve.y.tolist()
    display._heard({"listening": True})
    assert len(sent) == sum(len(figure.marks) for figure in widget.figures.values())


@pytest.mark.parametrize(
    ("slow", "sent_ahead"),
    [("path_plot", []), ("survival_plot", ["path"]), ("_intensity_plot", ["path", "survival"])],
)
def test_only_panels_that_would_wait_for_slow_work_are_sent_ahead(widget, monkeypatch, slow, sent_ahead):
    clock, make, batches = [], getattr(widget, slow), []
    monkeypatch.setattr(batch, "SLOW", 0.5)
    monkeypatch.setattr(batch, "time", SimpleNamespace(monotonic=lambda: len(clock)))
    monkeypatch.setattr(widget, slow, lambda *given: clock.append("a second") or make(*given))
    display = widget._controller.display
    display._heard({"listening": True})
    widget.controls["volatility"].value += 0.01
    display._browser.observe(lambda change: batches.append(change["new"]["states"]), "batch")
    widget.controls["volatility"].value += 0.01
    panels = [
        [name for name, figure in widget.figures.items() if any(mark.model_id in states for mark in figure.marks)]
        for states in batches
    ]
    assert panels == [*([name] for name in sent_ahead), list(widget.figures)[len(sent_ahead) :]]


def test_the_page_draws_a_batch_as_it_draws_the_same_state_afresh(in_voila):
    code = "DelayedWidget(panels=['survival'], controls=['volatility'], volatility={})"
    moved = in_voila(code.format(0.3))
    moved.move_slider(steps=3)
    moved.settle()
    fresh = in_voila(code.format(0.33))
    fresh.settle()
    assert sorted(moved.curves()) == sorted(fresh.curves()) and moved.script_errors == []
    assert moved.root.locator(".ic-sentence").inner_text() == fresh.root.locator(".ic-sentence").inner_text()
