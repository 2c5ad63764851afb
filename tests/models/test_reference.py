"""The cases in tests/reference were computed from the papers' formulas by code that shares nothing with the package."""

import inspect
import json
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import infocredit as ic

FILES = sorted((Path(__file__).parents[1] / "reference").glob("*.json"))
CASES = {f"{file.stem}-{index}": case for file in FILES for index, case in enumerate(json.loads(file.read_text()))}


def from_json(item):
    match item:
        case list():
            return [from_json(entry) for entry in item]
        case {"name": "Signal", "levels": levels, "dates": dates}:
            return ic.Signal(lambda values: np.digitize(values[:, -1], levels), dates=dates)
        case {"name": name} if hasattr(stats, name):
            return getattr(stats, name)(*item.get("args", ()), **item.get("kwargs", {}))
        case dict():
            arguments = {key: from_json(entry) for key, entry in item.items() if key != "name"}
            return getattr(ic, item.get("name", "Jumps"))(**arguments)
    return item


@pytest.mark.parametrize("name", CASES)
def test_reference_case(name):
    case = CASES[name]
    model, observer = from_json(case["model"]), from_json(case["observer"])
    which = {"firm": case["firm"]} if "firm" in case else {}  # of an industry, whose firms have a scenario each
    scenario = [ic.Scenario(**one) for one in case["scenario"]] if which else ic.Scenario(**case["scenario"])
    for attribute, expected in case.get("attributes", {}).items():
        assert getattr(model, attribute) == pytest.approx(expected, rel=1e-9, abs=1e-9)
    belief = model.belief(observer, scenario, case["t"], **which)
    assert belief.survival(case["maturities"]) == pytest.approx(np.array(case["survival"]), abs=case["tolerance"])
    if "intensity" in case:
        assert belief.intensity == pytest.approx(case["intensity"], rel=1e-3, abs=1e-6)
    timeline = model.timeline(observer, scenario, case["maturities"][-1], times=[case["t"]], **which)
    assert timeline.survival[0] == pytest.approx(case["survival"][-1], abs=max(case["tolerance"], 1e-4))


def test_every_model_has_cases():
    public = {name: getattr(ic, name) for name in ic.__all__}
    models = {name for name, thing in public.items() if hasattr(thing, "belief") and not inspect.isabstract(thing)}
    assert len(models) >= 7
    assert models - {case["model"]["name"] for case in CASES.values()} == set()
