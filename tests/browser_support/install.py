"""`make browser`: see that a Chromium starts, and install one if none does."""

import os
import shutil
import subprocess
import sys

from .chromium import SETTING, chromium

PLAYWRIGHT = [sys.executable, "-m", "playwright", "install"]
DEBIAN_PACKAGES = ["chromium", "fonts-dejavu-core", "fonts-liberation"]


def starts():
    try:
        with chromium():
            return True
    except RuntimeError:
        return False


def installers():
    """Ways to get a browser, best first; each is a list of commands."""
    is_root = hasattr(os, "geteuid") and os.geteuid() == 0
    sudo = [] if is_root else ["sudo", "--non-interactive"]
    has_apt = shutil.which("apt-get") and (is_root or shutil.which("sudo"))
    if has_apt:
        apt = [*sudo, "env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-o", "DPkg::Lock::Timeout=300", "-qq"]
        yield [[*apt, "update"], [*apt, "install", "-y", "--no-install-recommends", *DEBIAN_PACKAGES]]
    yield [[*PLAYWRIGHT, "chromium"]]
    if has_apt:
        yield [[*PLAYWRIGHT, "--with-deps", "chromium"]]


def main():
    if starts():
        return None
    if SETTING in os.environ:
        return f"{SETTING} is {os.environ[SETTING]!r}, which does not start. Correct it, or unset it."
    for commands in installers():
        for command in commands:
            print(*command, flush=True)
            subprocess.run(command, check=False)
        if starts():
            return None
    return f"No Chromium could be installed. Install Chromium or Chrome, and put it on PATH or name it in {SETTING}."


if __name__ == "__main__":
    sys.exit(main())
