"""An observer's scenarios: the key lemma as an algorithm. The methods of drawing them are in `infocredit.sampling`."""

from __future__ import annotations

import math
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from infocredit._validation import DATE_TOLERANCE, MAX_YEARS, Flags, Floats, Indices, number, numbers, whole_number
from infocredit.numerics.particle_filter import ISLANDS, ratio_standard_error
from infocredit.sampling.random_numbers import NEAR_GRID, CommonRandomNumbers
from infocredit.sampling.samplers import Histories, Sampler

MAX_WORLDS = 200_000
#: Scenarios × dates: 400 MB of values.
MAX_VALUES = 50_000_000
MAX_DATES = 250_000


class Worlds:
    """Equally likely histories that fit an observer's information F_t on the date `t`, those already dead included.

    Made by `model.worlds`. These are her *scenarios*. She also sees that the firm is alive, so she counts the living
    ones alone. That is the key lemma (Bielecki and Rutkowski, "Credit Risk: Modeling, Valuation and Hedging"):

        P(τ > T | F_t, τ > t) = P(τ > T | F_t)/P(τ > t | F_t) ≈ scenarios alive at T / scenarios alive at t.

    Attributes
    ----------
    t, horizon
        The date of her information, and the last date of the scenarios.
    times
        The dates, from 0 to `horizon`: an even grid, and every date that her information or the barrier needs.
    values, barriers
        A row for each scenario and a column for each date. A scenario runs on after its default.
    default_times
        Each scenario's exact date of default, which mostly lies between two of `times`; inf if it outlives `horizon`.
    alive
        For each scenario, whether it is alive at `t`. Their share estimates Z = P(τ > t | F_t).

    Examples
    --------
    >>> import infocredit as ic
    >>> firm = ic.BlackCox(value=100, barrier=70, drift=0.03, volatility=0.3)
    >>> history = ic.Scenario([0, 0.5, 1], [100, 80, 90])
    >>> worlds = firm.worlds(ic.DInvestor(every=0.5), history, t=0.75, horizon=2, count=20_000)
    >>> exact = firm.belief(ic.DInvestor(every=0.5), history, t=0.75).survival(2)
    >>> abs(worlds.survival(2) - exact) < 3 * worlds.standard_error(2)
    True
    """

    def __init__(
        self,
        t: float,
        times: Floats,
        shared: Floats,
        drawn: Histories,
        *,
        firm_alive: bool,
        islands: Indices | None = None,
    ) -> None:
        self.t, self.horizon, self.times, self.default_times = t, float(times[-1]), times, drawn.default_times
        self.barriers: Floats = np.broadcast_to(drawn.barriers.T, (len(self), times.size))
        self.alive: Flags = self.default_times > t + DATE_TOLERANCE
        self._shared, self._drawn, self._firm_alive, self._islands = shared, drawn.values, firm_alive, islands
        for array in (times, self.default_times, self.alive):
            array.flags.writeable = False

    @cached_property
    def values(self) -> Floats:
        """The paths, a row for each scenario. The part that they share is copied into each only when this is read."""
        if self._shared.size:
            shared = np.broadcast_to(self._shared[:, None], (self._shared.size, len(self)))
            self._shared, self._drawn = np.empty(0), np.vstack([shared, self._drawn])
        self._drawn.flags.writeable = False
        return self._drawn.T

    def survival(self, maturity: ArrayLike) -> Any:
        """The share of the scenarios alive at `t` that are still alive at `maturity`, a date or dates up to `horizon`.

        It is 0 once the real firm has defaulted. If almost no scenario is alive, a `ValueError` says so.
        """
        dates = numbers("maturity", maturity)
        if dates.size and not self.t - DATE_TOLERANCE <= dates.min() <= dates.max() <= self.horizon + DATE_TOLERANCE:
            wrong = dates.min() if dates.min() < self.t - DATE_TOLERANCE else dates.max()
            raise ValueError(
                f"maturity must be a date from t = {self.t:.12g} to the scenarios' horizon, {self.horizon:.12g}, "
                f"got {wrong:.12g}"
            )
        shares = np.zeros(dates.shape)
        if self._firm_alive:
            living = self._living()
            shares = (living.size - np.searchsorted(living, dates + DATE_TOLERANCE, side="right")) / living.size
        return shares if np.ndim(shares) else float(shares)

    def standard_error(self, maturity: ArrayLike) -> Any:
        """The sampling error of `survival`: √(p(1 − p)/n), with n scenarios alive at `t`.

        A `Signal`'s scenarios share the errors of a particle filter. For them it is the error that the spread of the
        filter's islands shows, if that is larger.
        """
        shares = self.survival(maturity)
        errors = (shares * (1 - shares) / max(int(self.alive.sum()), 1)) ** 0.5
        if self._islands is None or not self._firm_alive:
            return errors
        dates = numbers("maturity", maturity) + DATE_TOLERANCE
        living = [np.sort(self.default_times[self.alive & (self._islands == island)]) for island in range(ISLANDS)]
        survivors = np.stack([each.size - np.searchsorted(each, dates, side="right") for each in living], axis=-1)
        sizes = np.array([each.size for each in living], dtype=float)
        errors = np.maximum(errors, ratio_standard_error(survivors.astype(float), sizes))
        return errors if errors.ndim else float(errors)

    def _living(self) -> Floats:
        living = np.sort(self.default_times[self.alive])
        if too_few_alive(living.size, len(self)):
            found = f"only {living.size} of" if living.size else "none of"
            raise ValueError(
                f"almost no scenario is still alive at t = {self.t:g}: {found} the {len(self):,} that fit her "
                "information, which is too few to count. Raise count, or ask model.belief, which counts none"
            )
        return living

    def __len__(self) -> int:
        return self.default_times.size

    def __repr__(self) -> str:
        return f"<{len(self):,} worlds to {self.horizon:g}, of which {self.alive.sum():,} are alive at t={self.t:g}>"


def too_few_alive(alive: int, count: int) -> bool:
    """Whether almost none of `count` scenarios is alive: fewer than ten, and at most one in twenty."""
    return alive < 10 and 20 * alive <= count


def draw_worlds(
    sampler: Sampler, t: float, horizon: float, count: int, seed: int, steps_per_year: int, *, firm_alive: bool
) -> Worlds:
    """Check the arguments of `model.worlds`, and let the model's `sampler` draw the scenarios, block by block."""
    horizon = number("horizon", horizon, at_most=t + MAX_YEARS)
    if horizon < t - DATE_TOLERANCE:
        raise ValueError(f"horizon must be a date on or after t = {t:.12g}, got {horizon:.12g}")
    count = whole_number("count", count, at_least=1, at_most=MAX_WORLDS)
    seed = whole_number("seed", seed)
    steps_per_year = whole_number("steps_per_year", steps_per_year, at_least=1, at_most=1_000_000)
    times = _dates(sampler, t, horizon if horizon > t + DATE_TOLERANCE else t, steps_per_year)
    if count * times.size > MAX_VALUES:
        raise ValueError(
            f"count={count:,} scenarios on {times.size:,} dates make {count * times.size:,} values; the limit is "
            f"{MAX_VALUES:,}. Lower count, horizon or steps_per_year, or take a true history with fewer points"
        )
    shared = times.size - sampler.unobserved(times).size
    values, default_times = np.empty((times.size - shared, count)), np.empty(count)
    barriers, islands = None, []
    size = 2048 if times.size - shared <= 2_000 else 128  # a block bounds the memory
    for block, first in enumerate(range(0, count, size)):
        columns = slice(first, first + size)
        random = CommonRandomNumbers(seed, block, min(size, count - first), steps_per_year)
        drawn = sampler.draw(times, random)
        if (of_block := sampler.path_law.islands(sampler.motion, random)) is not None:
            islands.append(of_block)
        if barriers is None:
            barriers = drawn.barriers if drawn.barriers.shape[1] == 1 else np.empty((len(drawn.barriers), count))
        if barriers.shape[1] > 1:
            barriers[:, columns] = drawn.barriers
        values[:, columns], default_times[columns] = drawn.values, drawn.default_times
    assert barriers is not None
    values[0] = sampler.observed.values[-1]
    default_times[default_times > times[-1] + DATE_TOLERANCE] = math.inf
    drawn = Histories(values, barriers, default_times)
    observed = sampler.observed.value_at(times[:shared])
    return Worlds(t, times, observed, drawn, firm_alive=firm_alive, islands=np.hstack(islands) if islands else None)


def _dates(sampler: Sampler, t: float, horizon: float, steps_per_year: int) -> Floats:
    """The observed points, the dates that matter, and the grid from where the scenarios part."""
    observed = sampler.observed.times
    first, last = math.ceil(observed[-1] * steps_per_year), math.floor(horizon * steps_per_year)
    if last - first > MAX_DATES:
        raise ValueError(
            f"horizon={horizon:g} with steps_per_year={steps_per_year:,} takes more steps than the limit "
            f"of {MAX_DATES:,}"
        )
    times = observed
    for dates in (np.array([t, horizon]), sampler.path_law.dates, sampler.dates(horizon)):
        times = _joined(times, dates[dates <= horizon], DATE_TOLERANCE)
    return _joined(times, np.arange(first, last + 1) / steps_per_year, NEAR_GRID)


def _joined(times: Floats, dates: Floats, tolerance: float) -> Floats:
    """`times`, and those of `dates` that are not within `tolerance` of one of them."""
    new = np.searchsorted(times, dates - tolerance) == np.searchsorted(times, dates + tolerance, side="right")
    return np.union1d(times, dates[new])
