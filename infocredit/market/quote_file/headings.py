"""What the headings of a file of quotes say. Spreadsheets come in the language of whoever saved them."""

import re

from infocredit.market.reading.cells import PER_YEAR, UNITS, Formula, numeral, vocabulary, words

TENOR = vocabulary(
    "tenor tenors term terms maturity maturities mat ttm laufzeit maturite echeance scadenza plazo vencimiento prazo "
    "looptijd horizon expiry pillar falligkeit"
)
TIME = vocabulary("years yrs months days year month time period length jahre monate annees")
SPREAD = vocabulary("spread spreads sprd parspread cdsspread cds premium premia pramie prime")
MID = vocabulary("mid midpoint mitte")
QUOTE = vocabulary("quote quotes bp bps")
BID, ASK = vocabulary("bid bids geld achat"), vocabulary("ask asks offer offers offered brief vente")
RATE = vocabulary(
    "zero zerorate riskfree free rate rates rf interest yield yields libor ois swap zins zinssatz taux tasso tasa taxa "
    "sofr euribor estr ester eonia sonia saron tona tonar corra tibor treasury treasuries ust tsy bill bund gilt govt"
)
FACTOR = vocabulary("df dfs discountfactor diskontfaktor abzinsungsfaktor")
DISCOUNT = vocabulary("discount discounts disc zcb actualisation")
UPFRONT = vocabulary("upfront upfronts puf")
FIRM = vocabulary("firm company issuer entity ticker name symbol obligor counterparty emittent")
TODAY = vocabulary("asof as trade valuation")
NOT_TODAY = TENOR | vocabulary("end next last previous")
DATE = vocabulary("date dates datum day asof trade valuation")
SUMMARY = vocabulary("total sum average mean median")
REMARK = SUMMARY | vocabulary("source recovery rate coupon notional date")
NEVER = UPFRONT | vocabulary(
    "hazard survival probability prob pd intensity coupon notional volume change chg id width "
    "depth dv pv rpv annuity duration count size contributors diff difference error"
)
RARELY = vocabulary(
    "recovery lgd price index no nr obs date year factor fx exchange rating model fitted implied previous prev points"
)
PLAIN = SPREAD | MID | QUOTE | BID | ASK | vocabulary("par conventional quoted market in s") | set(UNITS)
NOT_RATE = NEVER | RARELY | SPREAD | vocabulary("default forward fwd")
KIND = SPREAD | MID | BID | ASK | RATE | FACTOR | DISCOUNT | NEVER | {"recovery"}
KNOWN = KIND | QUOTE | RARELY
NOT_TENOR = KNOWN - {"duration", "points"} | {"r", "s"}

_TENOR_WITHIN = re.compile(r"(?<![\d.,])\d+(?:[.,]\d+)?[ _-]?(?:years?|yrs?|y|months?|mo|m|weeks?|w|j)(?![a-z])", re.I)


def is_tenor(text: str) -> bool:
    found = numeral(text)
    return isinstance(text, Formula) or (found is not None and found.unit in (None, *PER_YEAR))


def has_tenor_unit(text: str) -> bool:
    found = numeral(text)
    return found is not None and found.unit in PER_YEAR


def split_tenor(heading: str) -> tuple[str, str]:
    """What a heading such as "Spread5y" says besides its tenor, and the tenor, which is empty if there is none."""
    if has_tenor_unit(heading):
        return "", heading
    match = _TENOR_WITHIN.search(heading[:200])
    if match is None:
        return heading, ""
    return f"{heading[: match.start()]} {heading[match.end() :]}".strip(" _-."), match[0].replace("_", "")


def says_what(label: str) -> bool:
    """Whether a label is made of words such as "zero rate (%)" alone, and so is nobody's name."""
    return bool(words(label) & KIND or words(label) - {"%"} == {"r"}) and words(label) <= KNOWN | PLAIN | {
        "r",
        "risk",
        "curve",
    }


def says_upfront(label: str) -> bool:
    return bool(words(label) & UPFRONT) and words(label) <= UPFRONT | {"points", "%", "quote", "quotes", "in"}


def names_tenors(heading: str) -> bool:
    said = words(heading)
    vague = said == {"t"} or (said & TIME and not said & (SPREAD | RATE) - {"cds", "swap"})
    return bool(said & TENOR or (vague and not split_tenor(heading)[1]))
