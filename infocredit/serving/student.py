"""A student's server on JupyterHub, which runs `python -m infocredit.serving.student` under the student's account."""

from pathlib import Path

from jupyterhub.singleuser import main

from infocredit.serving.copies import provide_course
from infocredit.serving.settings import DATA, put_first, turn_off_lab_news

if __name__ == "__main__":
    print(provide_course(Path.home() / "lessons"), flush=True)
    turn_off_lab_news()
    put_first("JUPYTER_CONFIG_PATH", DATA)
    main()
