"""The `infocredit` command. Each subcommand imports what it needs only when it runs."""

import argparse
import sys
from collections.abc import Callable, Sequence
from pathlib import Path

Command = Callable[[argparse.Namespace], int | None]


def main(argv: Sequence[str] | None = None) -> int:
    """Run one subcommand, and report bad input in one line."""
    args = _parser().parse_args(argv)
    try:
        return args.run(args) or 0
    except (ValueError, OSError) as error:
        print(f"infocredit {args.command}: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="infocredit", description="Credit risk under incomplete information.")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, run: Command, summary: str) -> argparse.ArgumentParser:
        subparser = commands.add_parser(name, help=summary, description=summary)
        subparser.set_defaults(run=run)
        return subparser

    serve = command("serve", _serve, "read the lessons as live pages (Voilà)")
    serve.add_argument("folder", metavar="DIR", nargs="?", type=Path, help="your own notebooks (default: the course)")
    lab = command("lab", _lab, "copy the lessons to a folder and work on them in JupyterLab")
    lab.add_argument("folder", metavar="DIR", nargs="?", type=Path, default="infocredit-lessons", help="%(default)s")
    for server in (serve, lab):
        server.add_argument("--port", metavar="N", type=int, help="port on 127.0.0.1 (default: a free one)")
        server.add_argument("--no-browser", action="store_true", help="print the address and open no browser")
    return parser


def _serve(args: argparse.Namespace) -> None:
    from infocredit.course.catalogue import lessons_folder
    from infocredit.serving.app import serve

    serve(args.folder or lessons_folder(), args.port, not args.no_browser)


def _lab(args: argparse.Namespace) -> None:
    from infocredit.serving.lab import lab

    lab(args.folder, args.port, not args.no_browser)
