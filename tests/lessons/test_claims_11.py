"""The numbers and sights that lesson 11 promises."""

import io
import re
from functools import cache

import numpy as np
import pytest
from lesson_support import read, run_cells
from widget_support import build

import infocredit as ic
from infocredit.market import PFIZER, RADIOSHACK, UNICREDIT

KINDS = ["full", "delayed", "hidden_barrier"]
best = cache(ic.fit)


def row(label, texts):
    return f"| {label} | {' | '.join(texts)} |"


def test_the_tables(prose):
    assert row("Tenor (years)", (f"{tenor:g}" for tenor in UNICREDIT.tenors)) in prose("11")
    assert row("Spread (bp)", (f"{1e4 * spread:.0f}" for spread in UNICREDIT.spreads)) in prose("11")
    for quotes, digits in [(UNICREDIT, 1), (PFIZER, 1), (RADIOSHACK, 0)]:
        assert row(quotes.name, (f"{1e4 * best(quotes, kind).rmse:.{digits}f}" for kind in KINDS)) in prose("11")
    assert best(UNICREDIT, "delayed").rmse / best(UNICREDIT, "full").rmse == pytest.approx(1 / 6, abs=0.01)


def test_fitting_by_hand():
    with build("FitWidget") as widget:
        widget.set(distance=1.93)
        first, *others = widget.result.spreads / UNICREDIT.spreads
        assert first == pytest.approx(1, abs=0.1) and min(others[:4]) > 3

        widget.optimise()
        full = widget.result
        assert 4.5 < full.distance / np.sqrt(0.5) < 5 and full.spreads[0] < 0.5e-4
        assert UNICREDIT.tenors[full.spreads > UNICREDIT.spreads].tolist() == [4, 5, 7, 10]

        widget.set(kind="delayed")
        np.testing.assert_allclose(widget.result.spreads, full.spreads, atol=1e-10)
        widget.set(lag=1)
        lift = widget.result.spreads - full.spreads
        assert lift[0] > 3 * abs(lift[-1])


def test_the_bootstrap(prose):
    hazards = ic.bootstrap(UNICREDIT).hazards
    assert hazards[0] == pytest.approx(0.01, abs=0.001) and hazards[4:] == pytest.approx(0.04, abs=0.005)
    default = {recovery: f"{1 - ic.bootstrap(UNICREDIT, recovery).survival(5):.0%}" for recovery in (0.2, 0.4, 0.6)}
    assert f"probability of {default[0.4]}" in prose("11")
    assert f"{default[0.2]} at $R = 0.2$ and {default[0.6]} at $R = 0.6$" in prose("11")
    assert f"a {ic.bootstrap(RADIOSHACK).survival(1):.0%} chance" in prose("11")

    alive = ic.bootstrap(RADIOSHACK).survival(np.linspace(0, 1, 5))
    accrued = (1 - alive[-1]) / 8
    assert accrued / (accrued + alive[1:].sum() / 4) > 0.1


def test_formula_package_and_simulation_agree():
    cells = run_cells("11", "by_hand = ", "simulated = ")
    assert cells["by_hand"] == pytest.approx(cells["delayed"].cds_spread(5), abs=0.05e-4)
    assert abs(cells["simulated"] - cells["by_hand"]) < 3 * cells["error"]


def test_the_volatility_moves_the_barrier_and_no_curve(prose):
    assert "from 27% of the assets to 77%" in prose("11")
    with build("FitWidget", preset="UniCredit, delayed") as widget:
        before = widget.to_frame()["y"]
        assert "σ = 25%, the barrier is 27%" in widget.sentence
        widget.controls["volatility"].value = 0.05
        assert "the barrier is 77%" in widget.sentence
        np.testing.assert_allclose(widget.to_frame()["y"], before, atol=1e-9)


def test_radioshack_hides_nothing():
    assert best(RADIOSHACK, "full").distance == pytest.approx(0.6, abs=0.01)
    assert best(RADIOSHACK, "delayed").lag < 0.005 and best(RADIOSHACK, "hidden_barrier").dispersion < 0.005


def test_predicting_the_short_end(prose):
    longer = ic.Quotes(UNICREDIT.tenors[2:], UNICREDIT.spreads[2:], UNICREDIT.rates[2:])
    full, delayed, hidden = (round(1e4 * ic.fit(longer, kind).cds_spread(0.5)) for kind in KINDS)
    assert f"says {full} bp, the delayed market {delayed} and the hidden barrier {hidden}." in prose("11")


def test_two_stories_part_below_the_quotes(prose):
    delayed, hidden = best(UNICREDIT, "delayed"), best(UNICREDIT, "hidden_barrier")
    np.testing.assert_allclose(delayed.spreads, hidden.spreads, atol=3.5e-4)
    assert f"levels off at {1e4 * delayed.cds_spread(0):.0f} bp" in prose("11")
    assert f"lag of {delayed.lag:.1f} years" in prose("11")
    assert hidden.cds_spread(0) == np.inf


def test_the_sample_file_is_read():
    sample = re.search(r"```text\n(.*?)```", "".join(cell.source for cell in read("11").cells), re.DOTALL)[1]
    assert ic.read_quotes(io.StringIO(sample)).spreads.tolist() == [0.0045, 0.0052, 0.008, 0.011, 0.014]
