"""Forecasts that several models share.

Most are the key lemma. With S_u(T) = P(τ > T | F_u), and u the last date on which anything was learnt, survival from t
to T is S_u(T)/S_u(t). They differ in how they find S_u:

    known_barrier.py        in closed form, as Ψ from the value that was last seen
    markov.py               from the `survival_from` of a model of your own
    since_last_report.py    as Ψ mixed over a filter's law on the date u: `noisy_reports.py` and `signal/`
    sign_only.py            as Ψ mixed over the position in the current excursion

Throughout, `times` are the dates t, `seen` are their dates u, and `unseen` is t − u. A *span* is a length of time in
years. A *gap* is a log distance above the barrier, or a *height* where it may be negative. A *depth* is how far the
barrier, or a minimum, lies below the start.
"""
