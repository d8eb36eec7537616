"""`metapop reproduce`: the published studies, printed and saved."""

from pathlib import Path
from typing import Annotated

import typer

from metapop.cli._console import list_written, say
from metapop.errors import DataError

STUDIES = ("arrival", "hubei", "henan", "chongqing")


def reproduce(
    study: Annotated[
        str | None, typer.Argument(help=f"One of {', '.join(STUDIES)}. Default: all four.")
    ] = None,
    out: Annotated[Path, typer.Option(help="The folder to write to.")] = Path("metapop-studies"),
) -> None:
    """Run a published analysis again, and show the paper's figures beside ours."""
    from metapop._support import did_you_mean, listing, staged_folder

    if study is not None and study not in STUDIES:
        raise DataError(
            f"unknown study {study!r}.{did_you_mean(study, STUDIES)} "
            f"Choose one of {listing(STUDIES)}, or leave it out for all four."
        )
    from metapop import studies
    from metapop._support import as_path

    written: list[Path] = []
    with staged_folder(as_path(out)) as stage:
        for name in STUDIES if study is None else [study]:
            found = getattr(studies, name)()
            say("\n" * bool(written) + str(found))
            written += [out / name / path.name for path in found.save(stage / name)]
    list_written(written)
