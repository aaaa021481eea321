from datetime import UTC, datetime

import pytest
from babel.dates import format_datetime
from hypothesis import given, seed, settings
from hypothesis import strategies as st

from analysis.chat.dates import DateReader
from reading.errors import BadInput

AFTERNOON = datetime(2024, 3, 14, 15, 9, tzinfo=UTC)
LOCALES = [
    "en",
    "en_GB",
    "de",
    "fr",
    "fr_CA",
    "es",
    "pt",
    "it",
    "nl",
    "pl",
    "ru",
    "uk",
    "tr",
    "cs",
    "fi",
    "da",
    "sv",
    "hu",
    "el",
    "zh",
    "zh_Hant",
    "ja",
    "ko",
    "vi",
    "th",
    "ar_EG",
    "hi",
]


def read(*values: str, order=None) -> list[datetime]:
    reader = DateReader("chat.csv", order, lambda: values)
    return [reader.read(value, "row 2") for value in values]


@pytest.mark.parametrize(
    "value",
    [
        "15:09 14/03/2024",
        "3:09 PM 3/14/2024",
        "15.09 14.3.2024",
        "15 h 09 14/03/2024",
        "2024-03-14 15.09",
        "2024-03-14 15-09",
        "2024-03-14 15 h 09",
        "202403141509",
        "14-3月-24 03:09 下午",
        "14-Thg3-24 03:09 CH",
        "14-Mrz-24 15:09",
        "14/03/24 15:09",
        "14/3/2567 15:09",
        "mar, 14 mar 2024 15:09",
        "14 mars 2024 à 15h09",
        "2024年3月14日(木) 15時09分",
        "March 14th, 2024 at 3:09pm",
        "2024-03-14 3:09:00 PM EST",
        "2024/03/14 20:39 +05:30",
        "Thu Mar 14 10:09:00 -0500 2024",
        "Thu Mar 14 2024 16:09:00 GMT+0100 (Central European Standard Time)",
        "45365,63125",
    ],
)
def test_the_time_is_kept_wherever_it_stands(value):
    assert read(value) == [AFTERNOON]


@seed(1)
@settings(max_examples=300, database=None, deadline=None)
@given(
    st.datetimes(datetime(2015, 1, 1), datetime(2030, 1, 1)),  # noqa: DTZ001 - hypothesis wants naive bounds
    st.sampled_from(LOCALES),
    st.sampled_from(["medium", "long", "dd-MMM-yy hh:mm:ss a"]),
)
def test_a_locales_spelling_reads_back(time, locale, pattern):
    time = time.replace(microsecond=0, tzinfo=UTC)
    # A date past the 12th shows the order, as it would in a real file.
    values = [format_datetime(each, pattern, locale=locale) for each in (time, AFTERNOON)]
    assert read(*values) == [time, AFTERNOON]


@pytest.mark.parametrize("separator", "-/.")
def test_a_short_year_could_be_first_or_last(separator):
    values = [value.replace("-", separator) for value in ("24-03-14 15:09", "24-03-15 00:01")]
    with pytest.raises(BadInput, match="--date-order dmy or --date-order ymd"):
        read(*values)
    assert read(*values, order="ymd")[0] == AFTERNOON
    assert read(*values, order="dmy")[0].year == 2014


def test_another_month_tells_the_language():
    assert read("14-lip-24 15:09", "14-paź-24 15:09")[0].month == 7
    assert read("14-lip-24 15:09", "14-ožu-24 15:09")[0].month == 6


@pytest.mark.parametrize(
    "value", ["14/03/2024 1509", "3/14 15:09", "14/03/2024 15:09 AM", "14/03/2024 15:09 7", "1.71043E+12"]
)
def test_a_number_with_no_place_is_refused(value):
    with pytest.raises(BadInput, match="is not a date and time"):
        read(value)
