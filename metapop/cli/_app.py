"""The commands under one name, and what happens when one fails."""

import atexit
import gc
import os
import signal
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Annotated, NoReturn

import typer

from metapop import __version__
from metapop.cli._arrival import arrival
from metapop.cli._console import plain_messages, say, say_aside
from metapop.cli._ingest import download, ingest_baidu, ingest_flows
from metapop.cli._run import fit, run
from metapop.cli._studies import demo, reproduce
from metapop.errors import MetapopError

_MISTAKE, _INTERRUPTED = 2, 130

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
_ingest = typer.Typer(no_args_is_help=True, help="Turn files of travel into a graph folder.")
app.add_typer(_ingest, name="ingest")
_ingest.command("baidu")(ingest_baidu)
_ingest.command("flows")(ingest_flows)
for _command in (demo, arrival, run, fit, download, reproduce):
    app.command()(_command)


def _show_version(asked: bool) -> None:
    if asked:
        say(f"metapop {__version__}")
        raise typer.Exit


@app.callback()
def _metapop(
    version: Annotated[
        bool,
        typer.Option("--version", help="Show the version.", callback=_show_version, is_eager=True),
    ] = False,
) -> None:
    """Epidemics that travel: where an outbreak goes, and when. Start with `metapop demo`."""


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    """Run a command, given as its words (default: those of the command line), and exit."""
    # Pictures only go to files, so no display is needed, and a broken one does no harm.
    os.environ["MPLBACKEND"] = "Agg"
    atexit.register(gc.freeze)  # or Python spends half a second on garbage as it exits
    try:
        with plain_messages(), _no_lost_interrupts():
            app(list(sys.argv[1:] if arguments is None else arguments), prog_name="metapop")
    except MetapopError as error:
        say_aside(f"Error: {error}")
    except MemoryError:
        say_aside("Error: there is not enough memory. Use fewer regions, days or runs.")
    except SystemExit as stop:
        if stop.code == _INTERRUPTED:
            say_aside("Interrupted.")
        raise
    sys.exit(_MISTAKE)


@contextmanager
def _no_lost_interrupts() -> Iterator[None]:
    """Ctrl-C that lands in a callback from the compiler would print a traceback, and be ignored."""
    usual = sys.unraisablehook

    def interrupt_again(lost: "sys.UnraisableHookArgs") -> None:
        if lost.exc_type is KeyboardInterrupt:
            threading.Timer(0.05, signal.raise_signal, [signal.SIGINT]).start()
        else:
            usual(lost)

    sys.unraisablehook = interrupt_again
    try:
        yield
    finally:
        sys.unraisablehook = usual
