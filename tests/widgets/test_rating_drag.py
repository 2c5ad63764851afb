"""A drag in `RatingWidget` leaves the hidden future out, and the screen and the exports stay the same."""

import contextlib
from threading import Thread

import pandas as pd
import pytest
from infocredit_widgets import RatingWidget
from infocredit_widgets.rating import Rating
from widget_support import assert_marks_show_the_model, build, drawn

import infocredit as ic

DRAGS = [{"volatility": 0.33}, {"thresholds": (0.75, 0.95)}, {"reports": 3}, {"maturity": 2.5}]


@pytest.mark.parametrize("drag", DRAGS, ids=str)
@pytest.mark.parametrize("reveal", [False, True])
def test_the_filter_reads_no_hidden_label(monkeypatch, drag, reveal):
    with build("RatingWidget", t=1.1, reveal=reveal) as widget:
        read, label = [], Rating.__call__
        monkeypatch.setattr(Rating, "__call__", lambda rating, values: read.append(values) or label(rating, values))
        widget.set(**drag)
        until = widget["maturity"] if reveal else 1.1
        assert widget.error == "" and max(values.shape[1] - 1 for values in read) == int(until * widget["reports"])


@pytest.mark.parametrize("drag", DRAGS, ids=str)
@pytest.mark.parametrize("t", [0.0, 1.1, 1.49, 1.5, 2.5])
def test_the_screen_and_the_exports_are_those_of_a_fresh_widget(drag, t):
    with build("RatingWidget", t=t) as widget, build("RatingWidget", t=t, **drag) as fresh:
        widget.set(**drag)
        assert curves(widget) == curves(fresh) and widget.sentence == fresh.sentence
        pd.testing.assert_frame_equal(widget.to_frame(), fresh.to_frame())
        assert curves(widget) == curves(fresh)


def test_a_level_curve_reaches_a_cursor_between_two_of_its_dates():
    firm = ic.BlackCox(value=100, drift=0.05, volatility=0.1, barrier=1)  # so safe that its default rate is 0
    with build("RatingWidget", model=firm, observers={"m": ic.Manager()}, observer="m", t=1.11) as widget:
        widget.set(volatility=0.11)
        assert widget.figures["intensity"].marks[0].x[-1] == 1.11


def curves(widget):
    """Without the cursor's shade, which ends where the axis does."""
    marks = {place: widget.figures[place[0]].marks[place[1]] for place in drawn(widget)}
    return {
        place: (mark.x.round(9).tolist(), mark.y.round(7).tolist())
        for place, mark in marks.items()
        if mark.labels != ["cursor"]
    }


@pytest.mark.parametrize("then", [{"t": 2.9}, {"reveal": True}, {"volatility": 0.31, "t": 2.9}], ids=str)
def test_the_future_comes_when_it_is_asked_for(then):
    with build("RatingWidget") as widget:
        widget.controls["volatility"].value = 0.33
        widget.set(**then)
        assert widget.figures["survival"].marks[0].x[-1] >= 2.9
        assert_marks_show_the_model(widget)


def test_only_the_first_cursor_move_after_a_drag_computes_timelines(monkeypatch):
    with build("RatingWidget") as widget:
        widget.set(volatility=0.33)
        widget.set(t=2.0)
        monkeypatch.delattr(ic.Timeline, "__init__")
        widget.set(t=2.5)
        assert widget.error == ""


def test_a_cell_and_a_callback_may_read_the_plots_at_once():
    widget, read = RatingWidget(), []
    widget.set(volatility=0.33)
    cell = Thread(target=lambda: read.append(widget.plots), daemon=True)

    def callback():
        cell.start()
        cell.join(0.2)  # it waits for the lock that a callback holds
        read.append(widget.plots)

    button = Thread(target=widget.attempt, args=[callback], daemon=True)
    button.start()
    button.join(30)
    assert not button.is_alive()
    cell.join(30)
    assert len(read) == 2 and read[0] is read[1]
    widget.close()


def test_a_subclass_may_draw_the_future():
    class Foreseeing(RatingWidget):
        def timeline_line(self, watcher, quantity, **options):
            return super().timeline_line(watcher, quantity, foreseen=True, **options)

    with contextlib.closing(Foreseeing()) as widget:
        widget.set(volatility=0.33)
        assert widget.figures["survival"].marks[0].x[-1] == widget["maturity"]
