"""Means over one threshold's law, for many dates at once, in logarithms and right in relative terms."""

import numpy as np

from infocredit import brownian
from infocredit._validation import Floats, Indices
from infocredit.models.random_barrier.thresholds import Threshold
from infocredit.numerics.log_quadrature import LogIntegrand, log_integrals
from infocredit.numerics.progress import with_progress

#: Standard deviations of the assets' fall within which a first pass looks for the threshold.
REACH = 7.0
#: exp(−UNDERFLOW) is 0 in floats.
UNDERFLOW = 750.0
#: A cdf that scipy finds by integration may be wrong by this much.
_RANK_NOISE = 1e-11
_PANELS_AT_ONCE = 4096


def log_means(
    threshold: Threshold,
    log_given_level: LogIntegrand,
    lows: Floats,
    records: Floats,
    cuts: Floats,
    floor: Floats | None,
    *,
    fine: bool,
    with_density: LogIntegrand | None = None,
) -> Floats:
    """ln E[g(L); L ≤ record] for each row, where `log_given_level` gives ln g, which bends at that row's `cuts`.

    Below `lows` the threshold is out of the assets' reach. There a chance of survival, which has no `floor`, is
    constant. A chance of default fades; it needs no relative accuracy under exp(`floor`). Where those depths may matter
    all the same, a second pass takes in the whole law. `with_density` may give ln g plus the log density more quickly.
    """
    tolerance, breaks = 1e-5 if fine else 1e-4, threshold.density_breaks
    tops = np.minimum(records, threshold.top)
    floors = np.full(records.size, -np.inf) if floor is None else floor
    log_integrand = with_density or (lambda rows, levels: log_given_level(rows, levels) + threshold.log_density(levels))

    def from_levels(rows: Indices, starts: Floats) -> tuple[Floats, Floats]:
        """The means, with all mass below `starts` put on them, and the log of the error that this may make."""
        inside = starts > threshold.bottom
        starts = np.maximum(starts, threshold.bottom)
        ranks = np.where(inside, threshold.bulk_rank(starts), threshold.rank_of_bottom * (starts <= records[rows]))
        at_start = log_given_level(rows, starts[:, None])[:, 0]
        known = at_start + brownian.safe_log(ranks)
        if threshold.mass_on_top:
            at_top = log_given_level(rows, np.full((rows.size, 1), threshold.top))[:, 0]
            known = np.logaddexp(known, at_top + brownian.safe_log(threshold.mass_on_top * (tops < records)[rows]))
        edges = np.hstack([np.broadcast_to(breaks, (rows.size, breaks.size)), cuts[rows], lows[rows, None]])
        edges = np.sort(np.maximum(np.minimum(edges, tops[rows, None]), starts[:, None]), axis=1)
        logs = log_integrals(lambda row, x: log_integrand(rows[row], x), edges, tolerance, known, floors[rows]).logs
        doubt = _RANK_NOISE + (0.0 if floor is None else ranks)
        return logs, at_start + brownian.safe_log(doubt * inside)

    result, step = np.empty(records.size), max(_PANELS_AT_ONCE // breaks.size, 1)
    for first in with_progress(range(0, records.size, step), -(-records.size // step), "Averaging over the barrier"):
        rows = np.arange(first, min(first + step, records.size))
        result[rows], doubt = from_levels(rows, np.minimum(lows, tops)[rows])
        if (rows := rows[doubt > np.maximum(result[rows], floors[rows]) + np.log(tolerance / 10)]).size:
            result[rows] = from_levels(rows, np.full(rows.size, threshold.bottom))[0]
    return result
