"""A student's server on JupyterHub, which runs `python -m infocredit.serving.student` under the student's account."""

from pathlib import Path

from jupyterhub.singleuser import main

from infocredit.course.catalogue import copy_missing, course_files
from infocredit.serving.settings import DATA, put_first

if __name__ == "__main__":
    copy_missing(course_files(), Path.home() / "lessons")
    put_first("JUPYTER_CONFIG_PATH", DATA)
    main()
