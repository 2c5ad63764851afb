"""No server of ours gives a user's file to a stranger."""

import pytest
import requests
from browser_support import Server, free_port, lab_server, voila_server, write_notebook
from route_support import (
    FILES,
    HIDDEN_FILES,
    LAUNCHER,
    SECRET,
    address_for,
    open_routes,
    plant_files,
    read_routes,
    serves_only_assets,
    visit,
)

from infocredit.serving.settings import DATA

FOREIGN = {"Host": "elsewhere.example"}


def configured_server(root, routes):
    """As on Binder, or on a hub that someone already runs: plain JupyterLab under a prefix, with `configure`."""
    port, prefix = free_port(), "/user/alice/"
    options = ["--no-browser", "--allow-root", "--ip=127.0.0.1", f"--port={port}", f"--ServerApp.base_url={prefix}"]
    command = [*LAUNCHER, "routes", routes, "jupyterlab", *options]
    return Server(command, port, base_url=prefix, cwd=root, env={"JUPYTER_CONFIG_PATH": DATA})


def own_lab(root, routes):
    return lab_server(root, command=[*LAUNCHER, "routes", routes, "infocredit"])


@pytest.fixture
def root(tmp_path):
    plant_files(tmp_path / "home")
    return tmp_path / "home"


def test_lab_gives_no_file_without_its_token(lab, served_folder):
    (served_folder / "grades.csv").write_text(SECRET)
    address, owner = f"{lab.url}voila/files/grades.csv", {"Authorization": f"token {lab.token}"}
    assert visit(address).status_code == visit(address, headers=owner | FOREIGN).status_code == 403
    assert visit(address, headers=owner).text == SECRET


@pytest.mark.slow
@pytest.mark.parametrize("start", [own_lab, configured_server])
def test_every_route_needs_a_login_or_serves_only_assets(start, root, tmp_path):
    with start(root, tmp_path / "routes.json") as server:
        owner = {"Authorization": f"token {server.token}"}
        for file in [*FILES, *HIDDEN_FILES]:
            assert visit(f"{server.url}voila/files/{file}").status_code == 403, file
            assert visit(f"{server.url}voila/files/{file}", "HEAD").status_code == 403, file
            assert visit(f"{server.url}voila/files/{file}", headers=owner | FOREIGN).status_code == 403, file
        assert visit(f"{server.url}voila/render/photo.png", headers=owner).text == SECRET  # a page's image still shows
        routes = read_routes(tmp_path / "routes.json")
        assert len(routes) > 50
        assert open_routes(server.url, routes, root) == []


def test_serve_gives_only_visible_images_and_data_and_only_to_this_machine(root, tmp_path):
    write_notebook(root / "index.ipynb", "1")
    (root / "shortcut").symlink_to(root / ".secrets")
    with voila_server(root, command=[*LAUNCHER, "routes", tmp_path / "routes.json", "infocredit"]) as server:
        served = [file for file in FILES if visit(f"{server.url}voila/files/{file}").text == SECRET]
        assert served == ["course/grades.csv", "course/marks.xlsx", "photo.png"]
        assert requests.get(server.url, headers={"Host": "localhost"}, allow_redirects=False).status_code == 302
        for file in ["shortcut/keys.csv", "%2Esecrets/keys.csv", "course/%2E%2E/.secrets/keys.csv"]:
            assert visit(f"{server.url}voila/files/{file}").status_code in (403, 404), file
        for route in read_routes(tmp_path / "routes.json"):
            path = address_for(route["pattern"], FILES[0])
            for host in ("elsewhere.example", "localhost.elsewhere.example", "127.0.0.1.elsewhere.example:80"):
                assert visit(server.url + path[1:], headers={"Host": host}).status_code == 403, (route, host)
            for file in HIDDEN_FILES:
                assert SECRET not in visit(server.url + address_for(route["pattern"], file)[1:]).text, (route, file)
            assert not route["folders"] or serves_only_assets(route, root) or "/voila/files/" in route["pattern"]
