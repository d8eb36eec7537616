import io
import os
import subprocess
import sys
import warnings

import pytest

import metapop as mp
from metapop._support._messages import warn
from metapop._support._progress import notice
from metapop.cli._console import plain_messages, say, say_table, warnings_so_far
from tests.cli.commands import metapop, succeeds

COMMANDS = [
    "demo",
    "arrival",
    "run",
    "fit",
    "download",
    "reproduce",
    "ingest baidu",
    "ingest flows",
]


def python(*arguments, **settings):
    environment = {**os.environ, **settings}
    return subprocess.run([sys.executable, *arguments], capture_output=True, env=environment)


def test_help_loads_no_heavy_library_and_prints_on_a_windows_code_page():
    done = python("-X", "importtime", "-m", "metapop", "--help", PYTHONIOENCODING="cp1252")
    loaded = {line.split("|")[-1].strip() for line in done.stderr.decode().splitlines()}
    assert (done.returncode, "typer" in loaded) == (0, True)
    assert not loaded & {"numpy", "pandas", "numba", "geopandas", "matplotlib", "networkx"}
    assert all(command.split()[0] in done.stdout.decode("cp1252") for command in COMMANDS)


@pytest.mark.parametrize("command", COMMANDS)
def test_each_command_has_help(command):
    assert f"metapop {command}" in succeeds(*command.split(), "-h").out


def test_the_version_is_shown():
    assert succeeds("--version").out == f"metapop {mp.__version__}\n"


def test_a_wrong_option_exits_with_2():
    outcome = metapop("demo", "--output", "x")
    assert (outcome.code, outcome.out) == (2, "")
    assert "No such option" in outcome.err


@pytest.mark.parametrize(
    ("encoding", "shown"),
    [("utf-8", "武汉 ß"), ("gbk", r"武汉 \xdf"), ("cp1252", r"\u6b66\u6c49 ß")],
)
def test_what_a_console_cannot_show_is_spelt_out(monkeypatch, encoding, shown):
    console = io.TextIOWrapper(io.BytesIO(), encoding, newline="")
    monkeypatch.setattr(sys, "stdout", console)
    say("武汉 ß")
    assert console.buffer.getvalue().decode(encoding) == f"{shown}\n"


def test_names_are_never_markup_or_terminal_codes(capsys):
    say("[bold]A[/x] :smile: \x1b[2J \udcff")
    assert capsys.readouterr().out == "[bold]A[/x] :smile: \\x1b[2J \\udcff\n"


def test_columns_line_up_with_wide_characters(capsys):
    say_table(["Name", "People"], [["武汉市", "1,200"], ["Ezhou", 5]])
    lines = ["Name    People", "------  ------", "武汉市   1,200", "Ezhou        5"]
    assert capsys.readouterr().out.splitlines() == lines


def test_warnings_and_waits_are_told_once_and_plainly_also_through_a_pipe(capsys):
    before = warnings.showwarning
    with plain_messages():
        for _ in range(2):
            notice("Compiling.")
            warn("a day was filled in.")
        assert warnings_so_far() == ["a day was filled in."]
    assert capsys.readouterr() == ("", "Compiling.\nWarning: a day was filled in.\n")
    assert warnings.showwarning is before


_INTERRUPTED_IN_A_CALLBACK = """
import ctypes, signal, time
from metapop.cli._app import app, main

@app.command()
def slow():
    signal.signal(signal.SIGINT, signal.default_int_handler)
    ctypes.CFUNCTYPE(None)(lambda: signal.raise_signal(signal.SIGINT))()
    for _ in range(1000):
        time.sleep(0.01)

main(["slow"])
"""


def test_ctrl_c_is_clean_even_inside_a_callback_from_c():
    done = python("-c", _INTERRUPTED_IN_A_CALLBACK)
    assert (done.returncode, done.stderr.strip()) == (130, b"Interrupted.")


def test_a_library_that_has_no_room_to_load_is_reported_as_a_lack_of_memory(monkeypatch):
    def load(_):
        try:
            raise OSError("libllvmlite.so: failed to map segment from shared object")
        except OSError as error:
            raise ImportError("could not find the library") from error

    monkeypatch.setattr("metapop.scenario.load", load)
    outcome = metapop("run", "any.toml")
    assert outcome.code == 2 and "not enough memory (libllvmlite.so" in outcome.err
