"""The beliefs of a `Signal`. With u the last of her dates up to t, and the *gap* the state's height above the barrier,

    P(τ > T | labels, τ > t) = E[Ψ(T − u, gap_u) | labels, τ > u] / E[Ψ(t − u, gap_u) | labels, τ > u].

The *state* is Z = ln(X/X₀)/σ, a Brownian motion with unit volatility, so a gap is in units of σ too.

All that is simulated is the law of the gap on the date u, given the labels and survival. In the order of reading:

    survivors.py       that law as a Feynman–Kac model, for `numerics.particle_filter`
    estimation.py      runs the filter, and spends more draws or particles where the standard error asks for them
    gap_law.py         the weighted gaps that result, and Ψ mixed over them
    forecast.py        the ratio above, on each date
    near_barrier.py    extra draws next to the barrier, which decide the intensity
    barrier_table.py   a known or hidden barrier, in the units of the state
"""

from infocredit.forecasts.signal.barrier_table import BarrierTable, hidden_barrier_table, known_barrier_table
from infocredit.forecasts.signal.forecast import SignalForecast, alive_given_labels

__all__ = ["BarrierTable", "SignalForecast", "alive_given_labels", "hidden_barrier_table", "known_barrier_table"]
