"""The examples of Schmidt and Novikov in MovingBarrierWidget."""

import numpy as np
import pytest
from widget_support import build

import infocredit as ic


@pytest.fixture(scope="module")
def widget():
    with build("MovingBarrierWidget") as widget:
        yield widget


def family(widget, preset, panel="survival"):
    widget.load_preset(f"Schmidt–Novikov: {preset}")
    assert widget.error == ""
    return [layer for layer in widget.plots[panel].layers[1:] if hasattr(layer, "y")]


@pytest.mark.parametrize(("volatility", "expected"), [(0.3, 0.6110), (0.5, 0.4157)])
def test_the_first_table_is_shown_in_its_limit(widget, volatility, expected):
    widget.load_preset(f"Schmidt–Novikov: table 1, σ = {volatility}")
    assert widget.plots["survival"].layers[0].y[-1] == pytest.approx(expected, abs=2e-4)


def test_the_second_table_is_shown_whole(widget):
    widget.load_preset("Schmidt–Novikov: table 2, dip 1")
    assert "0.7709, 0.5647, 0.5372, 0.5449, 0.5602, 0.5740" in widget.plots["so_far"].note


@pytest.mark.parametrize(
    ("preset", "count", "direction"),
    [
        ("figures 3–5, dip 2", 4, -1),
        ("figure 5, four dips", 4, -1),
        ("figure 5, volatility", 4, 1),
        ("figure 6, four values", 4, -1),
        ("figure 6", 3, 1),
    ],
)
def test_a_family_of_spread_curves_starts_at_today_and_is_ordered_as_the_paper_says(widget, preset, count, direction):
    curves = family(widget, preset)
    assert len(curves) == count and all(curve.x[0] == 0 for curve in curves)
    assert (direction * np.diff([curve.y for curve in curves], axis=0) > 0).all()


def test_a_familys_densities_have_area_one_and_its_code_runs(widget):
    densities = family(widget, "figures 3–5, dip 1", "barrier")
    assert [np.trapezoid(each.y, each.x) for each in densities] == pytest.approx([1] * 4, abs=1e-3)
    variables = {}
    exec(widget.to_code(), variables)
    for panel in "barrier", "survival":
        drawn = next(layer for layer in widget.plots[panel].layers if layer.name == "2 a year")
        assert variables["plotted"][panel, "2 a year"] == pytest.approx(drawn.y)


def test_jumps_use_no_chosen_seed(widget):
    widget.load_preset("Jumps in the barrier")
    jumps = widget.model.jumps
    assert jumps == ic.Jumps(jumps.rate, jumps.size, jumps.ramp, particles=jumps.particles)
