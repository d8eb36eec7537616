"""A chain of three towns, small enough to work out by hand, and scenarios for it."""

import csv
from pathlib import Path

REGIONS = "code,name,population\n01,武汉,1000000\n02,=1+1,1000000\n03,[red]C[/red],1000000\n"
FLOWS = "origin,destination,flow\n01,02,1000\n02,03,1000\n"
BASE = """
graph = { regions = "regions.csv", flows = "flows.csv", coupling = "rates" }
model = "SI"
params = { beta = 0.5 }
initial = { "武汉" = { I = 10 } }
days = 30
method = "daily"
"""


def write_scenario(extra="", without=(), path="towns.toml"):
    """Write the files. A key of BASE gives way to one at the top of `extra`, or to `without`."""
    Path(path).parent.mkdir(exist_ok=True)
    Path(path).with_name("regions.csv").write_text(REGIONS, encoding="utf-8")
    Path(path).with_name("flows.csv").write_text(FLOWS, encoding="utf-8")
    replaced = {line.split(" = ")[0] for line in extra.split("\n[")[0].splitlines()} | {*without}
    kept = [line for line in BASE.splitlines() if line.split(" = ")[0] not in replaced]
    Path(path).write_text("\n".join([*kept, extra, ""]), encoding="utf-8")
    return Path(path)


def arrival_days(beta=0.5, closed_until=0, threshold=1):
    """Step the chain's difference equation in plain Python."""
    people, infected, arrival = [1e6] * 3, [10.0, 0.0, 0.0], [0, None, None]
    for day in range(1, 31):
        rate = 0 if day <= closed_until else 0.001
        grown = [i + beta * i * (n - i) / n for i, n in zip(infected, people, strict=True)]
        for now, before in (grown, infected), (people, people[:]):
            for town in (0, 1):
                now[town] -= rate * before[town]
                now[town + 1] += rate * before[town]
        infected = grown
        for town in (1, 2):
            if arrival[town] is None and infected[town] >= threshold:
                arrival[town] = day
    return arrival


def rows_of(path):
    with Path(path).open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def days_in(rows, column="arrival"):
    return [int(row[column]) if row[column] else None for row in rows]


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in Path(folder).rglob("*")}
