"""Over many simulated firms, every observer is right on average. Differences must be within 3.5 standard errors."""

from functools import cache

import numpy as np
import pytest
from firms import ALL_PAIRS

import infocredit as ic

T, MATURITY = 0.6, 1.0


@cache
def histories(model):
    # A moving barrier's C-investor filters at every point, and resets, jumps and curves make each firm dearer.
    steps = 8 if isinstance(model, ic.MovingBarrier) else 40
    dear = getattr(model, "resets", ()) or getattr(model, "jumps", None) or callable(getattr(model, "trend", 0))
    count = 250 if dear else 500
    return [model.simulate(MATURITY, seed, steps) for seed in range(count)]


def assert_mean_is_zero(differences):
    assert abs(differences.mean()) <= 3.5 * differences.std() / np.sqrt(differences.size) + 1e-12


def is_dear(pair):
    return pair.startswith(("hidden", "switching", "moving"))


@pytest.mark.parametrize("pair", [pytest.param(pair, marks=[pytest.mark.slow] * is_dear(pair)) for pair in ALL_PAIRS])
def test_forecasts_and_compensators_average_to_the_default_frequency(pair):
    model, observer = ALL_PAIRS[pair]
    forecasts, compensators = [], []
    for seed, history in enumerate(histories(model)):
        reader = observer.replace(seed=seed) if isinstance(observer, ic.Noisy) else observer
        forecasts.append(model.timeline(reader, history, MATURITY, [T]).survival[0])
        compensators.append(model.timeline(reader, history, MATURITY, [MATURITY]).compensator[0])
    defaulted = np.array([history.default_time <= MATURITY for history in histories(model)])
    assert 0.1 < defaulted.mean() < 0.7
    errors = 1 - np.array(forecasts) - defaulted
    assert_mean_is_zero(errors)
    # The error cannot be predicted from the forecast either.
    assert_mean_is_zero(errors * (np.array(forecasts) - np.mean(forecasts)))
    assert_mean_is_zero(np.array(compensators) - defaulted)
