"""Lesson 10's tournament, as a widget."""

import contextlib

import numpy as np
from infocredit_widgets.tournament import TournamentWidget
from widget_support import assert_drawable, drawn, positions


def test_every_control_at_its_ends_and_new_firms():
    with contextlib.closing(TournamentWidget()) as widget:
        for name in ("observer", "t", "reports", "lag"):
            for position in positions(widget.controls[name]):
                widget.controls[name].value = position
                assert widget.error == "", (name, position)
                assert_drawable(widget)
        before = drawn(widget)
        widget.controls["new_firms"].click()
        assert drawn(widget) != before


def test_its_code_gives_its_forecasts():
    with contextlib.closing(TournamentWidget(panels=["sharpness"], t=1.1, reports=3)) as widget:
        found = {}
        exec(widget.to_code(), found)
        np.testing.assert_allclose(found["d_forecasts"], widget.forecasts("d"))
        assert np.isclose(widget.to_frame()["y"].sum(), 1)
