"""The numbers and the "you will see" of lesson 9."""

import numpy as np
import pytest
from lesson_support import run_cells
from widget_support import build

from infocredit.course.exercises import find


@pytest.fixture
def widget():
    with build("NoisyWidget") as widget:
        yield widget


def layer(widget, panel, name):
    return next(layer for layer in widget.plots[panel].layers if layer.name == name)


def peak(widget):
    density = layer(widget, "density", "Filtered")
    return density.x[density.y.argmax()]


def drag(widget, index, height):
    handles = layer(widget, "path", "Reports (drag them)")
    handles.on_drag(handles.x, np.where(np.arange(handles.y.size) == index, height, handles.y))


def test_the_false_alarm(widget, prose):
    assert f"report reads {layer(widget, 'density', 'Report').x[0]:.0f}." in prose("09")
    assert f"peaks near {peak(widget):.0f}, and the truth is {widget.scenario().value_at(1.0):.0f}" in prose("09")


@pytest.mark.parametrize("preset", ["A false alarm", "Duffie–Lando: 10% noise"])
def test_the_tangent_is_the_intensity(widget, preset):
    widget.load_preset(preset)
    tangent, model = layer(widget, "density", "Slope at the barrier"), widget.model
    slope = tangent.y[1] / (tangent.x[1] - tangent.x[0])
    intensity = widget.belief(widget.watchers()[0]).intensity
    assert (model.volatility * model.barrier) ** 2 / 2 * slope == pytest.approx(intensity, rel=0.01)


def test_the_belief_follows_part_of_the_way(widget):
    before = peak(widget)
    drag(widget, 3, 105.0)
    assert before < peak(widget) < 103
    drag(widget, 3, 50.0)
    assert 70 < peak(widget) < before and layer(widget, "density", "Filtered").x.min() >= 70


def test_no_noise_is_the_d_investor(widget):
    widget.set(noise=0.0)
    np.testing.assert_allclose(layer(widget, "survival", "Noisy").y, layer(widget, "survival", "D-investor").y)
    assert widget.belief(widget.watchers()[0]).intensity == 0


def test_false_comfort(widget, prose):
    widget.load_preset("False comfort")
    assert f"The report says {layer(widget, 'density', 'Report').x[0]:.0f}," in prose("09")
    assert 1 < widget.default_time() < 1 + 2 / 12


def test_what_noise_does_to_spreads(widget):
    def spreads(noise):
        widget.set(noise=noise)
        return layer(widget, "survival", "Noisy").y

    widget.load_preset("Duffie–Lando: 10% noise")
    curves = np.array([spreads(noise) for noise in (0.0, 0.05, 0.1, 0.25)])
    assert curves[0, 0] < 1e-6 and (np.diff(curves[:, 0]) > 0.01).all() and np.ptp(curves[:, -1]) < 0.0025
    now, without = (layer(widget, "density", name) for name in ("Filtered", "Without the latest report"))
    assert np.abs(now.y - np.interp(now.x, without.x, without.y)).max() < 0.05 * now.y.max()
    drag(widget, 0, 80.0)
    assert (np.diff([spreads(noise)[2:] for noise in (0.0, 0.05, 0.1, 0.25)], axis=0) < 0).all()


def test_formulas_package_and_simulation_agree():
    names = run_cells("09", "import matplotlib", "wait a year", "doomed", "def live")
    belief = names["belief"]
    np.testing.assert_allclose(names["by_hand"], (belief.survival(2), belief.intensity), rtol=1e-3)
    assert names["simulated"][0] == pytest.approx(belief.survival(2), abs=0.006)
    assert names["simulated"][1] == pytest.approx(belief.intensity, rel=0.12)
    assert (1 - belief.survival(1 + 4 / 365)) / (1 - belief.survival(1 + 1 / 365)) == pytest.approx(4, abs=0.3)


def test_the_solutions_remark(prose):
    survival = find("09.bad_report").reference
    assert f"is {survival(68, 0.05):.0%} with a noise of 5%, and {survival(68, 0.3):.0%} with" in prose("09")
