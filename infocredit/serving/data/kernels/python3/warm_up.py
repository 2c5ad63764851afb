"""Run as a kernel starts. Under Voilà it loads a lesson's widgets while the browser is still loading the page."""


def _warm_up() -> None:
    import gc
    import os
    from contextlib import suppress
    from pathlib import Path
    from urllib.parse import unquote

    from IPython import get_ipython

    shell = get_ipython()

    def load_widgets() -> None:
        shell.events.unregister("post_execute", load_widgets)
        gc.disable()  # imports make no garbage, so looking for it only slows them
        with suppress(Exception):  # the lesson's own import will meet the same fault, and show it
            lesson = Path(unquote(os.environ["SCRIPT_NAME"]).rpartition("/")[2]).read_text(encoding="utf-8")
            if "infocredit_widgets" in lesson:
                import infocredit_widgets

                for name in infocredit_widgets.__all__:
                    if f"{name}(" in lesson:
                        getattr(infocredit_widgets, name)
                gc.freeze()
        gc.enable()

    # Voilà holds the page back until the kernel answers, then runs one line of its own, and then leaves it idle.
    if "VOILA_REQUEST_URL" in os.environ:
        shell.events.register("post_execute", load_widgets)


_warm_up()
del _warm_up
