"""A total that stands among its parts is named, whatever it is called."""

import numpy as np
import pandas as pd
import pytest

from metapop import MetapopWarning, read_cases, read_flows, read_regions, region_graph
from tests.tables.files import save, triples

PLACES = ["North", "Centre", "South"]
TRIPS = pd.DataFrame([[900, 51, 72], [61, 800, 22], [11, 31, 700]], PLACES, PLACES)


def long(matrix):
    return (
        matrix.rename_axis(index="origin", columns="destination").stack().reset_index(name="flow")
    )


@pytest.mark.parametrize("place", range(4))
def test_a_country_among_a_few_regions_is_named_wherever_it_stands(place, tmp_path):
    rows = ["North,27000", "Centre,11800", "South,20100"]
    rows.insert(place, "Italy,58900")
    with pytest.warns(MetapopWarning, match=f"row {place + 2}: 'Italy' is the sum"):
        read_regions(save(tmp_path, "\n".join(["region,population", *rows])))


@pytest.mark.parametrize(
    "people",
    [{"North": 2123, "South": 3211, "Italy": 5334}, {"North": 100, "South": 200, "Total": 300}],
)
def test_a_total_among_typed_populations_is_named(people):
    with pytest.warns(MetapopWarning, match=f"{list(people)[-1]!r} is the sum"):
        region_graph(people)


@pytest.mark.parametrize("people", [[100, 200, 300], [5e5, 5e5, 1e6], [700, 300, 1000]])
def test_round_numbers_that_happen_to_add_up_pass(people):
    assert len(region_graph(pd.DataFrame({"population": people}, PLACES))) == 3


@pytest.mark.parametrize("stayers", [0, 1])
@pytest.mark.parametrize("way", ["to", "from"])
@pytest.mark.parametrize("shape", [long, lambda matrix: matrix])
@pytest.mark.filterwarnings("ignore:.*only a row or only a column")
def test_the_margin_of_flows_is_named(shape, way, stayers):
    matrix = TRIPS.assign(Italy=TRIPS.sum(axis=1) - (1 - stayers) * np.diag(TRIPS))
    with pytest.warns(MetapopWarning, match=f"the flows {way} 'Italy' are the sums"):
        read_flows(shape(matrix if way == "to" else matrix.T))


def test_a_margin_is_named_when_a_tidy_table_makes_a_graph():
    flows = long(TRIPS.assign(Italy=TRIPS.sum(axis=1)))
    with pytest.warns(MetapopWarning, match="the flows to 'Italy' are the sums"):
        region_graph(dict.fromkeys([*PLACES, "Italy"], 1e6), flows)


def test_a_hub_is_no_total():
    rng = np.random.default_rng(0)
    for _ in range(20):
        matrix = pd.DataFrame(rng.poisson([200, 100, 100], (3, 3)), PLACES, PLACES)
        assert read_flows(long(matrix))["flow"].sum() == matrix.to_numpy().sum()


@pytest.mark.parametrize(
    ("read", "keys", "argument"),
    [
        (read_flows, {"origin": ["A", "B"], "destination": ["B", "A"]}, "flow"),
        (read_regions, {"code": ["A", "B"]}, "population"),
        (read_cases, {"date": "2024-03-01", "region": ["A", "B"]}, "value"),
    ],
)
def test_a_column_that_is_added_to_its_parts_is_named(read, keys, argument):
    parts = {"young": [5100, 530], "old": [2000, 610], "anyone": [7100, 1140]}
    with pytest.warns(MetapopWarning, match="'anyone' seems to be the total"):
        read(pd.DataFrame(keys | parts), **{argument: list(parts)})


MODES = {"bus": (51, 5), "rail": (20, 6), "any": (71, 11)}


def test_a_row_for_all_modes_is_not_added_to_them(tmp_path):
    rows = "".join(
        f"A,B,{mode},{there}\nB,A,{mode},{back}\n" for mode, (there, back) in MODES.items()
    )
    with pytest.warns(MetapopWarning, match="'any' in column 'mode' is the total"):
        flows = read_flows(save(tmp_path, f"origin,destination,mode,flow\n{rows}"), combine="sum")
    assert triples(flows) == [("A", "B", 71), ("B", "A", 11)]


@pytest.mark.parametrize(
    ("read", "text"),
    [
        (read_flows, "origin,destination,flow\nA,B,{}\nB,A,{}\n"),
        (read_cases, "date,region,cases\n2024-03-01,A,{}\n2024-03-01,B,{}\n"),
    ],
)
def test_a_file_that_is_added_to_its_parts_is_named(read, text, tmp_path):
    for mode, people in MODES.items():
        save(tmp_path, text.format(*people), f"{mode}.csv")
    with pytest.warns(MetapopWarning, match="any.csv holds the sums of the other tables"):
        read(tmp_path, combine="sum")
