"""Run as a kernel starts. Under Voilà it brings a lesson's first plot forward."""


def _warm_up() -> None:
    import gc
    import os
    import time
    from contextlib import suppress
    from pathlib import Path
    from typing import Any
    from urllib.parse import unquote

    from IPython import get_ipython

    shell = get_ipython()

    def load_widgets() -> None:
        """Import them while the browser is still loading the page."""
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

    def spot_first_plot(outcome: Any) -> None:
        if hasattr(type(getattr(outcome, "result", None)), "make_plots"):
            shell.events.unregister("post_run_cell", spot_first_plot)
            shell.events.register("pre_run_cell", let_it_be_drawn)

    def let_it_be_drawn(_: Any) -> None:
        """Later cells would take the processor, and the browser would build their widgets first."""
        shell.events.unregister("pre_run_cell", let_it_be_drawn)
        time.sleep(0.5)

    # Voilà holds the page back until the kernel answers, then runs one line of its own, and then leaves it idle.
    if "VOILA_REQUEST_URL" in os.environ:
        shell.events.register("post_execute", load_widgets)
        shell.events.register("post_run_cell", spot_first_plot)


_warm_up()
del _warm_up
