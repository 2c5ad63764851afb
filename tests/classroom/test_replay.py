"""Recorded figures, opened from the disk and held against the live widgets."""

import contextlib
import io
import shutil

import numpy as np
import pytest
from browser_support import NotebookPage, write_notebook
from browser_support.static_copy import MARKS, dead_controls, read, recorded
from nbformat.v4 import new_code_cell, new_markdown_cell
from PIL import Image
from playwright.sync_api import expect
from pypdf import PdfReader

from infocredit.classroom.export import export
from infocredit.course.catalogue import Course

SETUP = """import ipywidgets, numpy as np
from infocredit_widgets import CInvestorWidget, ForecastGame, Step, practice
from infocredit_widgets.base import Axis, Choice, Dashboard, Line, Plot, Points, Slider
from infocredit_widgets.base.settings import Stored

class Wave(Dashboard):
    title = "An instructor's <own> figure"
    settings = [
        Slider("speed", "Speed", 1.0, 4.0, 0.01, 1.0),
        Slider("height", "Height", 0.1, 1.0, 0.01, 0.5, format=".0%"),
        Choice("shape", "Shape", {"sin": "Sine", "cos": "Cosine"}, "sin"),
        Stored("level", 0.2),
    ]

    def panel_makers(self):
        return {"wave": self.wave, "level": self.level}

    def wave(self):
        x = np.linspace(0, 3, 100)
        y = self["height"] * getattr(np, self["shape"])(self["speed"] * x)
        return Plot("A wave", Axis("x"), Axis("y", "", -1, 1), [Line("Wave", x, y), Line("Zero", x, 0 * x)])

    def level(self):
        point = Points("Level", [1.0], [self["level"]], on_drag=lambda x, y: self.set(level=float(y[0])), drag="y")
        return Plot("A level (drag it)", Axis("x", "", 0, 2), Axis("y", "", 0, 1), [point])

    def describe(self):
        return f"Speed {self['speed']:.2f} and level {self['level']:.2f}."

class Few(Wave):
    settings = [Slider("speed", "Speed", 1.0, 2.0, 0.5, 1.0), Stored("height", 1), Stored("shape", "sin")]
    settings += [Stored("level", 0.2)]
"""
OWN = """Wave(panels=["wave"], controls=["speed", "height", "shape"], steps=[
    Step("Try the speed 2.37, and $x^2$."),
    Step("Drag the point.", panels=["level"], controls=[]),
])"""
OURS = """CInvestorWidget(panels=["path", "survival"], controls=["t", "play", "reveal"], steps=[
    Step("Watch.", t=1.5),
    Step("Others.", t=1.0, controls=["new_firm", "next_low"]),
])"""
LIVE = "https://hub.example.edu/render/{lesson}?a=1&b=2"


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    folder = tmp_path_factory.mktemp("course")
    write_notebook(
        folder / "index.ipynb",
        SETUP,
        OWN,
        OURS,
        "Few()",
        new_markdown_cell("## The laboratory\n\nUpload a file."),
        "Wave(folded=True)",
        "ForecastGame(panels=['path'], controls=['forecast'])",
        "ipywidgets.IntSlider()",
        new_markdown_cell("## Exercises\n\nRun the check.", metadata={"tags": ["lab-only"]}),
        new_code_cell("practice('02.balance_sheet')", metadata={"tags": ["practice"]}),
    )
    export(Course(folder, "Recorded", lessons=(), live=LIVE), folder / "site")
    return folder / "site/index.html"


@pytest.fixture
def view(browser, page):
    with NotebookPage(browser, height=900) as view:
        read(view, page)
        yield view
        assert (view.script_errors, view.outside_requests) == ([], [])


def live_widget(code):
    variables = {}
    exec(SETUP, variables)
    return contextlib.closing(eval(code, variables))


def readout(place, label):
    return place.locator(".widget-slider", has_text=label).locator(".widget-readout")


def type_into(view, place, label, text):
    readout(place, label).fill(text)
    readout(place, label).press("Enter")
    view.settle()


def drag(view, place, label, share):
    slider = place.locator(".widget-slider", has_text=label)
    track = slider.locator(".noUi-base").bounding_box()
    slider.locator(".noUi-handle").hover()
    view.page.mouse.down()
    view.page.mouse.move(track["x"] + share * track["width"], track["y"], steps=4)
    view.page.mouse.up()
    view.settle()


def press(view, place, name):
    place.get_by_role("button", name=name, exact=True).click()
    view.settle()


def assert_shows(place, widget):
    assert place.locator(".ic-sentence").inner_text().strip() == widget.sentence
    for marks, figure in zip(place.evaluate(MARKS), widget.figures.values(), strict=True):
        for mark, live in zip(marks, figure.marks, strict=True):
            assert [mark["name"]] == live.labels
            np.testing.assert_allclose([mark["x"], mark["y"]], [live.x, live.y], rtol=1e-6, err_msg=mark["name"])


def test_an_instructors_figure_draws_the_values_that_its_controls_show(view):
    place, seen = recorded(view, 0), set()
    for label, share, shape in [("Speed", 0.37, np.sin), ("Height", 0.93, np.cos), ("Speed", 0.81, np.cos)]:
        place.get_by_label("Shape").select_option(label="Sine" if shape is np.sin else "Cosine")
        drag(view, place, label, share)
        speed, height = (float(readout(place, name).inner_text().rstrip("%")) for name in ("Speed", "Height"))
        wave = place.evaluate(MARKS)[0][0]
        np.testing.assert_allclose(wave["y"], height / 100 * shape(speed * np.linspace(0, 3, 100)), atol=1e-7)
        handle = place.locator(".noUi-handle").first.evaluate("part => part.closest('.noUi-target').noUiSlider.get()")
        assert float(handle) == pytest.approx(speed)
        seen.add((speed, height))
    assert len(seen) == 3


def test_a_slider_stops_at_a_value_that_the_text_names(view):
    place = recorded(view, 0)
    type_into(view, place, "Speed", "2.36")
    assert readout(place, "Speed").inner_text() == "2.37"
    assert place.locator(".ic-sentence").inner_text().strip() == "Speed 2.37 and level 0.20."
    assert place.locator(".ic-steps .MathJax").count() == 1


def test_a_drag_becomes_recorded_cases_and_says_so(view):
    place = recorded(view, 0)
    assert not place.locator(".ic-recorded").is_visible()
    press(view, place, "Next")
    assert "cannot follow a drag" in place.locator(".ic-recorded").inner_text()
    assert place.locator(".ic-title").inner_text() == "A level"
    place.locator(".ic-recorded select").select_option(label="The point higher")
    expect(place.locator(".ic-sentence")).to_contain_text("level 0.32")


def test_sampled_frames_hold_the_live_widgets_numbers(view):
    place = recorded(view, 1)
    with live_widget(OURS) as widget:
        assert_shows(place, widget)
        for share in (0.9, 0.13, 0.62):
            drag(view, place, "Date", share)
            place.get_by_role("checkbox").click()
            view.settle()
            widget.set(t=float(readout(place, "Date").inner_text()), reveal=place.get_by_role("checkbox").is_checked())
            assert widget["t"] == pytest.approx(3 * share, abs=0.06)
            assert_shows(place, widget)
        press(view, place, "Next")
        widget.show_step(1)
        for name in ("new_firm", "next_low"):
            press(view, place, widget.controls[name].description)
            widget.controls[name].click()
            assert_shows(place, widget)


@pytest.mark.slow
def test_sampled_frames_look_as_they_do_under_voila(view, in_voila):
    live, place = in_voila(SETUP, OURS, height=900), recorded(view, 1)

    def pictures():
        shots = (root.locator(".ic-panels").screenshot() for root in (place, live.root))
        return [np.asarray(Image.open(io.BytesIO(shot)).convert("L"), dtype=float) for shot in shots]

    def share_that_differs(one, other):
        rows, columns = np.minimum(one.shape, other.shape)
        assert np.abs(np.subtract(one.shape, other.shape)).max() <= 1
        return np.mean(np.abs(one[:rows, :columns] - other[:rows, :columns]) > 100)

    for each in (view, live):  # so that the two start on whole pixels, and their lines are blurred alike
        each.page.add_style_tag(content=".ic-widget {position: fixed !important; top: 60px; left: 0; z-index: 5}")
    view.root.locator(".ic-replay").evaluate_all("([before, , after]) => (before.remove(), after.remove())")
    place = view.root.locator(".ic-replay")
    earlier = None
    for date in ("1.5", "0.6", "2.4"):  # a live axis that has grown stays so, and only the last date makes one grow
        if date == "2.4":  # how it grows depends on the way there, and the frames are those of a drag from 1.5
            type_into(view, place, "Date", "1.5")
            while float(passed := readout(place, "Date").inner_text()) < 2.4:
                type_into(live, live.root, "Date", passed)
                place.locator(".noUi-handle").press("ArrowRight")
                expect(readout(place, "Date")).not_to_have_text(passed)
        for each, root in ((view, place), (live, live.root)):
            type_into(each, root, "Date", date)
        replayed, served = pictures()
        assert share_that_differs(replayed, served) < 2e-4, date
        assert earlier is None or share_that_differs(replayed, earlier) > 2e-3
        earlier = served


def test_play_a_click_the_read_out_the_legend_and_the_full_screen(view):
    place = recorded(view, 1)
    type_into(view, place, "Date", "2.7")
    place.get_by_label("Play or pause").click()
    expect(readout(place, "Date")).to_have_text("3.00")
    expect(place.locator(".fa-play")).to_be_visible()

    area = place.locator(".plotarea_events").first.bounding_box()
    view.page.mouse.click(area["x"] + area["width"] / 3, area["y"] + area["height"] / 2)
    view.settle()
    assert float(readout(place, "Date").inner_text()) == pytest.approx(1, abs=0.03)
    view.page.mouse.move(area["x"] + area["width"] / 5, area["y"] + area["height"] / 2)
    expect(place.locator(".ic-readout")).to_contain_text("Firm value")

    place.locator('[data-curve="Firm value"]').click()
    expect(place.locator('[data-highlight="on"]')).to_have_count(1)
    press(view, place, "Full screen")
    expect(place.locator(".ic-widget[data-full]")).to_be_visible()
    with view.expect_redraw(place):
        place.locator(".noUi-handle").press("ArrowRight")
    assert place.locator(".ic-widget").bounding_box()["width"] > 1300


def test_no_control_is_dead(view):
    assert [dead_controls(view, recorded(view, number)) for number in range(3)] == [[], [], []]


def test_the_dark_theme_reaches_a_figure(view):
    view.page.get_by_label("Dark theme").click()
    expect(recorded(view, 0).locator(".ic-widget")).to_have_css("background-color", "rgb(17, 17, 17)")


def test_what_needs_python_leads_to_the_live_course(view):
    notices = view.root.locator(".ic-live-only")
    names = ["The laboratory “An instructor's <own> figure”", "The forecasting game", "A widget"]
    assert notices.locator("b").all_inner_texts() == names
    links = [*notices.get_by_role("link").all(), recorded(view, 0).get_by_role("link")]
    assert [link.get_attribute("href") for link in links] == ["https://hub.example.edu/render/index.ipynb?a=1&b=2"] * 4
    assert view.root.get_by_role("button", name="laboratory").count() == 0
    laboratory, exercises = view.root.locator("h2 + .static-note").all_inner_texts()
    assert "needs the live course" in laboratory and "cannot run or check code" in exercises


def test_practice_marks_against_recorded_values(view):
    problem = view.root.locator(".ic-practice")
    assert "recorded right and wrong values only" in problem.inner_text()
    problem.get_by_role("textbox").first.fill("-12345")
    problem.get_by_role("textbox").first.press("Enter")
    expect(problem.locator(".ic-total").first).to_contain_text("0 of")


@pytest.mark.slow
def test_paper_has_every_step_or_else_the_figure_as_it_was_left(view):
    type_into(view, recorded(view, 0), "Speed", "4")
    text = " ".join(" ".join(sheet.extract_text() for sheet in PdfReader(io.BytesIO(view.page.pdf())).pages).split())
    assert "Speed 4.00" in text and "Speed 1.00" not in text.partition("Watch.")[0]
    assert text.count("Watch.") == text.count("Others.") == 1


def test_without_javascript_each_step_is_a_still(browser, page):
    with browser.new_context(java_script_enabled=False) as context:
        tab = context.new_page()
        tab.goto(page.as_uri())
        assert tab.locator(".ic-replay img:visible").count() == 5
        assert "Without JavaScript" in tab.locator(".static-note").first.inner_text()


@pytest.mark.slow
@pytest.mark.parametrize("lost", ["*-player.js", "????????????.js"])
def test_a_figure_whose_file_is_lost_falls_back_on_its_stills(browser, page, tmp_path, lost):
    shutil.copytree(page.parent, tmp_path / "site", ignore=shutil.ignore_patterns(lost))
    with NotebookPage(browser) as view:
        view.page.goto((tmp_path / "site" / page.name).as_uri())
        view.page.wait_for_selector("#rendered_cells:not([aria-busy])")
        still = view.root.locator(".still img").first
        expect(still).to_be_visible()
        assert still.evaluate("image => image.decode().then(() => image.naturalWidth)") > 600


def test_firefox_and_webkit_replay_from_the_disk(other_browser, page):
    view = other_browser
    view.open(page.as_uri())
    place = view.find(".ic-replay[data-state=live]")
    view.evaluate("handle => handle.focus()", view.find(".noUi-handle", within=place))
    view.driver.switch_to.active_element.send_keys("\ue010")  # End
    view.find(".ic-sentence", "Speed 4.00", place)
    wave = view.evaluate(MARKS, place)[0][0]
    np.testing.assert_allclose(wave["y"], 0.5 * np.sin(4 * np.linspace(0, 3, 100)), atol=1e-7)
    assert view.box(view.find("path.line", within=place))["height"] > 80
    view.click("button", "Next", place)
    view.find(".ic-recorded", "cannot follow a drag", place)
    assert (view.errors(), view.script_errors, view.overflow()) == ([], [], 0)
