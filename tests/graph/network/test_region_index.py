from decimal import Decimal

import networkx as nx
import pytest

from metapop import GraphError
from metapop.graph._network._region_index import RegionIndex


@pytest.fixture
def index():
    G = nx.DiGraph()
    G.add_node(420100, name="武汉", name_en="Wuhan", aliases=["Hankou", None])
    G.add_node((1, 2), name="São Paulo", aliases="Sampa")
    G.add_node("a", name="Twin")
    G.add_node("b", name="Twin", aliases=["a"])
    G.add_node("c", name=float("nan"), aliases=float("nan"))
    return RegionIndex.of(G)


def test_a_region_goes_by_key_name_or_alias(index):
    wuhan = [420100, "420100", "４２０１００", "武汉", " WUHAN ", "hankou"]
    assert {index.position(name) for name in wuhan} == {0}
    assert {index.position(name) for name in [(1, 2), "Sa\u0303o\xa0Paulo", "Sampa"]} == {1}


def test_a_key_wins_over_the_alias_of_another_region(index):
    assert index.position("a") == 2


def test_an_ambiguous_name_lists_its_regions(index):
    with pytest.raises(GraphError, match=r"'Twin' could be 'a' \(Twin\), 'b' \(Twin\)"):
        index.find("Twin")


def test_an_unknown_name_gets_its_near_miss(index):
    with pytest.raises(GraphError, match="'Wuhn' is not in the graph. Did you mean 'Wuhan'"):
        index.position("Wuhn")
    with pytest.raises(GraphError, match="Its regions are 武汉, São Paulo, Twin, Twin, c"):
        index.position("zzz")


@pytest.mark.parametrize("region", ["S", "nan", None, ["a"], 0])
def test_nothing_is_found_by_accident(index, region):
    assert index.find(region) is None


def of(*keys):
    return RegionIndex(keys, [{}] * len(keys))


@pytest.mark.parametrize("key", ["01001", "1001", 1001, 1001.0, "1001.0", Decimal("1001.000")])
@pytest.mark.parametrize("code", ["01001", "1001.0", "1001.000", 1001, 1001.0, Decimal(1001)])
def test_a_code_is_found_whatever_became_of_its_zeros(key, code):
    assert of("10001", key).position(code) == 1


def test_zeros_count_where_they_tell_two_regions_apart():
    assert [of("01", "001", "1").position(code) for code in ("01", "001", 1.0)] == [0, 1, 2]
    with pytest.raises(GraphError, match="leading zeros may be lost: it could be '01', '001'"):
        of("01", "001").position(1)


@pytest.mark.parametrize(
    ("code", "other"), [(1001, "10001"), ("E0601", "E0602"), ("USA", "UGA"), ("Ward 1", "Ward 11")]
)
def test_another_code_is_no_near_miss(code, other):
    with pytest.raises(GraphError, match="is not in the graph. Its regions are"):
        of(other).position(code)
