"""JupyterHub for a class on one machine: `jupyterhub -f hub/jupyterhub_config.py`. See docs/classroom/hub.md."""

import os
import sys
from pathlib import Path

c = get_config()  # noqa: F821

# Only this machine can connect. Put your department's HTTPS proxy in front of it.
c.JupyterHub.bind_url = "http://127.0.0.1:8000"
os.environ["PATH"] = f"{Path(sys.executable).parent}:{os.environ['PATH']}"  # the hub's own proxy may be there

# Each student gets their own server, with their own copy of the lessons in ~/lessons.
c.Spawner.cmd = [sys.executable, "-m", "infocredit.serving.student"]
c.Spawner.default_url = "/voila/render/lessons/index.ipynb"
c.Spawner.http_timeout = 180  # a whole class logs in at once
c.Spawner.args = [
    "--MappingKernelManager.cull_idle_timeout=1800",  # kernels whose page is closed
    "--ServerApp.shutdown_no_activity_timeout=3600",  # servers with no kernel left
]

if password := os.environ.get("INFOCREDIT_TRIAL_PASSWORD"):
    # A trial: any name with this password, all under your own account. Not for a class.
    c.JupyterHub.authenticator_class = "shared-password"
    c.SharedPasswordAuthenticator.user_password = password
    c.Authenticator.allow_all = True
    c.JupyterHub.spawner_class = "simple"
    c.SimpleLocalProcessSpawner.home_dir_template = str(Path("trial-homes", "{username}").resolve())
    c.Spawner.args.append("--allow-root")
else:
    # A class: the Unix accounts in the group `students`, which keep them apart. Start the hub as root.
    c.PAMAuthenticator.allowed_groups = {"students"}
