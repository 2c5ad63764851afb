"""Trying every route of a server that a test has started, as a visitor who has not logged in."""

import json
import re
import sys
from contextlib import closing
from pathlib import Path
from urllib.parse import urljoin, urlsplit

import requests
import websocket

LAUNCHER = [sys.executable, Path(__file__).parent / "classroom/launcher.py"]
SECRET = "alice,17 out of 20"
FILES = ["course/grades.csv", "course/marks.xlsx", "photo.png", "notes.txt", "private.ipynb", "run.py"]
HIDDEN_FILES = [".secrets/keys.csv", "course/.drafts/exam.png", ".hidden.csv", ".secrets/draft.ipynb"]

# These answer anyone, and tell nothing of the user: the steps of logging in and out, the server's version, its icon.
PUBLIC = r"login|logout|oauth_callback|api/?|robots\.txt|favicon\.ico"
# These have no content of their own: they redirect to another route, or say "not found".
EMPTY = {"DeprecatedRedirectHandler", "TrailingSlashHandler", "Template404"}

_GROUP = re.compile(r"\((?:[^()]|\((?:[^()]|\([^()]*\))*\))*\)")
_SAMPLES = ["/{file}", "{file}", "0-0-0-0-0", "x", "restart", "next", "@x/y:z", "/workspaces/x", "/tree/{file}"]


def plant_files(root):
    for name in [*FILES, *HIDDEN_FILES]:
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        cell = {"cell_type": "markdown", "metadata": {}, "source": SECRET}
        notebook = {"cells": [cell], "metadata": {}, "nbformat": 4, "nbformat_minor": 4}
        (root / name).write_text(json.dumps(notebook) if name.endswith(".ipynb") else SECRET)


def read_routes(file):
    return json.loads(file.read_text())


def address_for(pattern, file):
    """A path that the route matches, which names the file if the route takes a file's name."""

    def fill(group):
        choices = [sample.format(file=file) for sample in _SAMPLES] + re.findall(r"[\w.-]+", group[0].replace("\\", ""))
        slash_before = group.string[: group.start()].endswith("/")
        return next(each for each in choices[slash_before:] if re.fullmatch(group[0], each))

    path = _GROUP.sub(fill, pattern)
    path = re.sub(r"\.[*+]", "x", path)
    path = re.sub(r"[\\^$?*]", "", path)
    assert re.match(pattern, path), (pattern, path)
    return path


def visit(url, method="GET", **options):
    """The answer at the end of any redirects. They are followed only on this server, and not to its login page."""
    for _ in range(6):
        response = requests.request(method, url, allow_redirects=False, timeout=120, **options)
        target = urljoin(url, response.headers.get("Location", ""))
        to_login = re.search(r"/login$|/oauth2/authorize$", urlsplit(target).path)
        if not response.is_redirect or to_login or urlsplit(target).netloc != urlsplit(url).netloc:
            break
        url = target
    return response


def hangs_up(url):
    """Whether a websocket is refused, or closed before it has said anything."""
    try:
        with closing(websocket.create_connection(url.replace("http", "ws", 1), timeout=60)) as connection:
            return not connection.recv()
    except (websocket.WebSocketBadStatusException, websocket.WebSocketConnectionClosedException, ConnectionError):
        return True


def serves_only_assets(route, root):
    """Whether it is a handler for static files, all of whose folders lie apart from the user's."""
    folders = [Path(folder).resolve() for folder in route["folders"]]
    installed = root / ".local/share/jupyter"  # on a hub the root is a home, where Jupyter also looks for extensions
    apart = all(
        installed in folder.parents or not (folder.is_relative_to(root) or root.is_relative_to(folder))
        for folder in folders
    )
    return route["handler"] == "TemplateStaticFileHandler" or (bool(folders) and apart)


def open_routes(url, routes, root):
    """The routes under `url` that neither ask for a login nor serve only static assets. No route gives a file away."""
    base, found = urlsplit(url).path, []
    for route in routes:
        if route["pattern"] == base + r"(robots\.txt|favicon\.ico)$" and not route["folders"]:
            continue  # jupyter_server mounts it with no folder, so under a prefix it hangs up on everyone
        for file in dict.fromkeys(address_for(route["pattern"], file) for file in [*FILES, *HIDDEN_FILES]):
            response = visit(urljoin(url, file))
            assert SECRET not in response.text, (route, file)
        path = address_for(route["pattern"], FILES[0])
        answers = {method: visit(urljoin(url, path), method) for method in ("GET", "POST", "PUT", "PATCH", "DELETE")}
        statuses = {method: answer.status_code for method, answer in answers.items()}
        if statuses["GET"] == 400 and "WebSocket" in answers["GET"].text and hangs_up(urljoin(url, path)):
            statuses["GET"] = 403
        refusals = (302, 403, 404, 405) if route["handler"] in EMPTY else (302, 403, 405)
        refused = all(status in refusals for status in statuses.values())
        if not (refused or serves_only_assets(route, root) or re.fullmatch(PUBLIC, path.removeprefix(base))):
            found.append((route["handler"], path, statuses["GET"]))
    return found
