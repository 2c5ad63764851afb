"""What is recorded of a figure. tests/classroom/test_replay.py has it replayed."""

import base64
import gzip
import json

import ipywidgets as ipw
import numpy as np
import pytest
from bqplot.traits import array_to_json
from infocredit_widgets.base import Axis, Dashboard, Line, Plot, Slider, Step
from infocredit_widgets.recording import record, recorder
from infocredit_widgets.recording.arrays import compact


class Sum(Dashboard):
    title = "A sum"
    settings = [Slider(name, name, 0.0, 1.0, 0.01, 0.5) for name in "abcde"]
    presets = {"Low": {"a": 0.1}, "High": {"a": 0.9}}

    def panel_makers(self):
        return {"sum": self.sum_plot}

    def sum_plot(self):
        if self["a"] > 0.95:
            raise ValueError("a is too large")
        x = np.linspace(0, 1, 200)
        return Plot("Sum", Axis("x"), Axis("y"), [Line("Sum", x, np.sin(x * sum(self[name] for name in "abcde")))])

    def describe(self):
        return f"a is {self['a']}."

    def _extra_controls(self, factory):
        return {"upload": lambda: factory.make(ipw.FileUpload)}


def contents(kind=Sum, **figure):
    widget = kind(**figure)
    script = record(widget)
    widget.close()
    return json.loads(gzip.decompress(base64.b64decode(script.split('"')[1])).partition(b"\n")[0])


def positions(tape):
    return np.array([shot["positions"] for shot in tape["steps"][0]["shots"]])


def test_a_slider_skips_what_cannot_be_drawn():
    recorded = positions(contents(controls=["a"]))[:, 0]
    assert recorded[0] == 0.5 and recorded.min() == 0 and 0.9 < recorded.max() <= 0.95


def test_too_many_sliders_move_one_at_a_time_and_say_so():
    tape = contents(controls=list("abcde"))
    moved = positions(tape) != 0.5
    assert moved.sum(axis=1).max() == 1 and moved.sum(axis=0).min() > 20
    assert any("one control moves at a time" in value for value in tape["values"])


def test_axes_hold_still_from_frame_to_frame_as_under_a_drag():
    class Steep(Sum):
        def sum_plot(self):
            return Plot("Steep", Axis("x"), Axis("y", low=0.0), [Line("Steep", [0, 1], [0, 1 + 9 * self["b"] ** 2])])

    tape = contents(Steep, controls=["b"], b=0.0)
    tops = {changed["max"] for _, changed in tape["states"] if "max" in changed}
    assert len(positions(tape)) > 40 and 3 < len(tops) < 12  # each new axis has a quarter more room: 1.25¹¹ > 10


def test_a_steps_request_for_a_drag_is_left_out():
    values = contents(controls=["a"], steps=[Step("Try a higher point (drag it). Then go on (or stop).")])["values"]
    assert any("Try a higher point. Then go on (or stop)." in value for value in values)


def test_presets_stand_in_for_an_upload():
    values = contents(controls=["upload"])["values"]
    assert '["As at first","Low","High"]' in values and '"a is 0.9."' in values
    assert any("cannot take a file" in value for value in values) and '"FileUploadModel"' not in values


def test_a_heavy_figure_gets_fewer_positions(monkeypatch):
    full = len(positions(contents(controls=["b"])))
    monkeypatch.setattr(recorder, "MOST_BYTES", 1)
    assert 10 <= len(positions(contents(controls=["b"]))) < full / 3


@pytest.mark.parametrize("steps", [None, [Step("One.", a=0.2), Step("Two.", a=0.3)]])
def test_the_widget_is_left_as_it_was(steps):
    widget = Sum(controls=["a"], steps=steps)
    widget.set(a=0.7, b=0.1)
    children = widget.children
    record(widget)
    assert (widget.sentence, widget.controls["a"].value, widget["b"], widget.children) == (
        "a is 0.7.",
        0.7,
        0.1,
        children,
    )
    widget.close()


def unpacked(array):
    steps = np.frombuffer(array["value"], np.uint8).reshape(4, -1).T.copy().view("<u4")
    return np.cumsum(steps, dtype="<u4").view("<f4").reshape(array["shape"])


def test_paths_are_packed_to_within_a_fifth_of_a_pixel():
    paths = 100 + np.random.default_rng(0).normal(size=(5, 300)).cumsum(axis=1)
    paths[2, 100:] = np.nan
    found = unpacked(compact(array_to_json(paths), is_line=True))
    np.testing.assert_allclose(found, paths, rtol=0, atol=(np.nanmax(paths) - np.nanmin(paths)) / 5000)


@pytest.mark.parametrize("values", [np.geomspace(1e-60, 1, 50), np.geomspace(1, 1e60, 50), 2015 + np.arange(50) / 365])
def test_what_single_precision_would_spoil_stays_whole(values):
    np.testing.assert_array_equal(compact(array_to_json(values), is_line=True)["value"], values)
