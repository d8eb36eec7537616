import shutil
import subprocess

import matplotlib
import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from PIL import Image, ImageSequence

import metapop as mp
from metapop import plot
from metapop.plot._common._scales import amount_scale
from metapop.plot._common._words import Words
from tests.plot import cases
from tests.plot.reading import atlas_of, colours_at, fills, keys, pixels, readings, ticks

DATES = ["2020-01-05", "2020-01-20", "2020-02-10"]


def test_every_panel_reads_on_the_one_scale():
    result = cases.result()
    figure = plot.spread_map(result, "I", DATES)
    for ax, date in zip(figure.axes, DATES, strict=False):
        infected = result["I"].loc[date]
        # The bar has about 25 pixels for each power of ten.
        expected = np.log10(infected.where(infected >= 1))
        np.testing.assert_allclose(np.log10(readings(ax, result)), expected, atol=3 / 25)
    assert [ax.get_title() for ax in figure.axes[:2]] == ["5 Jan 2020", "20 Jan 2020"]
    assert ticks(figure.axes[0]) == ["1", "10", "100", "1,000", "10,000"]
    assert "Below 1" in keys(figure)
    # A star may cover the whole source, so it has the source's colour.
    image, first = pixels(figure), figure.axes[0]
    star = colours_at(first, atlas_of(result).spots[:1], image)
    np.testing.assert_array_equal(star, fills(first, result, image)[:1])


def test_an_ensemble_shows_its_median():
    figure = plot.spread_map(cases.ensemble(), "R / N", ["2020-03-01"], log=False)
    median = np.median([run["R / N"].iloc[-1] for run in cases.runs()], axis=0)
    found = readings(figure.axes[0], cases.result())
    np.testing.assert_allclose(found, median, atol=0.02 * median.max())
    assert figure.axes[-1].get_ylabel() == "R / N\nmedian of 5 runs"


def test_only_kept_infected_people_are_called_so():
    for name, caption in ("infected", "Infected people"), ("R", "Kept values"):
        ensemble = cases.ensemble(lambda result, name=name: result[name])
        assert plot.curves(ensemble).get_ylabel() == caption


def test_values_on_both_sides_of_zero_have_zero_in_the_middle():
    regions = cases.squares(change=[-2, 1, 8])
    ax = plot.choropleth(regions, "change")
    assert ax.figure.axes[-1].get_ylim() == (-8, 8)
    np.testing.assert_allclose(readings(ax, regions), [-2, 1, 8], atol=0.3)


@given(
    st.lists(st.floats(-1e12, 1e12, width=64).map(lambda v: round(v, 9)), min_size=1), st.booleans()
)
@example([-2.0, -0.5], False)
@example([-1.0], False)
def test_a_scale_holds_every_value_and_its_ticks_are_true(values, people):
    scale = amount_scale(np.array(values), Words(), people=people)
    assert scale.low < scale.high >= max(values)
    assert scale.low <= min(values) or scale.below
    assert len(set(scale.ticks.values())) == len(scale.ticks) >= 2
    size = max(abs(scale.low), abs(scale.high))
    for value, text in scale.ticks.items():
        assert float(text.replace(",", "")) == pytest.approx(value, abs=1e-9 * size)


def frames(path):
    with Image.open(path) as film:
        return [np.asarray(frame.convert("RGB")) for frame in ImageSequence.Iterator(film)]


def test_a_film_has_a_frame_a_day_and_its_colours_do_not_drift(tmp_path):
    # Nobody travels, and only in B does anybody recover.
    result = cases.simulator(
        mp.region_graph(cases.squares("AB")),
        initial={"A": {"I": 30}, "B": {"I": 9000}},
        params={"beta": 0, "gamma": {"A": 0, "B": 2}},
        days=3,
    ).run()
    film = frames(plot.animate(result, tmp_path / "spread.gif"))
    height, width, _ = film[0].shape
    in_a, in_b = ({tuple(f[int(0.4 * height), int(x * width)]) for f in film} for x in (0.2, 0.6))
    assert (len(film), len(in_a), len(in_b)) == (4, 1, 4)
    assert (255, 255, 255) == tuple(film[0][0, 0]) not in in_a
    bar = slice(int(0.88 * width), None)
    assert all((frame[:, bar] == film[0][:, bar]).all() for frame in film)


@pytest.mark.skipif(not shutil.which("ffprobe"), reason="ffmpeg is not installed")
def test_an_mp4_has_every_frame(tmp_path):
    path = plot.animate(cases.result(), tmp_path / "the spread.mp4", dates=DATES)
    count = ["-count_frames", "-show_entries", "stream=nb_read_frames", "-of", "csv=p=0"]
    assert int(subprocess.check_output(["ffprobe", "-v", "error", *count, path])) == 3


def test_with_no_ffmpeg_the_error_offers_a_gif_and_the_old_file_stays(tmp_path):
    path = tmp_path / "spread.mp4"
    path.write_bytes(b"old")
    with (
        matplotlib.rc_context({"animation.ffmpeg_path": str(tmp_path / "absent")}),
        pytest.raises(mp.DataError, match=r"needs ffmpeg.*\.gif"),
    ):
        plot.animate(cases.result(), path)
    assert path.read_bytes() == b"old"


@pytest.mark.parametrize(
    ("draw", "message"),
    [
        (lambda r: plot.spread_map(r, dates=["2019-01-01"]), "2019-01-01, but the run is from"),
        (lambda r: plot.spread_map(r, dates=[3]), "day 3, but the run is from 2020-01-01"),
        (lambda r: plot.spread_map(r, dates=[]), "dates is empty"),
        (lambda r: plot.spread_map(r, dates=r["I"].index), "61 maps.*animate"),
        (lambda r: plot.spread_map(r, "X"), "unknown name 'X'"),
        (lambda r: plot.spread_map(r, "0 - I", log=True), "log=False"),
        (lambda r: plot.spread_map(cases.chain()), "expected a Result"),
        (lambda r: plot.spread_map(cases.ensemble(mp.Result.arrival)), "keep="),
        (lambda r: plot.animate(r, "spread.avi"), "gif"),
        (lambda r: plot.animate(r, "spread.gif", fps=0), "fps is 0"),
    ],
)
def test_bad_input_is_named(draw, message):
    with pytest.raises(mp.MetapopError, match=message):
        draw(cases.result())


def test_rounding_errors_get_no_colours_of_their_own():
    regions = cases.squares("AB", share=[0.3, 0.1 + 0.2])
    np.testing.assert_array_equal(*fills(plot.choropleth(regions, "share"), regions))


def test_a_difference_of_dates_is_drawn_in_days():
    regions = cases.squares(delay=pd.to_timedelta([0, 4, 10], unit="D"))
    np.testing.assert_allclose(
        readings(plot.choropleth(regions, "delay"), regions), [0, 4, 10], atol=0.2
    )


def test_a_missing_value_in_any_panel_is_hatched_and_explained():
    figure = plot.spread_map(cases.result(), "I / R", ["2020-01-01", "2020-01-20"])
    assert [len(ax.patches) for ax in figure.axes[:2]] == [1, 0]
    assert "No data" in keys(figure)
