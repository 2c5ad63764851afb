"""Finding and starting the test browser."""

import os
import shutil
from contextlib import contextmanager

from playwright.sync_api import Error, sync_playwright

SETTING = "INFOCREDIT_CHROMIUM"
NAMES = ["chromium", "chromium-browser", "google-chrome", "google-chrome-stable"]
ARGUMENTS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    # No name resolves, so a page that needs the internet fails here as it would in a lecture hall without it.
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    "--no-proxy-server",
]


@contextmanager
def chromium():
    """A headless browser: the one in the setting, else the first on PATH that starts, else Playwright's own."""
    chosen = os.environ.get(SETTING)
    candidates = [chosen] if chosen else [*filter(None, map(shutil.which, NAMES)), None]
    with sync_playwright() as playwright:
        for path in candidates:
            try:
                browser = playwright.chromium.launch(executable_path=path, args=ARGUMENTS)
                break
            except Error as error:
                failure = error
        else:
            raise RuntimeError(f"No Chromium starts. Run `make browser`, or set {SETTING} to its path.") from failure
        try:
            yield browser
        finally:
            browser.close()
