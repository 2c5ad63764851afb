"""The shipped configuration, on a real hub."""

import sys
from pathlib import Path

import pytest
from browser_support import NotebookPage, Server, free_port

pytestmark = pytest.mark.deployment

CONFIG = Path(__file__).parents[2] / "hub/jupyterhub_config.py"
PASSWORD = "a password for this test"
LESSON = "lessons/01_five_observers.ipynb"


@pytest.fixture
def hub(tmp_path):
    port = free_port()
    ports = [
        f"--JupyterHub.bind_url=http://127.0.0.1:{port}",
        f"--JupyterHub.hub_bind_url=http://127.0.0.1:{free_port()}",
        f"--ConfigurableHTTPProxy.api_url=http://127.0.0.1:{free_port()}",
    ]
    command = [sys.executable, "-m", "jupyterhub", "-f", CONFIG, *ports]
    env = {"INFOCREDIT_TRIAL_PASSWORD": PASSWORD}
    with Server(command, port, env=env, cwd=tmp_path, ready="JupyterHub is now running") as server:
        yield server
        print(server.log())  # shown if the test fails


def log_in_and_open_the_lesson(view, hub, name):
    view.page.goto(hub.url)
    view.page.fill("[name=username]", name)
    view.page.fill("[name=password]", PASSWORD)
    view.page.click("#login_submit")
    view.page.wait_for_url(f"{hub.url}user/{name}/voila/render/lessons/index.ipynb*")
    view.wait_for_voila()
    view.root.locator(f'a[href*="{Path(LESSON).name}"]').first.click()
    view.page.wait_for_url(f"**/{LESSON}*")
    view.wait_for_voila()
    view.wait_for_plots(2)


def test_two_students_share_a_hub_and_nothing_else(browser, hub, tmp_path):
    with NotebookPage(browser) as first, NotebookPage(browser) as second:
        log_in_and_open_the_lesson(first, hub, "student1")
        opening = first.curves()
        first.move_slider()
        first.settle()

        log_in_and_open_the_lesson(second, hub, "student2")
        assert second.curves() == opening != first.curves()
        second.move_slider(steps=-2)
        second.settle()
        assert second.curves() not in (opening, first.curves())
        for view in (first, second):
            assert (view.errors(), view.raw_latex(), view.outside_requests) == ([], [], [])
        assert first.root.locator(".celltag_lab-only").count() == 0

        assert first.page.goto(f"{hub.url}user/student1/lab").status == 200
        assert second.page.goto(f"{hub.url}user/student1/lab").status == 403
    assert (tmp_path / "trial-homes/student2" / LESSON).exists()
