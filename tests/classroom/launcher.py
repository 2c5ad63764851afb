"""Run a module as `python -m` would, in the conditions that a test needs.

python launcher.py routes FILE MODULE [ARGUMENT…]    also writes the server's routes to FILE, as it starts to listen
python launcher.py windows MODULE [ARGUMENT…]        takes the Windows branches that concern the event loop
"""

import asyncio
import json
import os
import runpy
import sys
from importlib import import_module
from pathlib import Path

from tornado.httpserver import HTTPServer
from tornado.routing import PathMatches
from tornado.web import StaticFileHandler


def routes(router):
    """Each route's pattern and handler and, if it serves files as they are, its folders."""
    for rule in router.rules:
        if hasattr(rule.target, "rules"):
            yield from routes(rule.target)
        elif isinstance(rule.matcher, PathMatches):
            given = rule.target_kwargs.get("path") or rule.target_kwargs.get("paths") or []
            folders = [str(each) for each in (given if isinstance(given, list | tuple) else [given])]
            is_static = issubclass(rule.target, StaticFileHandler)
            yield {
                "pattern": rule.matcher.regex.pattern,
                "handler": rule.target.__name__,
                "folders": folders * is_static,
            }


def record_routes(file):
    add_sockets = HTTPServer.add_sockets

    def recording(server, sockets):
        Path(file).expanduser().write_text(json.dumps(list(routes(server.request_callback.default_router))))
        add_sockets(server, sockets)

    HTTPServer.add_sockets = recording


class WindowsSys:
    platform = "win32"

    def __getattr__(self, name):
        return getattr(sys, name)


def take_windows_branches():
    class Selector(asyncio.DefaultEventLoopPolicy):
        def __init__(self):
            super().__init__()
            os.write(2, b"Selector policy made\n")

    asyncio.WindowsProactorEventLoopPolicy = type(asyncio.get_event_loop_policy())
    asyncio.WindowsSelectorEventLoopPolicy = Selector
    for name in ("voila.app", "jupyter_server.serverapp", "jupyter_core.utils", "infocredit.serving.app"):
        import_module(name).sys = WindowsSys()


if __name__ == "__main__":
    del sys.path[0], sys.argv[0]
    if sys.argv.pop(0) == "routes":
        record_routes(sys.argv.pop(0))
    else:
        take_windows_branches()
    runpy.run_module(sys.argv[0], run_name="__main__", alter_sys=True)
