"""The fits and the bootstrap, against published figures and a pricer that shares no code with the package's."""

import numpy as np
import pytest
from scipy import stats

import infocredit as ic
from infocredit.cli import main
from infocredit.market import (
    LEHMAN_JULY_2007,
    LEHMAN_JUNE_2008,
    LEHMAN_SEPTEMBER_2008,
    PFIZER,
    RADIOSHACK,
    UNICREDIT,
    Fit,
)

KINDS = ["full", "delayed", "hidden_barrier", "sudden"]
TENORS = np.array([0.5, 1, 2, 3, 5, 7, 10])


def summed_spreads(survival, quotes, recovery=0.4):
    """Both legs as plain sums, over steps of under a day."""
    dates = np.arange(400 * quotes.tenors[-1] + 1) / 400
    middles, alive = (dates[1:] + dates[:-1]) / 2, survival(dates)

    def discount(tenors):
        return np.exp(-np.interp(tenors, quotes.tenors, quotes.rates) * tenors)

    defaults = -np.diff(alive) * discount(middles)
    premiums = (np.arange(1, dates.size) % 100 == 0) * alive[1:] * discount(dates[1:]) / 4
    spreads = (1 - recovery) * np.cumsum(defaults) / np.cumsum(premiums + defaults * (middles % 0.25)).clip(1e-300)
    return spreads[(400 * quotes.tenors).astype(int) - 1]


@pytest.mark.parametrize(
    ("quotes", "errors", "digits", "sudden_rate"),
    [
        (UNICREDIT, [34.1, 5.7, 4.9, 4.3], 1, 0.012),
        (PFIZER, [3.5, 2.3, 2.3, 2.1], 1, 0.001),
        (RADIOSHACK, [268, 268, 268, 268], 0, 0),
        (LEHMAN_JULY_2007, [7.2, 1.4, 1.3, 1.3], 1, 0.003),
        (LEHMAN_JUNE_2008, [34.3, 9.3, 2.3, 1.3], 1, 0.031),
        (LEHMAN_SEPTEMBER_2008, [56.9, 39.1, 14.6, 7.3], 1, 0.054),
    ],
    ids=lambda value: getattr(value, "name", ""),
)
@pytest.mark.slow
def test_the_table_of_fits(quotes, errors, digits, sudden_rate):
    fits = [ic.fit(quotes, kind) for kind in KINDS]
    assert [round(result.rmse * 1e4, digits) for result in fits] == errors
    assert [type(result.model) for result in fits] == [ic.BlackCox, ic.BlackCox, ic.RandomBarrier, ic.SuddenDefault]
    assert round(fits[-1].model.rate, 3) == sudden_rate
    for result in fits:
        spreads = summed_spreads(result.survival, quotes)
        assert np.sqrt(np.mean((spreads - quotes.spreads) ** 2)) == pytest.approx(result.rmse, rel=2e-3, abs=2e-6)


def test_unicredit_needs_a_lag_and_the_search_is_deterministic():
    assert ic.fit(UNICREDIT, "full").spreads[0] < 0.5e-4
    delayed = ic.fit(UNICREDIT, "delayed")
    assert delayed.belief.t == delayed.lag == pytest.approx(2.8, abs=0.05)
    assert ic.fit(UNICREDIT, "delayed") == delayed


@pytest.mark.parametrize(
    ("kind", "truth"),
    [
        ("full", {"distance": 0.3, "drift": 0.4}),
        ("full", {"distance": 7.0, "drift": -0.8}),
        ("delayed", {"distance": 1.2, "drift": 0.3, "lag": 0.2}),
        ("delayed", {"distance": 9.0, "drift": -0.4, "lag": 8.0}),
        ("hidden_barrier", {"distance": 1.5, "drift": -0.5, "dispersion": 0.6}),
        ("hidden_barrier", {"distance": 6.0, "drift": 0.1, "dispersion": 3.0}),
        ("sudden", {"distance": 4.0, "drift": -0.2, "rate": 0.005}),
        ("sudden", {"distance": 1.5, "drift": 0.3, "rate": 0.2}),
    ],
)
def test_the_parameters_behind_a_curve_are_found_again(kind, truth):
    spreads = Fit(ic.Quotes(TENORS, 0 * TENORS, 0.03), kind, recovery=0.25, **truth).spreads
    found = ic.fit(ic.Quotes(TENORS, spreads, 0.03), kind, recovery=0.25)
    assert {name: getattr(found, name) for name in truth} == pytest.approx(truth, rel=2e-3)


@pytest.mark.parametrize("spreads", [0 * TENORS, 0.03 + 0.09 / (1 + TENORS), 0.03 + 0.02 * (-1) ** np.arange(7)])
@pytest.mark.slow
def test_a_richer_kind_never_fits_worse(spreads):
    full, *richer = (ic.fit(ic.Quotes(TENORS, spreads), kind).rmse for kind in KINDS)
    assert max(richer) <= full * (1 + 1e-4) + 1e-8


@pytest.mark.parametrize(("kind", "third"), [("delayed", {"lag": 1.0}), ("hidden_barrier", {"dispersion": 1.0})])
def test_only_ratios_to_the_volatility_matter(kind, third):
    calm, wild = (Fit(PFIZER, kind, distance=3, drift=-0.1, volatility=sigma, **third) for sigma in (0.05, 0.8))
    assert calm.barrier > 5 * wild.barrier
    np.testing.assert_allclose(calm.spreads, wild.spreads, rtol=1e-4)


def test_the_hazard_is_that_of_the_inverse_gaussian_law():
    law, tenors = stats.invgauss(1 / (2 * 0.5), scale=2**2), np.array([0, 0.5, 3, 20])
    result = Fit(PFIZER, "delayed", distance=2, drift=-0.5, lag=1)
    np.testing.assert_allclose(result.hazard(tenors), law.pdf(1 + tenors) / law.sf(1 + tenors), rtol=2e-4)


def test_radioshacks_printed_survival():
    assert ic.bootstrap(RADIOSHACK).survival([1, 5, 10]) == pytest.approx([0.3418, 0.0695, 0.0439], abs=0.003)


@pytest.mark.parametrize("quotes", [UNICREDIT, PFIZER, RADIOSHACK], ids=lambda quotes: quotes.name)
def test_the_bootstrap_reprices_every_quote(quotes):
    np.testing.assert_allclose(summed_spreads(ic.bootstrap(quotes).survival, quotes), quotes.spreads, rtol=1e-5)


def test_hazards_above_one():
    curve = ic.bootstrap(ic.Quotes([0.5, 1, 2, 3], [0.1214, 0.1769, 0.2471, 0.2816], 0.01), recovery=0.6)
    assert curve.hazard(2.5) > 1
    assert curve.survival(3) == pytest.approx(0.046, abs=0.001)


@pytest.mark.parametrize("spread", [0.0, 0.01, 2.0])
def test_a_flat_curve_at_zero_rates_is_the_credit_triangle(spread):
    curve = ic.bootstrap(ic.Quotes([1, 5, 30], [spread] * 3))
    assert curve.survival([0, 0.3, 7, 40]) == pytest.approx(np.exp(-spread / 0.6 * np.array([0, 0.3, 7, 40])))
    assert isinstance(curve.survival(1), float)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ic.bootstrap(ic.Quotes([1, 2], [0.05, 0.01])), "2-year.*negative hazard rate between 1 and 2 years"),
        (lambda: ic.bootstrap(ic.Quotes([5, 6], [0.01, 0.5])), "6-year.*too high"),
        (lambda: ic.bootstrap(PFIZER, recovery=1), "recovery must be below 1"),
        (lambda: ic.bootstrap(PFIZER).survival(-1), "maturity"),
        (lambda: ic.fit(PFIZER, "noisy"), "kind must be one of 'full'"),
        (lambda: ic.fit(PFIZER, "full", recovery=40), "recovery"),
        (lambda: ic.fit("pfizer.csv", "full"), "read_quotes"),
        (lambda: ic.fit(ic.Quotes([1, 2], [0.01, 0.02]), "full"), "at least 3"),
        (lambda: Fit(PFIZER, "full", distance=1, drift=0, lag=1), "lag belongs to kind 'delayed'"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call()


def test_the_command_prints_the_reading_and_four_fits(tmp_path, capsys):
    path = tmp_path / "pfizer.csv"
    table = np.transpose([PFIZER.tenors, PFIZER.spreads * 1e4, PFIZER.rates])
    np.savetxt(path, table, fmt="%g", delimiter=";", header="tenor;spread;rate", comments="")
    assert main(["fit", str(path)]) == 2
    assert "Add --unit" in capsys.readouterr().err

    assert main(["fit", str(path), "--unit", "bp"]) == 0
    printed = capsys.readouterr().out
    assert "semicolon-separated" in printed and "in bp, as asked" in printed
    errors = [line.split()[:2] for line in printed.splitlines() if line.startswith(tuple(KINDS))]
    assert errors == [["full", "3.5"], ["delayed", "2.3"], ["hidden_barrier", "2.3"], ["sudden", "2.1"]]


def test_the_command_fits_a_curve_that_has_no_bootstrap(tmp_path, capsys):
    (tmp_path / "steep.csv").write_text("tenor,bp\n1,500\n2,100\n3,90")
    assert main(["fit", str(tmp_path / "steep.csv")]) == 0
    assert "negative hazard" in capsys.readouterr().out
