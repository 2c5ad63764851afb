"""Means over the barrier's law on which a panel is wrong, though its last coefficients look small."""

import brute_force
import numpy as np
import pytest
from scipy import integrate, stats

import infocredit as ic
from infocredit.forecasts.sign_only import _log_mass_above

#: The law, the barriers at which its density bends, the drift and volatility, and the years ahead.
#: Then pairs of a lag and the minimum.
CASES = {
    "a short lag makes a thin layer": (
        (stats.expon(scale=1.23), (), 0.14, 0.87, 7),
        [(0.002, 0.5)],
    ),
    "a kink": (
        (stats.laplace(0.7, 0.31), (0.7,), -0.04, 0.5, 19),
        [(0.9, 0.723)],
    ),
    "a strong drift makes a step": (
        (stats.expon(scale=0.31), (), -0.3, 0.03, 5),
        [(0.3, 0.884)],
    ),
    "many layers": (
        (stats.expon(scale=0.75), (), 0.08, 0.78, 3),
        np.column_stack([np.geomspace(1e-6, 0.1, 30), np.linspace(0.99, 0.8, 30)]),
    ),
    "many steps": (
        (stats.expon(scale=0.27), (), -0.233, 0.056, 11),
        np.column_stack([np.linspace(0.02, 1, 30), np.linspace(0.99, 0.8, 30)]),
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_a_delayed_investor_whose_last_sight_was_a_new_minimum(name):
    (law, corners, drift, volatility, ahead), pairs = CASES[name]
    model = ic.RandomBarrier(value=1, drift=drift, volatility=volatility, laws=[law])
    for lag, low in pairs:
        levels, logs = brute_force.barrier_nodes(model, low, 400, corners)
        today, later = (
            np.exp(logs + brute_force.log_psi(span, np.log(low) - levels, drift - volatility**2 / 2, volatility)).sum()
            for span in (lag, lag + ahead)
        )
        path, t = ic.Scenario([0, 1, 2], [1, low, low]), 1 + lag
        timeline = model.timeline(ic.Delayed(lag), path, t + ahead, [t])
        assert timeline.survival[0] == pytest.approx(later / today, abs=1e-4)
        assert model.belief(ic.Delayed(lag), path, t).survival(t + ahead) == pytest.approx(later / today, abs=1e-5)


@pytest.mark.parametrize("nu", [-1e4, -150, -60, -3, -1e-9, 0, 0.4, 20])
def test_the_mass_of_an_excursion_above_the_start(nu):
    peak, width = max(nu, 0) * 2, min(2**0.5, 1 / max(-nu, 1e-9))
    shifted = integrate.quad(
        lambda z: z * np.exp(nu * z - z * z / 4 - peak**2 / 4), max(peak - 60 * width, 0), peak + 60 * width, epsabs=0
    )[0]
    assert _log_mass_above(np.array([2.0]), nu)[0] == pytest.approx(np.log(shifted) + peak**2 / 4, abs=1e-8)
