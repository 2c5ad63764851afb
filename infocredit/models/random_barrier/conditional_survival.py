"""S_u(T) from the sights of one period, each by the method that suits how many resets lie between u and T."""

import math
import warnings
from collections.abc import Iterator

import numpy as np
from numpy.polynomial import chebyshev

from infocredit import pricing
from infocredit._validation import DATE_TOLERANCE, Floats, Indices
from infocredit.forecast import Payoff
from infocredit.models.random_barrier import tables
from infocredit.models.random_barrier.minima import Minima
from infocredit.models.random_barrier.next_reset import DistanceAtReset, nodes_to_reset, past_next_reset
from infocredit.models.random_barrier.observations import ManagerObservations, Observations
from infocredit.models.random_barrier.resolution import FINE, QUICK, QUICK_RATES
from infocredit.numerics.overflow import MAX_EXPONENT, capped_exp
from infocredit.numerics.piecewise import panel_points, to_coefficients
from infocredit.numerics.progress import with_progress
from infocredit.numerics.quadrature import row_sums

#: Few dates lie this close to both a reset and their maturity, so a table would not pay.
_BRIEF = 0.1
#: The likely errors, relative to S_u(t), that a table may have with one reset ahead and with more.
_ALLOWED = 5e-5, 1.5e-4
_REFINEMENTS = 2
#: An estimated error above this makes a result meaningless.
_MEANINGLESS = 0.02
#: Rows and nodes at once, so that they stay in the processor's cache.
_ROWS_AT_ONCE, _NODES_AT_ONCE = 2048, 400_000
#: The same by the generous count of `nodes_to_reset`, of which a table's mean uses a few percent.
_TABLE_NODES_AT_ONCE = 2_000_000


class ConditionalSurvival:
    """S_u(T) from the sights of `observed`, at one pair of the `tiers` in `resolution.py`."""

    def __init__(self, observed: Observations, tiers: tuple[int, int], *, fine: bool) -> None:
        self.observed, self._firm, self._tiers, self._fine = observed, observed.firm, tiers, fine
        self.resolution = (FINE if fine else QUICK).at_tiers(*tiers)
        self._distances: dict[int, DistanceAtReset] = {}
        self._means: dict[tuple[int, int, tuple[float, ...]], Floats] = {}

    def survival(
        self, sights: Indices, dates: Floats, alive: Floats | None, *, rates: bool = False, shared: bool = False
    ) -> Floats:
        """S_u(T) for pairs of a sight and a date, or with `rates` −∂S_u/∂T.

        Errors are small beside `alive`, or without it beside the result. With `shared`, all dates are the same.
        """
        observed, periods = self.observed, self._firm.period(dates)
        spans = dates - np.where(periods > observed.period, self._firm.starts[periods], observed.seen[sights])
        spans = np.where(spans > DATE_TOLERANCE, spans, 1e-12 if rates else 0.0)
        result = np.full(dates.size, math.nan)
        for period in np.unique(periods).tolist():
            pairs = np.flatnonzero(periods == period)
            if period <= observed.period:
                result[pairs] = self._within_period(sights[pairs], spans[pairs], rates)
                continue
            next_only = period == observed.period + 1
            if next_only and self._fine:
                for sight in np.unique(sights[pairs]).tolist():
                    for chunk in _chunks(pairs[sights[pairs] == sight], _ROWS_AT_ONCE):
                        result[chunk] = self._distance_at_reset(sight).survival(spans[chunk], rates)
                continue
            rough = pairs[dates[pairs] - observed.seen[sights[pairs]] > _BRIEF] if next_only else pairs
            for refinement in range(1 if next_only else 1 + _REFINEMENTS):
                values, falls, errors = self._by_table(sights[rough], period, spans[rough], refinement, shared)
                result[rough] = falls if rates else values
                if alive is None:
                    least = self._least_alive(sights[rough])
                    errors = np.where(values < least, 0.0, errors / np.maximum(values, least))
                else:
                    errors /= alive[rough]
                rough = rough[errors > _ALLOWED[not next_only]]
            if next_only:
                direct = np.union1d(rough, pairs[np.isnan(result[pairs])])
                result[direct] = self._past_next_reset(sights[direct], spans[direct], rates)
            elif rough.size and errors.max() > 2 * _ALLOWED[1]:
                _report_miss(float(errors.max()))
        return result

    def expected_payoff(self, sights: Indices, payoff: Payoff, maturity: float) -> float:
        """S_u(T) from one sight with a payoff of the final value, relative to the start, inside the expectation."""
        observed, firm = self.observed, self._firm
        span = max(maturity - observed.seen[sights[0]], DATE_TOLERANCE)
        deviation, usual = firm.volatility * math.sqrt(span), FINE.at_tiers(*self._tiers)
        resolution = usual._replace(reach=usual.reach + deviation, rise=usual.rise + deviation)
        drifted = observed.values[sights[0]] + np.sort([0.0, firm.log_drift * span])
        ends = drifted + deviation * np.array([-resolution.reach, resolution.rise])
        low, high = np.clip(ends, -MAX_EXPONENT, MAX_EXPONENT)
        kinks = pricing.payoff_kinks(payoff, low, high)

        def paid(minima: Minima) -> Floats:
            node, ends, weights = minima.at_least(DATE_TOLERANCE).end_values(resolution, kinks).flat()
            means = [
                weights[part] * payoff(capped_exp(ends[part])) for part in _chunks(np.arange(ends.size), _NODES_AT_ONCE)
            ]
            return row_sums(node, np.concatenate(means), minima.row.size)

        final = int(firm.period(np.array(maturity)))
        if final <= observed.period:
            minima = observed.minima(sights, np.array([span]), resolution)
            return float(minima.mean(paid(minima) * observed.barrier_cdf(minima.minimum))[0])
        size = max(float(np.abs(payoff(np.exp(np.linspace(3 * low + high, low + 3 * high, 33) / 4))).mean()), 1e-200)
        recursion = tables.Recursion(firm, observed.margin_cdf, resolution._replace(tolerance=1e-6))
        edges, last = np.linspace(low, high, 7), max(maturity - firm.starts[final], 0.0)
        table = tables.over_period(
            recursion, final, last, lambda m, _: paid(m)[:, None, None], edges, size, np.empty(0), 1
        )
        for period in range(final - 1, observed.period, -1):
            table = tables.step_back(table, period, edges, size)
        return float(table.means(observed, sights)[0, 0])

    def _least_alive(self, sights: Indices) -> Floats:
        """The least S_u(t) that these tiers serve. A smaller one is found again at higher tiers."""
        return self.observed.barrier_cdf(self.observed.running_minima[sights]) * self.resolution.least_unseen

    def _within_period(self, sights: Indices, spans: Floats, rates: bool) -> Floats:
        observed = self.observed
        if isinstance(observed, ManagerObservations):
            return np.zeros(sights.size) if rates else observed.survival(sights, spans)
        if not (rates or observed.has_bridges or spans.any()):  # the running minimum is all there is
            return observed.barrier_cdf(observed.running_minima[sights])
        resolution = QUICK_RATES.at_tiers(*self._tiers) if rates and not self._fine else self.resolution
        result = np.empty(sights.size)
        for chunk in _chunks(np.arange(sights.size), _ROWS_AT_ONCE):
            minima = observed.minima(sights[chunk], spans[chunk], resolution)
            chances = observed.barrier_cdf(minima.minimum)
            result[chunk] = minima.fall_of_mean(chances, resolution) if rates else minima.mean(chances)
        return result

    def _distance_at_reset(self, sight: int) -> DistanceAtReset:
        if sight not in self._distances:
            self._distances[sight] = DistanceAtReset(self.observed, sight, self.resolution)
        return self._distances[sight]

    def _past_next_reset(self, sights: Indices, spans: Floats, rates: bool) -> Floats:
        result = np.empty(sights.size)
        chunks = list(_chunks(np.arange(sights.size), 20_000 // nodes_to_reset(self.observed, self.resolution)))
        for chunk in with_progress(chunks, len(chunks), "Integrating over a reset"):
            result[chunk] = past_next_reset(self.observed, sights[chunk], spans[chunk], self.resolution, rates)
        return result

    def _by_table(self, sights: Indices, period: int, spans: Floats, refinement: int, shared: bool) -> Floats:
        """Rows of survival `spans` years into `period`, how fast it falls there, and its likely error.

        Where the spans differ, survival is a polynomial in √span. It is smooth from a span of 0 to about the years
        that lead up to the period, and beyond that on each doubling of √span.
        """
        result = np.zeros((3, sights.size))
        if not sights.size:
            return result
        if shared:
            result[::2] = self._table_means(sights, period, refinement, (float(spans[0]),)).T
            return result
        roots = np.sqrt(spans)
        smooth = np.sqrt(self._firm.starts[period] - self.observed.seen[sights]) / 2**refinement
        tops = 2 ** np.ceil(np.log2(np.maximum(roots, smooth / 2)))
        bottoms = np.where(tops <= 2 * smooth, 0.0, tops / 2)
        if self.resolution.needs_upper_tail:
            # A falling firm dies at the rate ν²/2, and on one panel survival may fall by a few factors of e only.
            rate = min(self._firm.log_drift / self._firm.volatility, 0.0) ** 2 / 2
            pieces = 2 ** np.ceil(np.log2(np.maximum(rate * (tops**2 - bottoms**2) / 2, 1.0)) + refinement)
            steps = (tops**2 - bottoms**2) / pieces
            starts = bottoms**2 + steps * np.clip((spans - bottoms**2) // steps, 0, pieces - 1)
            bottoms, tops = np.sqrt(starts), np.sqrt(starts + steps)
        panels = np.unique(np.column_stack([bottoms, tops]), axis=0)
        for bottom, top in with_progress(panels, len(panels), "Working back through the resets"):
            pairs = np.flatnonzero((bottoms == bottom) & (tops == top))
            columns = tuple(np.square(panel_points(np.array([bottom, top]))).tolist())
            means = self._table_means(sights[pairs], period, refinement, columns)
            series, x = to_coefficients(means[:, :-1], axis=1).T, (2 * roots[pairs] - bottom - top) / (top - bottom)
            slopes = chebyshev.chebval(x, chebyshev.chebder(series), tensor=False) * 2 / (top - bottom)
            result[0, pairs] = chebyshev.chebval(x, series, tensor=False)
            result[1, pairs] = -slopes / (2 * np.maximum(roots[pairs], 1e-6))
            result[2, pairs] = means[:, -1] + np.abs(series[-2:]).max(axis=0)
        return result

    def _table_means(self, sights: Indices, period: int, refinement: int, spans: tuple[float, ...]) -> Floats:
        """`Table.means`, kept, since survival, the intensity and the default rate ask about the same sights."""
        observed, key = self.observed, (period, refinement, spans)
        means = self._means.setdefault(key, np.full((observed.seen.size, len(spans) + 1), math.nan))
        if (new := np.unique(sights[np.isnan(means[sights, 0])])).size:
            recursion = tables.Recursion(self._firm, observed.margin_cdf, QUICK.at_tiers(*self._tiers), refinement)
            table = tables.survival_table(recursion, observed.period + 1, period, spans)
            chunks = list(_chunks(new, _TABLE_NODES_AT_ONCE // nodes_to_reset(observed, recursion.resolution)))
            for chunk in with_progress(chunks, len(chunks), "Integrating to a reset"):
                means[chunk] = table.means(observed, chunk)
        return means[sights]


def _report_miss(error: float) -> None:
    """Warn of a result that misses its accuracy, and refuse one that means nothing."""
    message = (
        f"survival across two or more resets may be off by {error:.0e} here, more than the usual 3e-4: the copula is "
        "too sharp for how little the assets move between resets, or survival so far was too unlikely"
    )
    if error > _MEANINGLESS:
        raise ValueError(message)
    warnings.warn(message, RuntimeWarning, stacklevel=2)


def _chunks(indices: Indices, most: int) -> Iterator[Indices]:
    """Pieces small enough for their nodes to stay in the processor's cache."""
    return (indices[start : start + max(most, 1)] for start in range(0, indices.size, max(most, 1)))
