"""Fit an observer to a real CDS curve: by hand first, then by least squares."""

from functools import lru_cache
from typing import Any

import ipywidgets as ipw
import numpy as np

from infocredit import market
from infocredit.market import Fit, Quotes
from infocredit.market.candidate import KINDS, parameters_of
from infocredit.market.hazard_curve import HazardCurve
from infocredit.market.quotes import require_quotes

from .base import (
    Axis,
    Button,
    Choice,
    Dashboard,
    Line,
    Plot,
    Points,
    Slider,
    Stored,
    basis_points,
    computed,
    percent,
    years,
)
from .base.kit import Kit
from .parts.quote_upload import QuoteUpload
from .styles import PATH, style_of

FIRMS = {"unicredit": market.UNICREDIT, "pfizer": market.PFIZER, "radioshack": market.RADIOSHACK}
KIND_NAMES = {"full": "Full information", "delayed": "Delayed", "hidden_barrier": "Hidden barrier"}


class FitWidget(Dashboard):
    """A firm's CDS quotes against the spreads of a fully informed, a delayed or a barrier-blind market.

    Parameters
    ----------
    model
        A ``BlackCox``, or a ``RandomBarrier`` with one lognormal law, to start the sliders from.
    quotes
        Your own ``Quotes``, in place of an upload.

    Attributes
    ----------
    quotes, result, model
        The quotes on show, the ``Fit`` that the sliders describe, and its model. ``quotes`` and ``model`` can be set.
    """

    title = "Fit a market's information to real spreads"
    settings = [
        Choice("firm", "Firm", {key: quotes.name for key, quotes in FIRMS.items()}, extra={"own": "Your quotes"}),
        Choice("kind", "Information", KIND_NAMES),
        Slider("distance", "Distance a/σ", 0.1, 8, 0.01, 2.5, help="Log distance to the barrier, over the volatility"),
        Slider("drift", "Drift m/σ", -0.6, 0.4, 0.005, 0.1, help="Drift of the log value, over the volatility"),
        Slider("lag", "Lag (years)", 0, 6, 0.02, 0, when=lambda w: w["kind"] == "delayed"),
        Slider(
            "dispersion",
            "Dispersion η/σ",
            0,
            3,
            0.01,
            1.0,
            when=lambda w: w["kind"] == "hidden_barrier",
            help="Deviation of the log barrier, over the volatility",
        ),
        Slider("recovery", "Recovery R", 0, 0.9, 0.05, 0.4, format=".0%", place="more"),
        Slider("volatility", "Volatility σ", 0.05, 0.8, 0.01, 0.25, format=".0%", place="more"),
        Button("optimise", "Let the optimiser try", primary=True, place="bar"),
        Stored("own_quotes"),
        Stored("own_model"),
        Stored("best_errors", {}),
    ]
    presets = {
        "UniCredit, full information": {"distance": 3.42, "drift": -0.025},
        "UniCredit, delayed": {"kind": "delayed", "distance": 5.22, "drift": -0.15, "lag": 2.78},
        "UniCredit, hidden barrier": {"kind": "hidden_barrier", "distance": 4.75, "drift": -0.145, "dispersion": 1.6},
        "Pfizer, delayed": {"firm": "pfizer", "kind": "delayed", "distance": 5.44, "drift": 0.02, "lag": 1.2},
        "RadioShack, full information": {"firm": "radioshack", "distance": 0.6, "drift": -0.355},
    }

    def __init__(self, model: Any = None, *, quotes: Quotes | None = None, **options: Any) -> None:
        given = {} if model is None else _settings_for_model(model, options.get("kind", "full"))
        given |= {} if quotes is None else _settings_for_quotes(quotes)
        super().__init__(**given | options)

    @property
    def quotes(self) -> Quotes:
        if self["firm"] == "own" and self["own_quotes"] is None:
            raise ValueError("There are no quotes of your own yet: upload a file.")
        return self["own_quotes"] if self["firm"] == "own" else FIRMS[self["firm"]]

    @quotes.setter
    def quotes(self, quotes: Quotes) -> None:
        self.set(**_settings_for_quotes(quotes))

    @property
    def model(self) -> Any:
        own, arguments = self["own_model"], self._arguments()
        untouched = own is not None and parameters_of(own) == {
            name: arguments[name] for name in arguments.keys() - {"lag", "recovery"}
        }
        return own if untouched else self.result.model

    @model.setter
    def model(self, model: Any) -> None:
        self.set(**_settings_for_model(model, self["kind"]))

    @property
    def result(self) -> Fit:
        return self._candidate()

    def optimise(self) -> None:
        """Move the sliders to the least-squares fit of the chosen kind."""
        kind = self["kind"]
        best = market.fit(self.quotes, kind, self["recovery"])
        found = {name: getattr(best, name) for name in ("distance", "drift", KINDS[kind]) if name}
        self.set(**found, best_errors=self["best_errors"] | {(self.quotes, self["recovery"], kind): best.rmse})

    def arrange(self, places: dict[str, list[ipw.Widget]], kit: Kit) -> None:
        self._upload = QuoteUpload(kit, lambda quotes: self.set(**_settings_for_quotes(quotes)), self.attempt)
        self.controls |= {"upload": self._upload.button, **self._upload.menus}
        places["bar"] += [self._upload.button, *self._upload.menus.values()]
        places["extra"].append(self._upload.account)

    def after_draw(self) -> None:
        self._upload.show(self.quotes, unfolded=self["firm"] == "own")

    def reset(self) -> None:
        self._upload.forget()
        super().reset()

    def make_plots(self) -> dict[str, Plot]:
        result, quotes, curve = self.result, self.quotes, _bootstrapped(self.quotes, self["recovery"])
        name, style = KIND_NAMES[result.kind], style_of(result.observer).but(width=2.2)
        first, last = self._span()
        tenors, horizons = np.geomspace(first, last, 40), np.linspace(0, last, 61)
        short_end_first = Axis("Tenor", "years, log scale", low=first, high=last, log=True)

        spreads = [
            Line(name, tenors, result.cds_spread(tenors), style, code="result.cds_spread(tenors)"),
            Points("Quotes", quotes.tenors, quotes.spreads, PATH, code="quotes.spreads"),
        ]
        survival = [Line(name, horizons, result.survival(horizons), style, code="result.survival(horizons)")]
        intensity = [Line(name, tenors, result.hazard(tenors), style, code="result.hazard(tenors)")]
        if isinstance(curve, HazardCurve):
            steps = np.concatenate([[first], quotes.tenors, [last]])
            survival.insert(0, Line("Bootstrap", horizons, curve.survival(horizons), code="curve.survival(horizons)"))
            intensity.insert(0, Line("Bootstrap", steps, curve.hazard(steps), step=True, code="curve.hazard(steps)"))
        return {
            "spreads": Plot("CDS spreads", short_end_first, Axis("Spread", "bp", low=0), spreads),
            "survival": Plot(
                "Risk-neutral survival",
                Axis("Tenor", "years", low=0, high=last),
                Axis("Survival", "%", low=0, high=1),
                survival,
                note=curve if isinstance(curve, str) else "",
            ),
            "intensity": Plot(
                "Forward intensity (hazard rate)",
                short_end_first,
                Axis("Hazard rate", "% a year", low=0),
                intensity,
                note=_intensity_today(result),
            ),
        }

    def describe(self) -> str:
        result, quotes = self.result, self.quotes
        barrier = "median barrier" if result.dispersion else "barrier"
        sentence = (
            f"The root-mean-square error is {result.rmse * 1e4:,.1f} bp. At {years(quotes.tenors[0])} the model gives "
            f"{basis_points(result.spreads[0])} against {basis_points(quotes.spreads[0])} quoted. With "
            f"σ = {result.volatility:.0%}, the {barrier} is {percent(result.barrier / result.value)} of the assets"
            f"{' last seen' if result.lag else ''}."
        )
        errors = {name: self["best_errors"].get((quotes, result.recovery, kind)) for kind, name in KIND_NAMES.items()}
        tried = [f"{name.lower()} {error * 1e4:,.1f} bp" for name, error in errors.items() if error is not None]
        return f"{sentence} The optimiser's best: {', '.join(tried)}." if tried else sentence

    def setup_code(self) -> list[str]:
        quotes, (first, last) = self.quotes, self._span()
        arguments = ", ".join(f"{name}={value!r}" for name, value in self._arguments().items())
        bootstrapped = isinstance(_bootstrapped(self.quotes, self["recovery"]), HazardCurve)
        return [
            "from infocredit.market import Fit",
            "",
            "quotes = Quotes(",
            *(f"    {column.tolist()}," for column in (quotes.tenors, quotes.spreads, quotes.rates)),
            ")",
            f"result = Fit(quotes, {self['kind']!r}, {arguments})",
            *[f"curve = bootstrap(quotes, recovery={self['recovery']!r})"] * bootstrapped,
            f"tenors, horizons = np.geomspace({first!r}, {last!r}, 40), np.linspace(0, {last!r}, 61)",
            f"steps = np.concatenate([[{first!r}], quotes.tenors, [{last!r}]])",
        ]

    def _arguments(self) -> dict[str, float]:
        names = ["distance", "drift", KINDS[self["kind"]], "recovery", "volatility"]
        own = self["own_model"]
        return {name: self[name] for name in names if name} | ({} if own is None else {"value": own.value})

    def _span(self) -> tuple[float, float]:
        """The tenors drawn: a little beyond the quotes at each end."""
        return float(self.quotes.tenors[0]) / 2, float(self.quotes.tenors[-1]) * 1.1

    @computed
    def _candidate(self) -> Fit:
        return Fit(self.quotes, self["kind"], **self._arguments())


@lru_cache(maxsize=16)
def _bootstrapped(quotes: Quotes, recovery: float) -> HazardCurve | str:
    """The model-free curve, or why there is none."""
    try:
        return market.bootstrap(quotes, recovery)
    except ValueError as error:
        return f"No bootstrap. {error}"


def _intensity_today(result: Fit) -> str:
    if result.lag:
        return f"Today's intensity is {percent(result.belief.intensity)} a year."
    if result.dispersion:
        return (
            "There is no intensity today: the assets are at their lowest yet, so the default rate has no finite limit."
        )
    return "There is no intensity today: default is seen coming, so the default rate starts from 0."


def _settings_for_quotes(quotes: Quotes) -> dict[str, Any]:
    require_quotes(quotes)
    return {"firm": "own", "own_quotes": quotes}


def _settings_for_model(model: Any, kind: str) -> dict[str, Any]:
    sliders = {name: value for name, value in parameters_of(model).items() if name != "value"}
    kind = "hidden_barrier" if "dispersion" in sliders else "delayed" if kind == "delayed" else "full"
    return {**sliders, "kind": kind, "own_model": model}
