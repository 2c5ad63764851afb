import runpy

import infocredit_widgets
import ipywidgets
import pytest


def test_ipywidgets_7_gets_a_plain_message(monkeypatch):
    monkeypatch.setattr(ipywidgets, "__version__", "7.7.1")
    with pytest.raises(ImportError, match=r"need ipywidgets 8, and this Python has 7\.7\.1.*Colab"):
        runpy.run_path(infocredit_widgets.__file__)
