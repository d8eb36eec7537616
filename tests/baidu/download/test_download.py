"""The downloader against a loopback server that gives each known reply and fault."""

import threading

import pytest

from metapop import DataError, MetapopWarning, baidu
from metapop.baidu._download import _service
from metapop.china import _fetch
from tests.baidu.files import WUHAN, XIAOGAN, index_of, reply, shares_of
from tests.china.server import serving

OWN, NATIONAL = reply([("孝感市", 60)]), reply([("北京市", 4), ("上海市", 3)])
NOT_SERVED = 'cb({"errno":501,"errmsg":"date is not valid","errargs":[]})'


def service(*first):
    """Answer properly, except that the area's first lists are `first`."""
    waiting = list(first)

    def answer(name, query):
        if name == "historycurve.jsonp":
            return reply({"20200122": 2, "20200123": 3})
        if query["dt"] == "country":
            return NATIONAL
        given = waiting.pop(0) if waiting else OWN
        return given() if callable(given) else given

    return answer


def download(folder, end="2020-01-23", **options):
    return baidu.download(
        "Wuhan", "2020-01-22", end, folder, **{"direction": "out", "delay": 0} | options
    )


def days_saved(folder):
    return sorted(key[0] for key in shares_of(baidu.read(folder)))


def test_replies_are_saved_raw_and_read_back(tmp_path, monkeypatch):
    with serving(monkeypatch, service()) as (address, asked):
        paths = download(tmp_path, direction=None, base_url=address + "/migration/")
    query = {"dt": "city", "id": WUHAN, "type": "move_in", "date": "20200123"}
    assert ("cityrank.jsonp", query) in asked
    assert (len(paths), paths[-1].read_text()) == (6, OWN)
    flows = baidu.read(tmp_path).flows(k=1)
    assert flows[flows["destination"] == XIAOGAN]["flow"].tolist() == [12_000, 18_000]


@pytest.mark.parametrize(
    "fault",
    [
        *[(status, "", {}) for status in (403, 429, 500, 502, 504)],
        (200, OWN[:20], {"Content-Length": 999}),
        OWN[:20],
        "<html>busy</html>",
        'cb({"errno":1,"errmsg":"busy"})',
        NATIONAL,
    ],
)
def test_a_passing_fault_is_retried(fault, tmp_path, monkeypatch):
    with serving(monkeypatch, service(fault, fault)):
        download(tmp_path)
    assert days_saved(tmp_path) == [22, 23]


def test_silence_times_out_and_is_retried(tmp_path, monkeypatch):
    monkeypatch.setattr(_fetch, "SILENCE_SECONDS", 0.5)
    released = threading.Event()
    with serving(monkeypatch, service(lambda: released.wait(30) and "late")):
        download(tmp_path)
        released.set()
    assert days_saved(tmp_path) == [22, 23]


def test_waits_are_polite_and_grow(tmp_path, monkeypatch):
    waits = []
    monkeypatch.setattr(_service, "sleep", waits.append)
    busy = [(500, "", {}), (500, "", {}), (429, "", {"Retry-After": 30})]
    with serving(monkeypatch, service(*busy)):
        download(tmp_path, end="2020-01-22", delay=1.5)
    assert waits == [0, 1.5, 3, 6, 30, 1.5]


def test_a_stopped_download_goes_on_where_it_was(tmp_path, monkeypatch):
    with serving(monkeypatch, service(OWN, *[(502, "", {})] * 4)) as (_, asked):
        with pytest.raises(DataError, match="20200123.jsonp after 4 tries.*HTTP 502.*goes on"):
            download(tmp_path)
        assert days_saved(tmp_path) == [22]
        asked.clear()
        download(tmp_path)
        assert {query["date"] for _, query in asked} == {"20200123"}
        next(tmp_path.glob("4*20200122*")).write_text(OWN[:30])
        download(tmp_path)
    assert days_saved(tmp_path) == [22, 23]


@pytest.mark.parametrize("answer", [NOT_SERVED, reply([]), reply(None)])
def test_a_day_not_served_is_told_plainly(answer, tmp_path, monkeypatch):
    message = "does not serve the move-out lists of Wuhan.* on 2020-01-22"
    with serving(monkeypatch, service(answer)), pytest.warns(MetapopWarning, match=message):
        download(tmp_path)
    assert days_saved(tmp_path) == [23]


def test_nothing_served_is_an_error(tmp_path, monkeypatch):
    with serving(monkeypatch, lambda *_: NOT_SERVED), pytest.raises(DataError, match="saved files"):
        download(tmp_path)


def test_a_lasting_national_list_is_not_saved(tmp_path, monkeypatch):
    message = "kept sending the national list.*2020-01-22"
    with (
        serving(monkeypatch, service(*[NATIONAL] * 4)),
        pytest.warns(MetapopWarning, match=message),
    ):
        download(tmp_path)
    assert days_saved(tmp_path) == [23]


def test_withdrawn_days_of_an_earlier_index_are_kept(tmp_path, monkeypatch):
    (tmp_path / "420100_move_out_historycurve.jsonp").write_text(reply({"20200101": 9}))
    with serving(monkeypatch, service()):
        download(tmp_path)
    assert list(index_of(baidu.read(tmp_path)).values()) == [9, 2, 3]


def test_an_index_that_lacks_the_days_is_told(tmp_path, monkeypatch):
    message = "move-out index of Wuhan.* on 2020-01-24"
    with serving(monkeypatch, service()), pytest.warns(MetapopWarning, match=message):
        download(tmp_path, end="2020-01-24")


def test_offline_asks_nothing(tmp_path, monkeypatch):
    with serving(monkeypatch, service()) as (_, asked):
        monkeypatch.setenv("METAPOP_OFFLINE", "1")
        with pytest.raises(DataError, match="METAPOP_OFFLINE"):
            download(tmp_path)
    assert asked == []


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"delay": -1}, "delay is -1"),
        ({"level": "town"}, "unknown level"),
        ({"end": "2020-01-01"}, "must not come before"),
        ({"base_url": "no address"}, "is not an address"),
    ],
)
def test_bad_arguments_are_explained(options, message, tmp_path, monkeypatch):
    with serving(monkeypatch, service()), pytest.raises(DataError, match=message):
        download(tmp_path, **options)


def test_an_index_of_other_days_alone_is_an_error(tmp_path, monkeypatch):
    def answer(name, _):
        return reply({"20240201": 2}) if name == "historycurve.jsonp" else reply([])

    with serving(monkeypatch, answer), pytest.raises(DataError, match="does not serve"):
        download(tmp_path)


def test_a_national_list_that_is_not_served_is_asked_for_once(tmp_path, monkeypatch):
    def answer(name, query):
        return NOT_SERVED if query["dt"] == "country" else service()(name, query)

    with serving(monkeypatch, answer) as (_, asked):
        download(tmp_path)
    assert [query["date"] for _, query in asked if query["id"] == "0"] == ["20200122", "20200123"]


@pytest.mark.parametrize("wrapper", ["\ncb({})", "jsonp_15_9({});", "({})", "{}"])
def test_any_wrapper_of_a_reply_will_do(wrapper, tmp_path, monkeypatch):
    with serving(monkeypatch, service(reply([("孝感市", 60)], wrapper))):
        download(tmp_path)
    assert days_saved(tmp_path) == [22, 23]


def test_a_province_is_asked_for_as_one(tmp_path, monkeypatch):
    with serving(monkeypatch, service()) as (_, asked):
        baidu.download("Hubei", 20200122, 20200122, tmp_path, level="province", delay=0)
    query = {"dt": "province", "id": "420000", "type": "move_out", "date": "20200122"}
    assert ("provincerank.jsonp", query) in asked


def test_a_lasting_refusal_is_not_retried(tmp_path, monkeypatch):
    with (
        serving(monkeypatch, lambda *_: (404, "", {})) as (_, asked),
        pytest.raises(DataError, match="HTTP 404"),
    ):
        download(tmp_path)
    assert len(asked) == 1


def test_a_missing_bundle_of_certificates_is_our_error(tmp_path, monkeypatch):
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(tmp_path / "gone.pem"))
    with (
        serving(monkeypatch, service()) as (address, _),
        pytest.raises(DataError, match="cannot connect.*gone.pem"),
    ):
        download(tmp_path, base_url=address.replace("http", "https"))
