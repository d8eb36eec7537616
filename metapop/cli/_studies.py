"""`metapop demo` and `metapop reproduce`: published analyses, run again."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

from metapop.cli._console import list_written, say, say_table, warnings_so_far
from metapop.errors import DataError

STUDIES = ("arrival", "hubei", "henan", "chongqing")


@contextmanager
def _seldom_collected() -> Iterator[None]:
    """The demo is mostly imports, and searching those for garbage takes a fifth of its time."""
    usual = gc.get_threshold()
    gc.set_threshold(100_000)
    try:
        yield
    finally:
        gc.set_threshold(*usual)


@_seldom_collected()
def demo(
    out: Annotated[Path, typer.Option(help="The folder to write to.")] = Path("metapop-demo"),
) -> None:
    """Map when the outbreak of 2020 went from Wuhan to each province."""
    from metapop.studies import write_demo

    table, verdict, written = write_demo(out, warnings_so_far)
    say("The day on which the outbreak in Wuhan reached each province:\n")
    rows = (
        (name, predicted.date(), observed.date(), f"{error:+d}" if error else 0)
        for name, predicted, observed, error in table.itertuples()
    )
    say_table(["Province", "Predicted", "Observed", "Error, days"], rows)
    say(f"\n{verdict}\n")
    say(f"Open {out / 'report.html'}. To try your own outbreak, edit {out / 'scenario.toml'}")
    say("and give it to `metapop run`.")
    list_written(written)


def reproduce(
    study: Annotated[
        str | None, typer.Argument(help=f"One of {', '.join(STUDIES)}. Default: all four.")
    ] = None,
    out: Annotated[Path, typer.Option(help="The folder to write to.")] = Path("metapop-studies"),
) -> None:
    """Run a published analysis again, and show the paper's figures beside ours."""
    from metapop import studies
    from metapop._support import checked_choice, staged_folder

    chosen = STUDIES if study is None else [checked_choice(study, "study", STUDIES, DataError)]
    written: list[Path] = []
    with staged_folder(out) as stage:
        for name in chosen:
            found = getattr(studies, name)()
            say("\n" * bool(written) + str(found))
            written += [out / name / path.name for path in found.save(stage / name)]
    list_written(written)
