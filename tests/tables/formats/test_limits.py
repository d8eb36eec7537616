"""Files that would exhaust memory are refused before they do."""

import csv
import gzip
import json
import os
import struct
import subprocess
import sys
import zipfile

import pytest

from metapop import DataError, read_flows
from tests.tables.files import save, workbook

CAPPED = """
import json, resource, sys, psutil, metapop
metapop.read_flows
room = psutil.Process().memory_info().vms + 400 * 2**20
resource.setrlimit(resource.RLIMIT_AS, (room, room))
resource.setrlimit(resource.RLIMIT_CPU, (30, 30))
for path in sys.argv[1:]:
    try:
        (metapop.read_regions if path.endswith(".zip") else metapop.read_flows)(path)
    except metapop.DataError as error:
        print(json.dumps(str(error)))
"""
SHEET = "xl/worksheets/sheet1.xml"
TABLE = {"Data": [["from", "to", "flow"], ["A", "B", 1]]}


def rewritten(path, member, old, new):
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    assert old in members[member]
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in (members | {member: members[member].replace(old, new)}).items():
            archive.writestr(name, content)
    return path


def swollen_archive(folder, name):
    content = bytearray(workbook(folder, TABLE).read_bytes())
    struct.pack_into("<I", content, content.index(b"PK\x01\x02") + 24, 2**31)  # the unpacked size
    return save(folder, bytes(content), name)


def sparse_file(folder):
    path = save(folder, "from,to,flow\n", "huge.csv")
    os.truncate(path, 2**31)
    return path


def far_row_without_addresses(folder):
    cell = b"<c><v>1</v></c>"
    rows = b'<row r="3">' + cell * 16_000 + b'</row><row r="1048576">' + cell + b"</row>"
    path = workbook(folder, TABLE, "bare.xlsx")
    return rewritten(path, SHEET, b"</sheetData>", rows + b"</sheetData>")


@pytest.mark.skipif(sys.platform != "linux", reason="the cap on memory needs Linux")
def test_refusals_fit_under_a_cap_on_memory_and_time(tmp_path):
    files = {
        save(tmp_path, gzip.compress(b"A,B,1\n" * 2**21) * 400, "bomb.csv.gz"): "1,024 MiB",
        sparse_file(tmp_path): "1,024 MiB",
        swollen_archive(tmp_path, "swollen.xlsx"): "1,024 MiB",
        swollen_archive(tmp_path, "shapes.zip"): "1,024 MiB",
        rewritten(workbook(tmp_path, TABLE, "far.xlsx"), SHEET, b'"C2"', b'"XFD1048576"'): "limit",
        far_row_without_addresses(tmp_path): "limit",
        save(tmp_path, "a," * 50_000 + "\n" + "a,b\n" * 50_000, "wide.csv"): "limit",
        save(tmp_path, "a," * 10_000_000, "line.csv"): "a line of more than",
        save(tmp_path, json.dumps([{f"k{i}": 1} for i in range(20_000)]), "keys.json"): "limit",
        save(tmp_path, "[" + "[]," * 6_000_000 + "[]]", "values.json"): "limit for JSON",
    }
    command = [sys.executable, "-c", CAPPED, *map(str, files)]
    run = subprocess.run(command, capture_output=True, encoding="utf-8", check=False)
    assert run.returncode == 0, run.stderr
    for (path, words), line in zip(files.items(), run.stdout.splitlines(), strict=True):
        assert path.name in line and words in line


def test_a_zip_of_other_things_is_not_opened(tmp_path):
    with zipfile.ZipFile(tmp_path / "flows.zip", "w") as archive:
        archive.writestr("map.png", "x")
        archive.writestr("plot.py", "x")
    with pytest.raises(DataError, match="is a zip archive with no table in it, only map.png"):
        read_flows(tmp_path / "flows.zip")


@pytest.mark.parametrize("quote", ["", '"'])
def test_a_long_cell_is_read_and_the_limit_of_csv_is_put_back(quote, tmp_path, both_parsers):
    usual, note = csv.field_size_limit(), quote + "x" * 200_000 + quote
    flows = read_flows(save(tmp_path, f"from,to,flow,note\nA,B,5,{note}\nB,A,6,y\n"))
    assert (flows["flow"].tolist(), csv.field_size_limit()) == ([5, 6], usual)


def test_a_cell_past_the_limit_is_refused_for_its_length(tmp_path):
    with pytest.raises(DataError, match="row 2: a cell has more than 8,388,608 characters"):
        read_flows(save(tmp_path, f"from,to,flow,note\nA,B,5,{'x' * 9_000_000}\n"))
