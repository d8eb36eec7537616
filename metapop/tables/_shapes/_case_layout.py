"""Tell a long table of cases from one with a column per date or per region."""

import functools
import re
from collections import Counter
from collections.abc import Callable

import numpy as np

from metapop._support import Refusal, arguments, listing
from metapop.errors import DataError
from metapop.tables._cells import Table, is_date
from metapop.tables._shapes import _across, _columns
from metapop.tables._shapes._columns import ask_for, other_columns, says
from metapop.tables._shapes._day_columns import date_parts, with_day, with_one_day
from metapop.tables._shapes._keys import doubt_of_regions, named_columns, named_key, region_column
from metapop.tables._shapes._layout import Layout
from metapop.tables._shapes._values import value_columns
from metapop.tables._vocabulary import hints, is_usual, shared_start, words_in

_COUNTS = ("cases", "other count")


def case_layout(table: Table, day_in_name: Callable[[], np.datetime64 | None]) -> Layout:
    """Return what each column holds. With no column of days, the file's name must give one."""
    asked = table.options
    table, region = named_key(table, asked.region)
    if asked.date is None:
        wide, dated = _dates_across(table)
        if dated:
            return _by_date(wide, region, dated)
    beside: list[int] = []
    if isinstance(asked.value, str) and region is None and not _is_a_column(table, asked.value):
        table, beside = _across.regions_beside(table, asked.value)
    counts = beside or named_columns(table, asked.value)
    table, day = with_day(table, [region, *counts], periods=("week", "month", "year"), last=True)
    if day is None and _holds_serials(table) and region != 0 and asked.date is None:
        day = None if _columns.heads_places(table, 0) else 0
    if day is None and not counts:
        wide, dated = _across.periods_across(table, years=True)
        if dated:
            return _by_date(wide, region, dated)
    stamped = day is not None and asked.date is None and says(table, day, "stamp")
    if (day is None or (stamped and _is_one_report(table, day))) and (named := day_in_name()):
        table, day = with_one_day(table, str(named)[:10])
    if day is None:
        after = f". For a table of one day, give that day, such as {arguments(date='2020-03-01')}."
        hinted = (table.name(i) for i in other_columns(table, counts) if says(table, i, "date"))
        raise ask_for(table, "the dates", other_columns(table), after, date=next(hinted, ...))
    taken = [day, *counts, *_parts_of_days(table, day)]
    if region is None and not beside:
        region = region_column(table, [*taken, *_of_other_levels(table, counts)], day)
        if region is not None and (
            _is_only_a_remark(table, region, day)
            or (not counts and _only_groups_headers(table, region, taken))
        ):
            region = None
    if region is not None:
        values, doubts = value_columns(table, "cases", "value", [region, day], taken)
        doubts += doubt_of_regions(table, region, "region")
        return Layout(table, {"region": region}, values, day, doubts=doubts)
    if counts or asked.combine == "count":
        return Layout(table, {}, counts, day, "places")
    return _by_region(table, day, taken)


def _is_one_report(table: Table, day: int) -> bool:
    """Tell a list of regions that says when each was last updated from a history of updates."""
    words = [
        i
        for i in other_columns(table, [day])
        if _columns.heads_places(table, i) and _columns.holds_labels(table, i)
    ]
    days = {text.split(" ")[0].split("T")[0] for text in table.sample(day)}
    return len(days) > 1 and table.count(*words) > 0.9 * len(table)


def _of_other_levels(table: Table, counts: list[int]) -> list[int]:
    """Counts headed province_cases are not those of the cities beside them."""
    level = {word for i in counts for word in words_in(table.header[i]) if hints(word, "place")}
    places = [i for i in other_columns(table, counts) if _columns.holds_labels(table, i)]
    own = [column for column in places if level & set(words_in(table.header[column]))]
    return other_columns(table, own) if own else []


def _is_a_column(table: Table, name: str) -> bool:
    try:
        return table.column(name) >= 0
    except DataError:
        return False


def _parts_of_days(table: Table, day: int | None) -> list[int]:
    """Return the columns that say again, in other words, when a row is."""
    joined = [] if day is None else table.header[day].split(" + ")

    def is_time(column: int) -> bool:
        name = table.header[column]
        timed = hints(name, "week", "month", "year", "date") or column in parts
        # SE is a state of Brazil as well as a week, and day_count is a count.
        plain = len(words_in(name)) < 3 and not re.fullmatch("[A-Z]{1,3}", name)
        return (
            timed
            and (plain or not table.holds_numbers(column))
            and not says(table, column, *_COUNTS)
        )

    parts = date_parts(table).values()
    return [i for i, name in enumerate(table.header) if name in joined or is_time(i)]


def _dates_across(table: Table) -> tuple[Table, list[int]]:
    wide, dated = _across.dates_of_one_measure(table, "cases", "value", serials=False)
    if table.options.value is not None or not all(table.header[i].isdigit() for i in dated):
        return wide, dated
    # Headers such as 20200122 and 43852 are codes of regions if a column holds the dates.
    serials = [i for i, name in enumerate(table.header) if is_date(name, serials=True)]
    if not serials or with_day(table, serials, periods=("week", "month"))[1] is not None:
        return table, []
    if not table.header[0] and _holds_serials(table) and table.options.region is None:
        raise Refusal(
            f"{table.source}: both the headers and the first column could be dates. If the column "
            f"holds regions, give {arguments(region='column 1')}, and else",
            date="column 1",
        )
    return table, dated or serials


def _holds_serials(table: Table) -> bool:
    return table.mostly(0, functools.partial(is_date, serials=True))


def _by_date(table: Table, region: int | None, dated: list[int]) -> Layout:
    # A mistyped date among the others is reported with them, not dropped.
    odd = [i for i in range(dated[0], dated[-1]) if table.header[i][:1].isdigit()]
    odd += [i for i in range(dated[-1] + 1, len(table.header)) if table.header[i][:4].isdigit()]
    other_measures = _across.dates_across(table, serials=False)[1].values()
    apart = {column for some in other_measures for column in some}
    columns = sorted({*dated, *(column for column in odd if column not in apart)})
    if region is None:
        region = region_column(table, [*columns, *apart])
    if region is None and dated[0] == 1:
        region = 0
    if region is None:
        raise ask_for(table, "the regions", range(dated[0]), region=...)
    doubts = doubt_of_regions(table, region, "region")
    return Layout(table, {"region": region}, columns, across="dates", doubts=doubts)


def _is_only_a_remark(table: Table, column: int, day: int) -> bool:
    """Tell a column of notes, or a region headed ID, from the regions of a long table."""
    header = table.header[column]
    named = is_usual(header, "key", "name", "local name")
    named = named or (says(table, column, "place") and _columns.holds_words(table, column))
    numbered = table.holds_numbers(column) and (len(table.header) > 6 or table.count(column) > 1)
    return table.count(day) == len(table) > 1 and (not named or numbered)


def _only_groups_headers(table: Table, column: int, taken: list[int]) -> bool:
    """Tell a few large areas down from the many regions across that lie in them."""
    rest = [i for i in other_columns(table, [column, *taken]) if table.holds_numbers(i)]
    named = all(table.header[i][:1].isupper() and "_" not in table.header[i] for i in rest)
    measured = any(says(table, i, *_columns.MEASURES, "tally", "disease") for i in rest)
    return len(rest) > max(3 * table.count(column), 9) and named and not measured


def _by_region(table: Table, day: int, taken: list[int]) -> Layout:
    rest = [i for i in other_columns(table, taken) if not _columns.is_row_counter(table, i)]
    columns = [
        i for i in rest if table.header[i] and (table.holds_numbers(i) or not table.sample(i))
    ]
    if not columns:
        raise ask_for(table, "the cases", other_columns(table), value=...)
    doubts = []
    if notes := listing(repr(table.header[i]) for i in rest if i not in columns):
        doubts.append(f"{table.source}: left out columns with no header or no numbers: {notes}.")
    measures = [table.header[column] for column in columns if says(table, column, *_COUNTS)]
    one_measure = len(measures) > 3 and hints(shared_start(measures), *_COUNTS)
    if len(measures) > len(columns) / 3 and len(columns) > 1 and not one_measure:
        doubts.append(_of_measures(table, measures))
    return Layout(table, {}, columns, day, "places", tuple(doubts))


def _of_measures(table: Table, measures: list[str]) -> str:
    """Word a doubt of headers such as "deaths", or refuse those such as "Deaths_Guinea"."""
    words = Counter(w for name in table.header for w in re.findall(r"^[^\W_]+|[^\W_]+$", name))
    regions = {}
    for word, _ in words.most_common(8):
        beside, columns = _across.regions_beside(table, word)
        rest = (beside.header[column] for column in columns)
        regions[word] = {name for name in rest if not hints(name, "tally", *_COUNTS)}
    counts = [word for word in regions if hints(word, *_COUNTS)]
    if any(len(regions[one] & regions[two]) > 1 for one in counts for two in regions if one != two):
        raise Refusal(
            f"{table.source} has a column for each region and measure, such as "
            f"{listing(map(repr, measures), 3)}. Choose the measure, such as",
            value=max(counts, key=lambda word: hints(word, "cases")),
        )
    likeliest = max(measures, key=lambda name: hints(name, "cases"))
    return (
        f"{table.source} has no column of regions, and {listing(map(repr, measures), 4)} look like "
        f"measures, not regions. Choose one, such as {arguments(value=likeliest)}."
    )
