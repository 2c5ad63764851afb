"""`make browser`, and what the tests do without one."""

import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]


def test_a_missing_browser_fails_a_test_and_does_not_skip_it(tmp_path):
    test = "tests/classroom/test_serving.py::test_the_harness_sees_faults"
    command = [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", f"--basetemp={tmp_path / 'run'}", test]
    env = os.environ | {"INFOCREDIT_CHROMIUM": str(tmp_path / "none")}
    done = subprocess.run(command, cwd=ROOT, env=env, capture_output=True, text=True)
    assert done.returncode == 1
    assert "No Chromium starts" in done.stdout and "1 error" in done.stdout
