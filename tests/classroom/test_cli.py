import socket
import subprocess
import sys

import pytest

from infocredit.cli import main
from infocredit.course import catalogue


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["serve", "--port", "70000"], "--port must be from 0"),
        (["serve", "nowhere"], "nowhere is not a folder with notebooks"),
        (["lab", "a_file"], "a_file is a file"),
        (["export", "a_file"], "a_file is a file"),
        (["export", "a_file/site"], "a_file/site: Not a directory"),
        (["assignment", "a_file", "1"], "a_file is a file"),
        (["assignment", "course", "99"], "no lesson '99'; choose from 01_five_observers"),
        (["links", "just-a-name"], "OWNER/REPO"),
    ],
)
def test_bad_input_gets_one_line_and_leaves_nothing(arguments, cause, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a_file").write_text("mine")
    assert main(arguments) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert cause in line
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"a_file": "mine"}


def test_a_port_in_use_is_named(capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert main(["serve", "--port", str(port), "--no-browser"]) == 2
    assert f"port {port} cannot be used" in capsys.readouterr().err


def test_help_lists_every_command_and_loads_no_server():
    script = "import atexit, sys, infocredit.cli as cli; atexit.register(lambda: print(*sys.modules)); cli.main([])"
    words = set(
        subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    )
    assert {"serve", "lab", "fit", "links", "assignment", "export", "doctor"} <= words
    assert not {"voila", "jupyterlab", "nbformat", "ipywidgets", "matplotlib", "pandas", "scipy.stats"} & words


def test_fit_is_wired(tmp_path, capsys):
    quotes = tmp_path / "quotes.csv"
    quotes.write_text("tenor,spread (bp)\n1,73\n2,91\n3,110\n5,160\n7,183\n10,199\n")
    assert main(["fit", str(quotes)]) == 0
    assert "delayed" in capsys.readouterr().out.lower()


@pytest.mark.parametrize("name", ["1", "01", "five_observers", "01_five_observers", "lessons/01_five_observers.ipynb"])
def test_a_lesson_answers_to_its_number_and_its_name(name):
    assert [path.name for path in catalogue.lessons([name, "1"])] == ["01_five_observers.ipynb"]
