"""Z = P(τ > t | the news alone), against formulas and simulations that are written out here."""

import numpy as np
import pytest
from firms import LELAND, MOVING
from scipy import integrate, stats

import infocredit as ic

PATH = ic.Scenario([0, 0.25, 0.5, 0.75, 1, 1.25, 1.5, 2], [100, 82, 90, 76, 88, 79, 95, 60])
KNOWN = ic.BlackCox(value=100, drift=0.03, volatility=0.3, barrier=70)
LAWS = [stats.beta(6, 3, scale=120), stats.beta(5, 4, scale=110), stats.uniform(40, 50)]
HIDDEN = ic.RandomBarrier(value=100, drift=0.03, volatility=0.3, laws=LAWS[:1])
M, SIGMA = 0.03 - 0.3**2 / 2, 0.3


def z(model, observer, times, scenario=PATH):
    return model.timeline(observer, scenario, maturity=2, times=times).alive_given_news


def psi(h, a, m=M):
    root = SIGMA * np.sqrt(h)
    return stats.norm.cdf((a + m * h) / root) - np.exp(-2 * m * a / SIGMA**2) * stats.norm.cdf((m * h - a) / root)


def from_reports(reports, t, barrier=70, growth=0.0):
    dates = np.array([0, *reports])
    a = np.log(PATH.value_at(dates) / barrier) - growth * dates
    bridges = 1 - np.exp(-2 * a[:-1] * a[1:] / (SIGMA**2 * np.diff(dates)))
    return bridges.prod() * (psi(t - dates[-1], a[-1], M - growth) if t > dates[-1] else 1)


@pytest.mark.parametrize("growth", [0, 0.05, -0.1])
def test_a_known_barrier(growth):
    firm = KNOWN.replace(barrier_growth=growth)
    expected = [1, *(from_reports(*case, growth=growth) for case in [([], 0.4), ([0.5], 0.5), ([0.5, 1], 1.3)])]
    assert z(firm, ic.DInvestor([0.5, 1]), [0, 0.4, 0.5, 1.3]) == pytest.approx(expected, rel=1e-12)
    late = [psi(0.2, np.log(100 / 70), M - growth), psi(0.25, np.log(76 / 70) - 0.75 * growth, M - growth)]
    assert z(firm, ic.Delayed(0.25), [0.2, 1]) == pytest.approx(late, rel=1e-12)
    for observer in ic.Manager(), ic.CInvestor(), ic.Delayed(0):
        assert z(firm, observer, [0, 1.5, 2]).tolist() == [1, 1, float(growth < -0.08)]


@pytest.mark.parametrize("firm", [KNOWN, HIDDEN])
def test_only_the_reports_that_have_been_read_count(firm):
    overtaken = ic.DInvestor([0.25, 0.5, 1], lag=[0.6, 0.1, 0.2])
    cases = [([], 0.55), ([0.5], 0.6), ([0.25, 0.5], 0.85), ([0.25, 0.5], 1.1), ([0.25, 0.5, 1], 1.2)]

    def expected(reports, t):
        if firm is KNOWN:
            return from_reports(reports, t)
        top = PATH.value_at(np.array([0, *reports])).min()
        return integrate.quad(lambda b: from_reports(reports, t, b) * LAWS[0].pdf(b), 1, top)[0] / LAWS[0].cdf(100)

    assert z(firm, overtaken, [t for _, t in cases]) == pytest.approx([expected(*case) for case in cases], abs=1e-4)


def test_it_runs_on_after_a_default_that_the_news_does_not_show():
    dip = ic.Scenario([0, 0.5, 1, 2], [100, 60, 100, 100])
    bridge = 1 - np.exp(-2 * np.log(100 / 70) ** 2 / SIGMA**2)
    assert z(KNOWN, ic.DInvestor([1]), [1], dip) == pytest.approx([bridge])
    assert z(KNOWN, ic.DInvestor([0.5, 1]), [0.5, 1, 2], dip).tolist() == [0, 0, 0]
    assert z(KNOWN, ic.Delayed(0.5), [0.5, 1, 2], dip) == pytest.approx([psi(0.5, np.log(100 / 70)), 0, 0])
    dead = ic.Scenario(PATH.times, PATH.values, barrier=85)
    assert z(HIDDEN, ic.CInvestor(), [2, 0.5], dead) == pytest.approx(LAWS[0].cdf([60, 82]) / LAWS[0].cdf(100))
    assert z(HIDDEN, ic.Manager(), [0.1, 0.5], dead).tolist() == [1, 0]


@pytest.mark.parametrize("observer", [ic.CInvestor(), ic.Delayed(0.2), ic.DInvestor(every=0.25)])
def test_it_is_zero_once_the_news_rules_survival_out(observer):
    firm = HIDDEN.replace(laws=[stats.uniform(85, 10), LAWS[1]], resets=[1], copula=ic.Clayton(2))
    assert z(firm, observer, [0, 0.6, 1.6], ic.Scenario(PATH.times, PATH.values, default_time=0.2)) == pytest.approx(
        [1, 0, 0], abs=1e-12
    )


def period_minima(known, seen, t, resets, rng, count=200_000):
    """Minima by period up to t: bridges between the `known` dates (or the path itself if None), free after `seen`."""
    starts, lows = [0, *resets], np.full((len(resets) + 1, count), np.inf)
    cuts = sorted(
        {0, seen, t, *(r for r in resets if r <= t), *(PATH.times[PATH.times < seen] if known is None else known)}
    )
    x = np.full(count, np.log(100.0))
    for a, b in zip(cuts, cuts[1:], strict=False):
        variance = SIGMA**2 * (b - a)
        y = x + M * (b - a) + np.sqrt(variance) * rng.standard_normal(count) if a >= seen else np.log(PATH.value_at(b))
        dip = 0 if known is None and a < seen else -2 * variance * np.log(rng.random(count))
        period = np.searchsorted(starts, a, side="right") - 1
        lows[period], x = np.minimum(lows[period], (x + y - np.sqrt((x - y) ** 2 + dip)) / 2), y
    if t in resets:
        lows[starts.index(t)] = x
    return np.exp(lows)


@pytest.mark.parametrize(
    ("observer", "known", "seen", "t"),
    [
        (ic.CInvestor(), None, 1.0, 1.0),
        (ic.CInvestor(), None, 1.5, 1.5),
        (ic.Delayed(0.3), None, 0.9, 1.2),
        (ic.Delayed(0.9), None, 0.3, 1.2),
        (ic.Delayed(0.25), None, 1.25, 1.5),
        (ic.DInvestor(every=0.5), [0.5, 1], 1.0, 1.0),
        (ic.DInvestor(every=0.25), [0.25, 0.5, 0.75, 1, 1.25], 1.25, 1.4),
        (ic.DInvestor(every=0.5, lag=0.3), [0.5], 0.5, 1.2),
    ],
)
@pytest.mark.parametrize("theta", [0, 3])
def test_a_switching_barrier_against_simulated_minima(observer, known, seen, t, theta):
    firm = HIDDEN.replace(laws=LAWS, resets=[0.5, 1], copula=ic.Clayton(theta) if theta else None)
    lows = period_minima(known, seen, t, [0.5, 1], np.random.default_rng(1))
    ranks = np.array([law.cdf(low) for law, low in zip(LAWS, lows, strict=True)]).clip(1e-30)
    passing = (((ranks**-theta).sum(axis=0) - 2) ** (-1 / theta) if theta else ranks.prod(axis=0)) / LAWS[0].cdf(100)
    error = passing.std() / np.sqrt(passing.size)
    assert z(firm, observer, [0.1, t])[1] == pytest.approx(passing.mean(), abs=4 * error + 1e-5)


def test_signs_against_the_maxima_of_an_excursion_and_a_meander():
    driftless, k = {"drift": SIGMA**2 / 2}, np.arange(-200, 201)
    path = ic.Scenario([0, 0.5, 1, 1.1, 1.2, 2], [100, 90, 100, 105, 100, 90])

    def expected(barrier, age):
        b = np.log(100 / barrier) / SIGMA
        return ((1 - 4 * k**2 * b**2) * np.exp(-2 * k**2 * b**2)).sum() * (
            ((-1.0) ** k * np.exp(-(k**2) * b**2 / (2 * age))).sum() if age else 1
        )

    found = z(KNOWN.replace(**driftless), ic.SignOnly(), [0, 1.1, 1.9], path)
    assert found == pytest.approx([1, expected(70, 0), expected(70, 0.7)], abs=1e-7)
    mixed = integrate.quad(lambda b: expected(b, 0.7) * LAWS[0].pdf(b), 1e-3, 97)[0] / LAWS[0].cdf(100)
    assert z(HIDDEN.replace(**driftless), ic.SignOnly(), [0, 1.9], path) == pytest.approx([1, mixed], abs=1e-5)


def test_signs_with_a_drift_against_the_killed_density():
    nu, b, k = -0.2 / SIGMA, np.log(100 / 70) / SIGMA, np.arange(-9, 10)
    killed = integrate.quad(
        lambda y: np.exp(-nu * y) * ((y + 2 * k * b) * np.exp(-((y + 2 * k * b) ** 2) / 2)).sum(), 0, b
    )
    free = integrate.quad(lambda y: y * np.exp(-nu * y - y**2 / 2), 0, 20)
    firm = KNOWN.replace(drift=-0.2 + SIGMA**2 / 2)
    assert z(firm, ic.SignOnly(), [1]) == pytest.approx([killed[0] / free[0]], abs=1e-7)


@pytest.mark.parametrize("growth", [0, 0.1])
def test_a_noisy_report_against_quadrature_over_the_true_value(growth):
    start, prior, noise = np.log(100 / 70), SIGMA**2 / 2, 0.2
    reading = np.log(78 / 70) - growth / 2 + noise**2 / 2
    variance = 1 / (1 / prior + 1 / noise**2)
    truth = stats.norm(variance * ((start + (M - growth) / 2) / prior + reading / noise**2), np.sqrt(variance))
    expected = integrate.quad(
        lambda a: truth.pdf(a) * -np.expm1(-2 * start * a / prior) * psi(0.3, a, M - growth), 0, 3
    )
    firm = KNOWN.replace(barrier_growth=growth)
    found = z(firm, ic.Noisy([0.5], noise, reports=[78]), [0.4, 0.8])
    assert found == pytest.approx([psi(0.4, start, M - growth), expected[0]], abs=1e-6)
    assert z(firm, ic.Noisy([0.5], 0), [0.8]) == pytest.approx([from_reports([0.5], 0.8, growth=growth)])


def test_a_sudden_default_is_no_part_of_the_news():
    struck = ic.Scenario(PATH.times, PATH.values, default_time=0.3)
    firm = ic.SuddenDefault(firm=KNOWN, rate=0.2)
    assert z(firm, ic.Manager(), [1, 2], struck) == pytest.approx([np.exp(-0.2), 0])
    assert z(firm, ic.DInvestor([0.5]), [1], struck) == pytest.approx([np.exp(-0.2) * from_reports([0.5], 1)])


def test_mertons_firm():
    firm = ic.Merton(value=100, drift=0.03, volatility=SIGMA, debt=85, maturity=1)
    ahead = stats.norm.cdf((np.log(90 / 85) + M / 2) / (SIGMA * np.sqrt(0.5)))
    between = stats.norm.cdf(np.log(np.sqrt(90 * 95) / 85) / (SIGMA * 0.5))
    assert z(firm, ic.DInvestor([0.5, 1.5]), [0.9, 1, 1.5]) == pytest.approx([1, ahead, between])
    assert z(firm, ic.Delayed(0.5), [0.9, 1, 1.6]) == pytest.approx([1, ahead, 1])
    assert z(firm.replace(debt=89), ic.Manager(), [0.9, 1, 2]).tolist() == [1, 0, 0]


def test_lelands_firm_and_the_cash_balance():
    firm = ic.Leland(value=100, drift=0.03, volatility=SIGMA, **LELAND | {"coupon": 8}, equity_lag=0.1)
    expected = psi(0.4, np.log(76 / firm.barrier))
    assert z(firm, ic.Delayed(0.5), [0.05, 1.25]) == pytest.approx([1, expected])
    cash = ic.CashBalance(grace=0.1)
    history = ic.Scenario([0, 2], [0, -2])  # the deficit doubles between 0.1 and 0.2
    assert z(cash, ic.SignOnly(), [0.1, 0.5], history).tolist() == [1, 0]


def test_a_pair_with_no_formula_is_refused_and_the_table_keeps_its_columns():
    firm = ic.MovingBarrier(**MOVING)
    timeline = firm.timeline(ic.Manager(), firm.simulate(1, seed=0), maturity=1, times=[0])
    with pytest.raises(ValueError, match="no formula for MovingBarrier with the observer Manager"):
        _ = timeline.alive_given_news
    assert list(timeline.to_frame()) == ["time", "survival", "spread", "intensity", "default_rate", "compensator"]
    assert z(KNOWN, ic.DInvestor([1]), []).size == 0
