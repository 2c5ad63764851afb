"""What is particular to noisy reports on a Black–Cox firm."""

import numpy as np
import pytest
from scipy import stats

import infocredit as ic
from infocredit.forecasts.noisy_reports import published

FIRM = ic.BlackCox(value=100, drift=0.05, volatility=0.25, barrier=70)
ALIVE = ic.Scenario([0, 2], [100, 100])
QUARTERS = np.arange(1, 9) / 4
M, SIGMA, START = 0.05 - 0.25**2 / 2, 0.25, np.log(100 / 70)


def call(values):
    return np.maximum(values - 90, 0)


def on_a_grid(dates, reports, noise, top, t, maturity):
    """The filter by Simpson's rule, with the method of images for its kernel."""
    y = np.linspace(0, top, 1201)
    weights = np.r_[1, np.tile([4, 2], 599), 4, 1]

    def kernel(x, h):
        direct, image = (np.exp(-((y - side * x - M * h) ** 2) / (2 * SIGMA**2 * h)) for side in (1, -1))
        return direct - np.exp(-2 * M * x / SIGMA**2) * image

    def psi(h):
        up, down = (stats.norm.cdf((M * h + side * y) / (SIGMA * h**0.5)) for side in (1, -1))
        return up - np.exp(-2 * M * y / SIGMA**2) * down

    f = None
    for span, report in zip(np.diff(dates, prepend=0), reports, strict=True):
        f = kernel(START, span) if f is None else (weights * f) @ kernel(y[:, None], span)
        logs = stats.norm.logpdf(np.log(report / 70), y - noise**2 / 2, noise)
        f = f * np.exp(logs - logs.max())
        f /= f.max()
    return (weights * f) @ psi(maturity - dates[-1]) / ((weights * f) @ psi(t - dates[-1]))


@pytest.mark.parametrize(
    ("dates", "reports", "noise", "top"),
    [
        ([0.3, 0.301, 1.0], [90, 80, 75], 0.1, 1.5),
        ([0.5, 0.6, 1.0], [20, 100, 30], 0.1, 1.0),
        ([0.5, 1.0], [900, 71], 0.2, 3.0),
        ([0.5, 1.0], [1, 1e4], 3.0, 3.0),
    ],
    ids=["uneven", "far below the barrier", "far above", "useless"],
)
def test_against_a_filter_on_a_grid(dates, reports, noise, top):
    belief = FIRM.belief(ic.Noisy(dates, noise, reports), ALIVE, 1.1)
    assert belief.survival(3) == pytest.approx(on_a_grid(dates, reports, noise, top, 1.1, 3), abs=1e-6)


@pytest.mark.parametrize("noise", [1e-3, 1e-6, 1e-10, 0])
@pytest.mark.parametrize("t", [1.0, 1.2])
def test_vanishing_noise_gives_the_d_investor(noise, t):
    scenario = FIRM.simulate(2, seed=1942)
    noisy, exact = (FIRM.belief(who, scenario, t) for who in (ic.Noisy(QUARTERS, noise), ic.DInvestor(QUARTERS)))
    np.testing.assert_allclose(noisy.survival([1.3, 5]), exact.survival([1.3, 5]), atol=10 * noise + 1e-9)
    assert noisy.intensity == pytest.approx(exact.intensity, abs=50 * noise + 1e-9)
    assert noisy.claim_price(call, 3) == pytest.approx(exact.claim_price(call, 3), abs=500 * noise + 1e-6)


def test_many_reports_at_once_are_one_precise_report():
    """Sixteen readings within a moment of each other average to one with a quarter of the noise."""
    many = ic.Noisy(1 - 1e-9 * np.arange(16), 0.2, np.full(16, 75 * np.exp(-(0.2**2) / 2)))
    wider = many.replace(dates=1 - 4e-9 * np.arange(16))
    one = ic.Noisy([1], 0.05, [75 * np.exp(-(0.05**2) / 2)])
    first, second = FIRM.belief(many, ALIVE, 1), FIRM.belief(one, ALIVE, 1)
    np.testing.assert_allclose(first.survival([1.01, 3]), second.survival([1.01, 3]), atol=1e-6)
    # Diffusion moves a slope at the barrier by the square root of the moment's length, so extrapolate to none.
    at_once = 2 * first.intensity - FIRM.belief(wider, ALIVE, 1).intensity
    assert at_once == pytest.approx(second.intensity, rel=1e-4)


def test_a_thousand_steps_lose_no_accuracy():
    """Against so calm a firm the reports say nothing, so the reader is a D-investor who has had none."""
    firm, scenario = ic.BlackCox(value=100, drift=0, volatility=1e-5, barrier=99.999), ALIVE
    reader = ic.Noisy(np.arange(1, 1001) / 1000, 10, np.full(1000, 100 * np.exp(-50)))
    noisy, blind = firm.belief(reader, scenario, 1), firm.belief(ic.DInvestor(dates=[]), scenario, 1)
    assert noisy.survival(2) == pytest.approx(blind.survival(2), abs=1e-6)
    assert noisy.intensity == pytest.approx(blind.intensity, rel=1e-4)


@pytest.mark.parametrize("noise", [1e-4, 1e-9])
def test_a_precise_report_below_the_barrier(noise):
    """The survivor is then at the very edge, and goes on like a Brownian meander."""
    firm = FIRM.replace(drift=SIGMA**2 / 2)
    belief = firm.belief(ic.Noisy([1], noise, [50]), ALIVE, 1.25)
    assert belief.survival(2) == pytest.approx(np.sqrt(0.25 / 1), abs=1e-6)
    assert belief.intensity == pytest.approx(1 / (2 * 0.25), rel=1e-5)
    assert belief.claim_price(np.ones_like, 2) == pytest.approx(0.5, abs=1e-6)


@pytest.mark.parametrize("t", [1.0, 1.3])
def test_the_density_has_area_one_and_the_intensity_for_its_slope(t):
    belief = FIRM.belief(ic.Noisy([0.5, 1], 0.1, [85, 72]), ALIVE, t)
    values, density, name = belief.hidden
    assert (name, values[0], density[0]) == ("value", 70, 0)
    assert np.trapezoid(density, values) == pytest.approx(1, abs=1e-4)
    slope = np.gradient(density, values, edge_order=2)[0]
    assert belief.intensity == pytest.approx((SIGMA * 70) ** 2 / 2 * slope, rel=2e-3)
    assert belief.spread(t + 1e-9) == pytest.approx(belief.intensity, rel=1e-3)


def test_a_claim_is_the_managers_price_averaged_over_the_density():
    belief = FIRM.belief(ic.Noisy([0.5, 1], 0.1, [85, 72]), ALIVE, 1.2)
    values, density = belief.hidden.grid[::10], belief.hidden.density[::10]
    firms = [FIRM.replace(value=value) for value in values[1:]]
    prices = [firm.belief(ic.Manager(), ic.Scenario([0], [firm.value]), 0).claim_price(call, 1) for firm in firms]
    heights = np.log(values)
    assert belief.claim_price(call, 2.2) == pytest.approx(np.trapezoid(density * values * [0, *prices], heights), 1e-4)


def test_drawn_reports_are_right_on_average_and_keep_their_errors():
    reader = ic.Noisy(np.arange(1, 20_001) / 10_000, 0.5, seed=3)
    errors = np.log(published(reader, ALIVE)[1] / 100)
    assert stats.kstest(errors, stats.norm(-0.125, 0.5).cdf).pvalue > 0.01
    sooner = np.log(published(reader.replace(noise=0.1), ALIVE, until=1)[1] / 100)
    np.testing.assert_allclose((sooner + 0.005) / 0.1, (errors[:10_000] + 0.125) / 0.5, atol=1e-12)


def test_a_report_on_the_first_day_says_nothing():
    belief = FIRM.belief(ic.Noisy([0], 0.1, [75]), ALIVE, 0.5)
    assert belief.survival(2) == pytest.approx(FIRM.belief(ic.Delayed(1), ALIVE, 0.5).survival(2))


def test_an_exact_report_below_the_barrier_is_refused():
    with pytest.raises(ValueError, match="reports without noise must be above the barrier, 70"):
        FIRM.belief(ic.Noisy([1], 0, [60]), ALIVE, 1)
