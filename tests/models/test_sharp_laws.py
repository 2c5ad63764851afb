"""Barrier laws whose density has a pole or a narrow peak. The expected values need no density."""

import brute_force
import numpy as np
import pytest
from scipy import stats

import infocredit as ic

M, SIGMA = 0.05 - 0.045, 0.3
SPIKE = stats.rv_histogram(([1, 2, 1], [0.5, 0.7, 0.7 + 1e-13, 0.9]), density=False)
#: Each law, with the barriers at which its quantiles bend.
LAWS = {
    "upper end": (stats.beta(0.5, 0.1, 0.6, 0.2), ()),
    "lower end": (stats.beta(0.05, 2, 0.6, 0.3), ()),
    "arcsine": (stats.arcsine(0.55, 0.3), ()),
    "at the start": (stats.beta(2, 0.2), ()),
    "gamma": (stats.gamma(0.2, 0.6, 0.2), ()),
    "Weibull at 0": (stats.weibull_min(0.3, scale=0.7), (1e-9,)),
    "powerlaw": (stats.powerlaw(0.1, 0.65, 0.3), ()),
    "inside": (stats.dgamma(0.1, 0.72, 0.1), (0.72,)),
    "histogram": (SPIKE, (0.7, 0.7 + 1e-13)),
}
every_law = pytest.mark.parametrize("name", LAWS)


def firm(*laws, **more):
    return ic.RandomBarrier(value=1, drift=0.05, volatility=SIGMA, laws=laws, **more)


def quantile_nodes(name, ceiling, panels=12):
    """Probabilities, log barriers below the ceiling, and their weights."""
    law, bends = LAWS[name]
    edges = np.unique(law.cdf(np.minimum([-np.inf, *bends, ceiling], ceiling)))
    u, weights = np.hstack([brute_force.graded(a, b, panels) for a, b in zip(edges, edges[1:], strict=False)])
    return u, np.log(np.clip(law.ppf(u), 1e-30, ceiling * (1 - 1e-15))), weights


def psi(span, gap):
    return np.exp(brute_force.log_psi(span, gap, M, SIGMA))


@every_law
@pytest.mark.parametrize("low", [0.85, 0.8, 0.72])
def test_investors_who_see_values(name, low):
    """The lows lie above the poles, on them and below."""
    model, path = firm(LAWS[name][0]), ic.Scenario([0, 0.5, 1, 1.5], [1, low, 0.9, 0.9])
    _, y, weights = quantile_nodes(name, low)
    heights = np.log([[1], [low], [0.9]]) - y
    bridges = np.prod(-np.expm1(-2 * heights[:-1] * heights[1:] / (SIGMA**2 * 0.5)), axis=0)
    for observer, unseen, seen in (
        (ic.CInvestor(), 0, 1),
        (ic.Delayed(0.3), 0.3, 1),
        (ic.DInvestor([0.5, 1]), 0.3, bridges),
    ):
        t, alive = 1 + unseen, (weights * seen) @ psi(unseen, heights[-1])
        expected = [(weights * seen) @ psi(maturity - 1, heights[-1]) / alive for maturity in (1.5, 3)]
        belief, timeline = model.belief(observer, path, t), model.timeline(observer, path, 3, [t])
        assert belief.survival([1.5, 3]) == pytest.approx(expected, abs=1e-5)
        assert timeline.survival[0] == pytest.approx(expected[1], abs=1e-4)
        assert timeline.alive_given_news[0] == pytest.approx(alive / model.laws[0].cdf(1), abs=1e-4)
        assert belief.claim_price(np.ones_like, 3) == pytest.approx(expected[1], abs=1e-5)
        if unseen:
            hitting = heights[-1] / unseen * stats.norm.pdf(heights[-1], -M * unseen, SIGMA * unseen**0.5)
            assert belief.intensity == pytest.approx((weights * seen) @ hitting / alive, rel=1e-4)


@every_law
def test_compensators(name):
    law, path = LAWS[name][0], ic.Scenario([0, 0.5, 1], [1, 0.8, 0.72])
    staircase = firm(law).timeline(ic.CInvestor(), path, 1).compensator
    assert staircase == pytest.approx(np.log(law.cdf(1) / law.cdf(path.values)), abs=1e-6)
    _, y, weights = quantile_nodes(name, 1)
    blind = firm(law).timeline(ic.DInvestor([2]), path, 1).compensator
    assert blind[-1] == pytest.approx(-np.log(weights @ psi(1, -y) / weights.sum()), abs=1e-4)


@every_law
@pytest.mark.parametrize("below", [True, False])
def test_the_sign_only_market(name, below):
    side = 0.99 if below else 1.01
    model, path = firm(LAWS[name][0]), ic.Scenario([0, 0.1, 0.2, 0.3, 0.5], [1, 0.99, 1, side, side])
    _, y, weights = quantile_nodes(name, 1, panels=4)
    nodes = np.clip(y, -12, -1e-9), np.log(weights)
    expected = 1 - brute_force.sign_only(model, 0.3, below, 1, [0.2], nodes=nodes)
    belief = model.belief(ic.SignOnly(), path, 0.5)
    assert belief.survival(1.5) == pytest.approx(expected, abs=1e-5)
    assert model.timeline(ic.SignOnly(), path, 1.5, [0.5]).survival[0] == pytest.approx(expected, abs=1e-4)
    if name == "upper end":
        assert belief.claim_price(np.ones_like, 1.5) == pytest.approx(expected, abs=1e-5)


@every_law
def test_a_second_threshold_after_the_reset(name):
    """Under Clayton(2) its margin v has the density ∂C(u, v)/∂v for an investor, and ∂²C/∂u∂v for the manager."""
    law = LAWS[name][0]
    model = firm(law, law, resets=[1], copula=ic.Clayton(2))
    v, y, weights = quantile_nodes(name, 0.85)
    weights = weights * v**-3 * (law.cdf(0.8) ** -2 + v**-2 - 1) ** -1.5
    expected = weights @ psi(1, np.log(0.9) - y) / weights.sum()
    path = ic.Scenario([0, 0.5, 1, 1.25, 1.5], [1, 0.8, 0.95, 0.85, 0.9])
    assert model.belief(ic.CInvestor(), path, 1.5).survival(2.5) == pytest.approx(expected, abs=1e-5)
    assert model.timeline(ic.CInvestor(), path, 2.5, [1.5]).survival[0] == pytest.approx(expected, abs=1e-4)


@every_law
def test_the_manager_across_a_reset(name):
    model = firm(stats.uniform(0.4, 0.4), LAWS[name][0], resets=[1], copula=ic.Clayton(2))
    v, y, weights = quantile_nodes(name, 30)
    weights = weights * 3 * (0.5 * v) ** -3 * (0.5**-2 + v**-2 - 1) ** -2.5  # the barrier 0.6 has the margin ½
    shares, parts = brute_force.gauss(np.linspace(0, 1, 9))
    ends = np.maximum(y, np.log(0.6))[:, None] + 2.5 * shares
    killed = stats.norm.pdf(ends, M, SIGMA) * -np.expm1(2 * np.log(0.6) * (ends - np.log(0.6)) / SIGMA**2)
    expected = weights @ (killed * psi(0.5, ends - y[:, None])) @ parts * 2.5
    path = ic.Scenario([0], [1], barrier=0.6)
    assert model.belief(ic.Manager(), path, 0).survival(1.5) == pytest.approx(expected, abs=1e-5)
    assert model.timeline(ic.Manager(), path, 1.5).survival[0] == pytest.approx(expected, abs=1e-4)


@every_law
def test_a_first_threshold_across_a_reset(name):
    """The second is all but known to be 0.75, so given the first the firm meets a step barrier."""
    model = firm(LAWS[name][0], stats.lognorm(1e-6, scale=0.75), resets=[1])
    _, y, weights = quantile_nodes(name, 0.8)
    shares, parts = brute_force.gauss(np.linspace(0, 1, 9))
    start, y = np.log(0.9), y[:, None]
    ends = np.maximum(y, np.log(0.75)) + 2 * shares
    killed = stats.norm.pdf(ends, start + M / 2, SIGMA * 0.5**0.5) * -np.expm1(-4 * (start - y) * (ends - y) / SIGMA**2)
    expected = weights @ (killed * psi(0.5, ends - np.log(0.75))) @ parts * 2 / weights.sum()
    path = ic.Scenario([0, 0.25, 0.5], [1, 0.8, 0.9])
    assert model.belief(ic.CInvestor(), path, 0.5).survival(1.5) == pytest.approx(expected, abs=1e-5)
    assert model.timeline(ic.CInvestor(), path, 1.5, [0.5]).survival[0] == pytest.approx(expected, abs=1e-4)


@every_law
@pytest.mark.parametrize("low", [0.85, 0.8, 0.72])
def test_an_industry(name, low):
    """After one default at the margin ½, Clayton(2) gives the other margin the density ∂²C/∂u∂v."""
    industry = ic.Industry(firms=[firm(LAWS[name][0]), firm(stats.uniform(0.4, 0.4))], copula=ic.Clayton(2))
    paths = [ic.Scenario([0, 0.5, 1], [1, low, 0.9]), ic.Scenario([0, 0.5], [1, 0.6], default_time=0.5)]
    v, y, weights = quantile_nodes(name, low)
    weights = weights * v**-3 * (0.5**-2 + v**-2 - 1) ** -2.5
    expected = weights @ psi(1, np.log(0.9) - y) / weights.sum()
    belief = industry.belief(ic.CInvestor(), paths, 1)
    assert belief.survival(2) == pytest.approx(expected, abs=1e-5)
    assert industry.timeline(ic.CInvestor(), paths, 2, [1]).survival[0] == pytest.approx(expected, abs=1e-4)
    if low == 0.8 and name != "inside":  # which is slow
        assert belief.claim_price(np.ones_like, 2) == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize(("name", "end"), [("upper end", 0.8), ("lower end", 0.6)])
def test_a_drawn_barrier_may_round_to_the_pole(name, end):
    one, fall = firm(LAWS[name][0]), ic.Scenario([0, 1], [1, 0.5], barrier=end)
    assert one.timeline(ic.CInvestor(), fall, 1).compensator[-1] < 3  # F is still above 0.2 just inside the lower end
    pair = ic.Industry(firms=[one, one], copula=ic.Clayton(2))
    assert 0 < pair.belief(ic.CInvestor(), [ic.Scenario([0, 1], [1, 1]), fall], 1).survival(2) < 1


@pytest.mark.skipif(not hasattr(stats, "Mixture"), reason="scipy has mixtures from 1.15 on")
@pytest.mark.parametrize(("place", "width", "share"), [(0.357, 0.0011, 0.3), (0.61, 0.0003, 0.01), (0.876, 0.001, 0.1)])
@pytest.mark.parametrize("observer", [ic.CInvestor(), ic.DInvestor(every=1), ic.Delayed(1), ic.SignOnly()], ids=repr)
def test_a_narrow_peak_on_a_wide_law(observer, place, width, share):
    parts = [stats.Normal(mu=0.8, sigma=0.2), stats.Normal(mu=place, sigma=width)]
    model = firm(stats.Mixture(parts, weights=[1 - share, share]))
    edges = np.linspace(1e-9, 1, 200_001)
    cdf = (1 - share) * stats.norm.cdf(edges, 0.8, 0.2) + share * stats.norm.cdf(edges, place, width)
    expected = (np.diff(cdf) @ psi(5, -np.log((edges[1:] + edges[:-1]) / 2)) + cdf[0]) / cdf[-1]
    assert model.belief(observer).survival(5) == pytest.approx(expected, abs=1e-5)
    assert model.timeline(observer, ic.Scenario([0], [1]), 5).survival[0] == pytest.approx(expected, abs=1e-4)
