"""The reports of MovingBarrierWidget and NoisyWidget can be dragged, and their own models are kept."""

import pytest
from scipy import stats
from widget_support import assert_drawable, build

import infocredit as ic


@pytest.mark.parametrize("name", ["MovingBarrierWidget", "NoisyWidget"])
@pytest.mark.slow
def test_dragging_a_report_changes_the_forecast(in_voila, name):
    view = in_voila(f"infocredit_widgets.{name}()")
    view.wait_for_plots(4)
    dots = view.root.locator("svg.svg-figure").first.locator("path.dot")
    sizes = dots.evaluate_all("dots => dots.map(dot => dot.getBoundingClientRect().width)")
    box = dots.nth([index for index, size in enumerate(sizes) if size > 0.95 * max(sizes)][1]).bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    with view.expect_redraw():
        view.page.mouse.move(x, y)
        view.page.mouse.down()
        view.page.mouse.move(x, y + 40, steps=8)
        view.page.mouse.up()
    assert view.errors() == []


def test_a_users_jumps_keep_their_law_and_a_curved_trend_greys_its_slider():
    jumps = ic.Jumps(0.5, stats.uniform(0, 20), 0.2, particles=512)
    model = ic.MovingBarrier(value=45, value_volatility=10, barrier_volatility=10, trend=lambda t: t**2, jumps=jumps)
    with build("MovingBarrierWidget", model=model, reports=1) as widget:
        widget.set(jump_rate=1.0)
        assert (widget.error, widget.model.jumps) == ("", jumps.replace(rate=1.0))
        assert widget.controls["trend"].disabled
        assert_drawable(widget)


def test_an_exact_report_below_the_barrier_gets_a_sentence():
    with build("NoisyWidget", figures=[0.5]) as widget:
        widget.set(noise=0.0)
        assert "must be above the barrier" in widget.error
