"""The numbers and the "you will see" of lesson 8."""

import numpy as np
import pytest
from lesson_support import run_cells
from widget_support import build

import infocredit as ic
from infocredit.course.exercises import find


@pytest.fixture
def widget():
    with build("MovingBarrierWidget") as widget:
        yield widget


def curve(widget, panel, name="D-investor"):
    return next(layer for layer in widget.plots[panel].layers if layer.name == name)


def drag(widget, index, height):
    handles = curve(widget, "path", "Reports (drag them)")
    handles.on_drag(handles.x, np.where(np.arange(handles.y.size) == index, height, handles.y))


def mean_barrier(widget):
    density = curve(widget, "barrier")
    return np.trapezoid(density.x * density.y, density.x)


def test_the_dip_reassures_but_is_no_ceiling(widget):
    spreads, density, mean = curve(widget, "survival").y, curve(widget, "barrier"), mean_barrier(widget)
    assert (spreads < curve(widget, "survival", "Last report only").y).all()
    assert density.y[(density.x > 0.2) & (density.x < 0.44)].min() > 0 and density.x[-1] == pytest.approx(0.45)
    drag(widget, 1, 0.0)
    assert (curve(widget, "survival").y < spreads).all() and mean_barrier(widget) < mean
    widget.reset()
    drag(widget, 3, 0.2)
    assert curve(widget, "survival").y[0] > 5 * spreads[0]


def test_the_simulated_firm_dies_far_above_its_trough(widget):
    widget.load_preset("A simulated firm")
    scenario = widget.scenario()
    assert (
        scenario.value_at(scenario.default_time) > scenario.values[scenario.times < scenario.default_time].min() + 0.3
    )


def test_three_shapes_and_jumps(widget):
    widget.load_preset("Rising spreads")
    rising = curve(widget, "survival")
    assert (np.diff(rising.y) > 0).all()
    widget.set(jump_rate=0.8)
    jumping = curve(widget, "survival")
    assert (jumping.y > 2 * np.interp(jumping.x, rising.x, rising.y)).all()
    widget.load_preset("Rising spreads")
    drag(widget, 3, 0.1)
    assert (np.diff(curve(widget, "survival").y) < 0).all()
    widget.load_preset("Inverted spreads")
    assert (np.diff(curve(widget, "survival").y) < 0).all()
    widget.load_preset("Flat spreads")
    assert np.ptp(curve(widget, "survival").y) < 0.2 * curve(widget, "survival").y.mean()


def test_the_computed_figures(prose):
    names = run_cells("08", "def kernel", "still_alive", "three_month_spread")
    assert names["survival"] == pytest.approx(names["belief"].survival(2), abs=1e-4)
    assert names["survival"] == pytest.approx(names["still_alive"].mean(), abs=0.007)
    assert (names["barriers"][~names["alive"]] > 0).mean() > 0.7
    assert names["constant"].max() < 0.01
    assert names["wandering"][names["quarters"][5:] == 3] > 0.5 and "within two years" in prose("08")
    assert round((0.55 / 0.3) ** 2) == 3


def test_survival_settles_and_the_intensity_does_not(widget):
    widget.load_preset("A simulated firm")
    beliefs = [widget.model.belief(ic.DInvestor(every=1 / n), widget.scenario(), 1) for n in (32, 64, 128, 256)]
    intensities = [belief.intensity for belief in beliefs]
    assert np.ptp([belief.survival(2) for belief in beliefs]) < 0.005 and max(intensities) > 2 * min(intensities)


def test_the_solutions_remarks(prose):
    spread, arch = find("08.old_low").reference, find("08.arch").reference
    assert spread(0, 1.5) < spread(0, 0.5)
    assert f"one piece gives {arch(1, 0.3):.0%} and 32 pieces give {arch(32, 0.3):.0%}" in prose("08")


@pytest.mark.parametrize(("volatility", "expected"), [(0.3, 0.6110), (0.5, 0.4157)])
def test_the_first_tables_presets_show_its_limit(widget, volatility, expected):
    widget.load_preset(f"Schmidt–Novikov: table 1, σ = {volatility}")
    assert curve(widget, "survival").y[-1] == pytest.approx(expected, abs=2e-4)
