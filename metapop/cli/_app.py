"""The commands under one name, and what happens when one fails."""

import atexit
import gc
import os
import re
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
# How the loader, the system and libraries in C++ say that memory has run out.
_NO_MEMORY = re.compile(
    "failed to map segment|[Cc]annot allocate memory|bad_alloc|start new thread"
)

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
        with _tidy_termination(), plain_messages(), _no_lost_interrupts():
            app(list(sys.argv[1:] if arguments is None else arguments), prog_name="metapop")
    except SystemExit as stop:
        if stop.code == _INTERRUPTED:
            say_aside("Interrupted.")
        raise
    except Exception as error:
        if shortage := _shortage_behind(error):
            detail = f" ({shortage!s:.200})" if str(shortage) else ""
            say_aside(
                f"Error: there is not enough memory{detail}. Use fewer regions, days or runs, or "
                "raise any limit that ulimit, the job or the container sets."
            )
        elif isinstance(error, MetapopError):
            say_aside(f"Error: {error}")
        else:
            raise
    sys.exit(_MISTAKE)


def _shortage_behind(error: BaseException | None) -> BaseException | None:
    """Find a lack of memory among the causes: a library that cannot load blames other things."""
    while error is not None:
        foreign = not isinstance(error, MetapopError)
        if isinstance(error, MemoryError) or (foreign and _NO_MEMORY.search(str(error))):
            return error
        error = error.__cause__ if error.__suppress_context__ else error.__context__
    return None


@contextmanager
def _tidy_termination() -> Iterator[None]:
    """Let SIGTERM unwind as Ctrl-C does, so that no scratch folder stays, and then take effect."""
    in_main_thread = threading.current_thread() is threading.main_thread()
    if not in_main_thread or signal.getsignal(signal.SIGTERM) != signal.SIG_DFL:
        yield
        return

    def unwind(*_: object) -> None:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)  # a second one does not wait
        raise KeyboardInterrupt

    signal.signal(signal.SIGTERM, unwind)
    try:
        yield
    finally:
        if signal.signal(signal.SIGTERM, signal.SIG_DFL) is not unwind:
            signal.raise_signal(signal.SIGTERM)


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
