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


@pytest.mark.parametrize("t", [0.003, 0.3, 0.5, 0.5 + 1e-6, 0.75])
@pytest.mark.parametrize("value", [0.05, 0.6])
def test_the_spread_meets_the_intensity_on_and_between_reports(value, t):
    jumps = ic.Jumps(1, stats.expon(scale=0.3), 0.1, particles=4096)
    model = ic.MovingBarrier(value=value, value_volatility=0.3, barrier_volatility=0.3, jumps=jumps)
    reader, scenario = ic.DInvestor([0.5, 1]), ic.Scenario([0, 0.5, 1], [value, 0.5, 0.55])
    belief = model.belief(reader, scenario, t)
    assert belief.spread(t + np.array([1e-9, 1e-7])) == pytest.approx(belief.intensity, rel=0.01, abs=1e-4)
    assert model.timeline(reader, scenario, t + 1e-7, [0, t]).spread[1] == pytest.approx(belief.spread(t + 1e-7))
    if t in (0.3, 0.75):
        assert belief.spread(t + 1e-5) == pytest.approx(belief.intensity, rel=0.01)


def twins(particles, seed=0, **changes):
    """A firm whose jumps have no size, and the same without them, whose beliefs are not simulated."""
    smooth = ic.MovingBarrier(**{"value": 0.4, "value_volatility": 0.14, "barrier_volatility": 0.14} | changes)
    return smooth.replace(jumps=ic.Jumps(1, stats.expon(scale=1e-12), 0.1, particles, seed)), smooth


FLAT = ic.Scenario([0, 2], [0.4, 0.4])


@pytest.mark.parametrize(
    ("changes", "t"),
    [
        ({"trend": 0.2}, 1.0),
        ({"trend": 0.2}, 1.3),
        ({"trend": 0.3053, "value_volatility": 1e-4, "barrier_volatility": 1e-4}, 1.303),  # default is 0.007 away
    ],
)
def test_the_standard_error_covers_the_error_at_every_tenor(changes, t):
    maturities = t + np.array([1e-6, 1e-4, 0.002, 0.005, 0.009, 0.011, 0.1, 1])
    jumping, exact = (model.belief(ic.DInvestor(every=0.5), FLAT, t) for model in twins(4096, **changes))
    errors = np.abs(jumping.survival(maturities) - exact.survival(maturities))
    assert (errors <= 4.5 * jumping.standard_error(maturities)).all()
    assert jumping.standard_error(maturities).max() < 0.01


@pytest.mark.filterwarnings("ignore:a belief with jumps is not reliable")
@pytest.mark.parametrize(
    ("trend", "every", "scenario"),
    [(1.5, 0.5, FLAT), (1.5, 9, FLAT), (1, 1 / 16, FLAT), (0, 1 / 16, ic.Scenario([0, 1.5, 2], [0.4, 0.4, -0.6]))],
)
def test_survival_too_rare_for_the_particles_is_not_passed_over_in_silence(trend, every, scenario):
    jumping, exact = (model.belief(ic.DInvestor(every=every), scenario, 2) for model in twins(1024, trend=trend))
    for ask in (lambda: jumping.survival(2.02), lambda: jumping.intensity, lambda: jumping.hidden):
        with pytest.warns(RuntimeWarning, match="not reliable.*Raise particles from 1,024"):
            ask()
    assert abs(jumping.survival(2.02) - exact.survival(2.02)) <= jumping.standard_error(2.02)


def test_a_law_of_your_own_that_changes_is_not_answered_from_memory():
    class UpTo(stats.rv_continuous):
        top = [0.1]

        def _pdf(self, x):
            return (x < self.top[0]) / self.top[0]

        def _cdf(self, x):
            return np.minimum(x / self.top[0], 1.0)

        def _ppf(self, q):
            return q * self.top[0]

    own = firm(1024, 0, size=UpTo(a=0, b=1)())
    for UpTo.top[0] in (0.1, 0.5):
        asked, known = (model.belief(*dip(2), 1) for model in (own, firm(1024, 0, size=stats.uniform(0, UpTo.top[0]))))
        assert (asked.survival(2), asked.intensity) == pytest.approx((known.survival(2), known.intensity), rel=1e-6)


@pytest.mark.parametrize("trend", [0.1, pytest.param(lambda t: 0.1 * np.sin(6 * t), marks=pytest.mark.slow)])
def test_jumps_of_no_size_give_the_exact_intensity(trend):
    smooth = ic.MovingBarrier(value=0.45, value_volatility=0.3, barrier_volatility=0.3, trend=trend)
    jumping = [smooth.replace(jumps=ic.Jumps(1.5, stats.expon(scale=1e-9), 0.2, seed=seed)) for seed in range(4)]
    exact, *simulated = (model.timeline(*dip(4), 2, [0.25, 0.6, 1.0, 1.7]).intensity for model in (smooth, *jumping))
    assert np.mean(simulated, axis=0) == pytest.approx(exact, rel=0.03)  # one seed's deviation is up to 1.3%


@pytest.mark.parametrize("reports", [2, 16])
def test_a_dates_intensity_does_not_depend_on_the_dates_that_are_asked_with_it(reports):
    together = firm(1024, 0).timeline(*dip(reports), 2, DATES).intensity
    alone = [firm(1024, 0).belief(*dip(reports), t).intensity for t in DATES[::3]]
    assert together[::3] == pytest.approx(alone, rel=1e-9)
