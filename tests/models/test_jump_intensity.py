"""The intensity with jumps is a curve and not noise, even from the widget's few particles."""

import numpy as np
import pytest
from scipy import stats

import infocredit as ic

DATES = np.linspace(0, 2, 33)[1:]
EXPONENTIAL = stats.expon(scale=0.15)


def firm(particles, seed, rate=0.8, size=EXPONENTIAL, ramp=0.1):
    jumps = ic.Jumps(rate, size, ramp, particles, seed)
    return ic.MovingBarrier(value=0.45, value_volatility=0.06, barrier_volatility=0.1, trend=0.03, jumps=jumps)


def dip(reports):
    dates = np.arange(1, reports + 1) / reports
    return ic.DInvestor(dates), ic.Scenario([0, *dates, 2], [0.45, *(0.45 + 0.6 * dates * (dates - 1)), 0.45])


@pytest.mark.parametrize(
    ("reports", "jumps", "particles", "seeds"),
    [
        (2, {}, 1024, 8),
        pytest.param(16, {}, 1024, 5, marks=pytest.mark.slow),
        pytest.param(4, {"rate": 0.2, "ramp": 0.05}, 16_384, 3, marks=pytest.mark.slow),
        pytest.param(2, {"size": stats.uniform(0.2, 0.2), "ramp": 0.5}, 16_384, 3, marks=pytest.mark.slow),
    ],
)
def test_few_particles_come_within_15_percent_of_many_on_nine_dates_in_ten(reports, jumps, particles, seeds):
    many = firm(65_536, 99, **jumps).timeline(*dip(reports), 2, DATES).intensity
    for seed in range(seeds):
        few = firm(particles, seed, **jumps).timeline(*dip(reports), 2, DATES).intensity
        assert np.mean(np.abs(few / many - 1)[many > 0.005] < 0.15) >= 0.9


def test_the_intensity_adds_up_to_the_defaults_that_the_filter_counts():
    """Survival comes from other histories, which are not steered to the barrier."""
    model, (observer, scenario) = firm(32_768, 0), dip(2)
    nodes, weights = np.polynomial.legendre.leggauss(12)
    belief = model.belief(observer, scenario, 1)
    total = model.timeline(observer, scenario, 2, 1.5 + nodes / 2).intensity @ weights / 2
    assert total == pytest.approx(-np.log(belief.survival(2)), rel=0.03)


@pytest.mark.parametrize("trend", [0.1, pytest.param(lambda t: 0.1 * np.sin(6 * t), marks=pytest.mark.slow)])
def test_jumps_of_no_size_give_the_exact_intensity(trend):
    smooth = ic.MovingBarrier(value=0.45, value_volatility=0.3, barrier_volatility=0.3, trend=trend)
    jumping = smooth.replace(jumps=ic.Jumps(1.5, stats.expon(scale=1e-9), 0.2))
    exact, simulated = (model.timeline(*dip(4), 2, [0.25, 0.6, 1.0, 1.7]).intensity for model in (smooth, jumping))
    assert simulated == pytest.approx(exact, rel=0.03)
