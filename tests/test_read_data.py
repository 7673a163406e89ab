"""One small table, saved in many ways."""

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal
from statsmodels.datasets import macrodata

from dsgelib import read_data, us_quarterly

QUARTERS = pd.period_range("1999Q2", periods=6, freq="Q", name="quarter")
CLEAN = pd.DataFrame(
    {"gdp": [1234.5, 1240.25, np.nan, 1250, 1261.125, 1270], "prix €": [-0.5, 0.125, 1, 2, 3, 4]}, QUARTERS
)
FORMATS = [
    "%Y-%m-%d",
    "%d/%m/%Y",
    "%m/%d/%Y",
    "%d.%m.%Y",
    "%d/%m/%y",
    "%m/%d/%y",
    "%Y/%m/%d",
    "%d%b%Y",
    "%d-%b-%y",
    "%b-%y",
]
FORMATS += ["%B %d, %Y", "%Y-%m", "%YM%m", "%Y%m%d", "%Y-%m-%d %H:%M:%S"]
DATES = [list(QUARTERS.to_timestamp(how=end).floor("D").strftime(form)) for form in FORMATS for end in ("start", "end")]
DATES += [list(QUARTERS.strftime(form)) for form in ["%YQ%q", "%Y-Q%q", "%Yq%q", "Q%q %Y", "%qQ%y", "%Y:%q", "%Y T%q"]]
DATES += [[str(1999.25 + n / 4) for n in range(6)], [str(n) for n in (36251, 36342, 36434, 36526, 36617, 36708)]]
DATES += [["avr. 1999", "juil. 1999", "Okt 1999", "ene 2000", "April 2000", "lug 2000"]]


@pytest.fixture
def read(tmp_path):
    def read(text, saved_as="utf-8", **options):
        (tmp_path / "mine.csv").write_bytes(text if isinstance(text, bytes) else text.encode(saved_as))
        return read_data(tmp_path / "mine.csv", **options)

    return read


@pytest.mark.parametrize("dates", DATES, ids=lambda dates: dates[0])
def test_every_form_of_date_with_seeded_mixtures_of_the_rest(read, dates):
    random = np.random.default_rng(DATES.index(dates))
    for separator, decimal in [(",", "."), (";", ","), (";", "."), ("\t", "."), ("\t", ","), (",", ",")]:
        table = CLEAN.set_axis(pd.Index(dates, name="observation_date"))[:: random.choice([1, -1])]
        lines = table.to_csv(
            sep=separator, decimal=decimal, na_rep=random.choice([".", "NA", "", ":", "#N/A"])
        ).splitlines()
        if random.random() < 0.5:
            lines = ["National accounts, quarterly", "", *lines[:3], separator * 2, *lines[3:], "", "Source: an office"]
        if random.random() < 0.5 and '"' not in "".join(lines):
            lines = [" " + line.replace(separator, f" {separator} ") for line in lines]
        encoding = random.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
        assert_frame_equal(read(random.choice(["\n", "\r\n", "\r"]).join(lines), encoding), CLEAN)


@pytest.mark.parametrize(
    "text",
    [
        "year,quarter,a\n1999,4,1500.5\n2000,1,2",
        "Jahr;Quartal;a\n1999;Q4;1.500,5\n2000;Q1;2",
        'a,Year,Qtr\n"1,500.5",1999.0,4.0\n2,2000.0,1.0',
        "sep=;\ndate;a\n1999Q4;1 500,5\n2000Q1;2",
        "date,a\n,billions\n1999Q4,1500.5\n2000Q1,2",
        "date;b;a\n1999Q4;0.5;1500,5\n2000Q1;1.5;2",
        ",date,a\n0,1999Q4,1.5005e3\n1,2000Q1,2",
        "freq,geo,TIME_PERIOD,a\nQ,EA20,1999-Q4,1500.5\nQ,EA20,2000-Q1,2",
    ],
)
def test_other_layouts(read, text):
    assert read(text)["a"].to_dict() == {pd.Period("1999Q4"): 1500.5, pd.Period("2000Q1"): 2}


def test_a_skipped_quarter_is_missing(read):
    assert_frame_equal(read(CLEAN.drop(QUARTERS[3]).to_csv()), CLEAN.drop(QUARTERS[3]).reindex(QUARTERS))


@pytest.mark.parametrize("form", ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%Ym%m"])
def test_months_are_averaged_only_on_request_and_only_if_complete(read, form):
    text = pd.DataFrame({"cpi": range(14)}, pd.date_range("2000-01", periods=14, freq="MS").strftime(form)).to_csv()
    with pytest.raises(ValueError, match="monthly.*average_months=True"):
        read(text)
    np.testing.assert_array_equal(read(text, average_months=True)["cpi"], [1, 4, 7, 10, np.nan])


@pytest.mark.parametrize(
    "text, words",
    [
        ("date,a\n2000Q1,1\n\n2000Q2,2\n2000Q2,3", "Row 5: '2000Q2' repeats the quarter of row 4"),
        ("date,a\n2000Q1,1\n2000Q2,two", "Row 3: 'two' in the column a is not a number"),
        ("date,a\n2000Q1,1\n2000Q5,2", "Row 3: '2000Q5' is not a date"),
        ("date,a\n2000Q5,1\n2001Q1,2", "Row 2"),
        ("date,a\n01/04/2000,1", "Row 2: '01/04/2000' is ambiguous"),
        ("date,a\n31/03/2000,1\n06/30/2000,2", "Row 3.*one order"),
        ('date,a\n2000Q1,"1,234"\n2000Q2,"1,250"', "Row 2: '1,234' is ambiguous"),
        ("date;a\n2000Q1;1,5\n2000Q2;2,5\n2000Q3;3.5", "Row 4: '3.5'"),
        ("date,a\n2000Q1,1,5\n2000Q2,2,5", "Row 2 has 3 cells"),
        ("date,a,a\n2000Q1,1,2", "Column 3"),
        ("2000Q1,1\n2000Q2,2", "names of the series"),
        ("year,a\n2000,1.5\n2001,2.5", "no column holds quarterly"),
        ("date,a\n2000-01-01,1\n2001-01-01,1\n2002-01-01,1", "a year or more apart"),
        ("", "No row"),
        (b"PK\x03\x04", "Excel"),
        pytest.param(b" " * 5_000_001, "5 MB", id="too large"),
    ],
)
def test_faults_name_the_row_and_the_cause(read, text, words):
    with pytest.raises(ValueError, match="mine.csv: .*" + words):
        read(text)


def test_options_settle_what_the_file_cannot(read):
    assert read('date,a\n2000Q1,"1,234"', decimal=".")["a"].item() == 1234
    assert list(read("date,ВВП\n2000Q1,1", "cp1251", encoding="cp1251")) == ["ВВП"]


def test_the_shipped_series_are_those_of_their_source():
    ours = us_quarterly()
    assert ours.index.equals(pd.period_range("1959Q1", "2009Q3", freq="Q"))
    np.testing.assert_array_equal(ours, macrodata.load_pandas().data[ours.columns])
