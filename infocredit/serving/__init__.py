"""Running the course under Voilà and JupyterLab."""

from infocredit.serving.settings import configure

__all__ = ["configure"]
