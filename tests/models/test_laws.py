import numpy as np
import pytest
from scipy import stats

import infocredit as ic
from infocredit import laws

pytestmark = pytest.mark.skipif(not hasattr(stats, "Normal"), reason="the new distributions came with scipy 1.15")

HISTOGRAM = "stats.rv_histogram(([1, 0, 3], [0.2, 0.4, 0.5, 0.9]), density=False)"
NORMAL = "stats.Normal(mu=0.6, sigma=0.1)"
SPELLED = [
    "stats.beta(2, 2, scale=0.9)",
    "stats.truncnorm(-2, float('inf'), 0.5, 0.1)",
    HISTOGRAM,
    f"{HISTOGRAM}(loc=0.05)",
    NORMAL,
    "stats.Uniform(a=0.3, b=0.7)",
    "0.1*stats.Normal() + 0.5",
    f"stats.truncate({NORMAL}, lb=0.4, ub=float('inf'))",
    "stats.exp(stats.Normal(mu=-0.5, sigma=0.2))",
    f"stats.Mixture([{NORMAL}, stats.Uniform(a=0.1, b=0.3)], weights=[0.25, 0.75])",
    "stats.make_distribution(stats.beta)(a=2.0, b=3.0)",
    "0.6*stats.make_distribution(stats.lognorm)(s=0.2)",
]


class Ramp(stats.rv_continuous):
    def _cdf(self, x):
        return x**2


@pytest.mark.parametrize("code", SPELLED)
def test_a_law_prints_as_the_code_that_built_it(code):
    law = eval(code)
    laws.require_law("law", law)
    assert laws.law_as_code(law) == code
    assert laws.law_key(law) == laws.law_key(eval(code))
    assert law.cdf(laws.quantile(law, [0.1, 0.8])) == pytest.approx([0.1, 0.8])


def test_a_law_of_ones_own_gets_a_placeholder_even_under_scipys_name():
    law = Ramp(a=0, b=1, name="beta")()
    assert laws.law_as_code(law) is None
    assert laws.describe_law(law) == "<your own law: Ramp>"


def test_kinks_of_histograms_and_mixtures():
    assert laws.kinks(eval(HISTOGRAM)(loc=1, scale=10)) == pytest.approx([3, 5, 6, 10])
    assert laws.kinks(eval(SPELLED[9])) == pytest.approx([0.1, 0.3])


@pytest.mark.parametrize(
    ("code", "error"),
    [
        ("stats.Normal", TypeError),
        ("stats.norm", TypeError),
        ("stats.poisson(2)", TypeError),
        ("getattr(stats, 'Binomial', stats.binom)(n=3, p=0.5)", TypeError),
        ("stats.Normal(mu=1, sigma=-1)", ValueError),
        ("stats.Normal(mu=np.array([1, 2]), sigma=1)", ValueError),
        ("stats.rv_histogram(([2, -1], [0, 1, 2]), density=False)", ValueError),
    ],
)
def test_what_is_no_single_continuous_law_is_refused(code, error):
    with pytest.raises(error, match="size"):
        laws.require_law("size", eval(code, {"stats": stats, "np": np}))


def forecasts(law):
    one = ic.RandomBarrier(value=1, drift=0.05, volatility=0.3, laws=[law])
    two = one.replace(laws=[law, law], resets=[1], copula=ic.Gumbel(2))
    path = ic.Scenario([0, 0.5, 1], [1, 0.7, 0.9])
    beliefs = (
        one.belief(ic.SignOnly(), path, 1),
        one.belief(ic.Delayed(0.2), path, 1),
        two.belief(ic.CInvestor(), path, 0.9),
    )
    return [*(belief.survival(2) for belief in beliefs), *two.simulate(2, seed=3).barrier_at([0, 1])]


@pytest.mark.parametrize(
    ("new", "classic"),
    [
        ("0.1*stats.Normal() + 0.6", "stats.norm(0.6, 0.1)"),
        (f"stats.truncate({NORMAL}, lb=0.4, ub=0.75)", "stats.truncnorm(-2, 1.5, 0.6, 0.1)"),
        ("stats.make_distribution(stats.beta)(a=2, b=3)", "stats.beta(2, 3)"),
        ("stats.Mixture([stats.Uniform(a=0.2, b=0.4), stats.Uniform(a=0.5, b=0.9)], weights=[0.25, 0.75])", HISTOGRAM),
    ],
)
def test_one_law_written_in_two_ways_gives_one_firm(new, classic):
    assert forecasts(eval(new)) == pytest.approx(forecasts(eval(classic)), abs=1e-6)


@pytest.mark.parametrize("code", [HISTOGRAM, NORMAL])
def test_a_firm_prints_as_code_that_builds_an_equal_firm(code):
    firm = ic.RandomBarrier(value=1, drift=0.05, volatility=0.3, laws=[eval(code)])
    rebuilt = eval(repr(firm), {"stats": stats, "RandomBarrier": ic.RandomBarrier})
    assert rebuilt == firm and hash(rebuilt) == hash(firm)
    assert firm.replace(laws=[stats.beta(2, 2)]) != firm
