"""Arguments in, text out. Nothing is loaded before `main` can take care of Ctrl-C."""

import sys


def main() -> None:
    try:
        from netgen.cli.interrupts import run_interruptibly

        run_interruptibly(_run)
    except KeyboardInterrupt:
        sys.exit(130)


def _run() -> None:
    from netgen.cli.commands import run

    run()


def __getattr__(name: str) -> object:
    if name != "app":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from netgen.cli.commands import app

    return app
