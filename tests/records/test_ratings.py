import numpy as np
import pytest

import lccmaint as lm
from lccmaint.records.account import DataWarning

pytestmark = pytest.mark.filterwarnings("error")
GRADES = ["good", "fair", "poor"]
LONG = "id,year,grade\nA,2010,good\nB,2010,fair\nA,2013,Fair\nB,2013,\nA,2014,good\nB,2014,poor\n"
BOUNDS = {"good": 80, "fair": 60, "poor": 10}


@pytest.mark.parametrize(
    ("content", "grades", "options"),
    [
        (LONG, GRADES, {}),
        (LONG + "A,2013,fair\n", GRADES, {}),
        (LONG.replace("year", "age").replace(",201", ",2"), GRADES, {}),
        (
            LONG.replace("year", "date")
            .replace("0,", "0-07-01,")
            .replace("3,", "3-07-01,")
            .replace("4,", "4-07-01,"),
            GRADES,
            {},
        ),
        ("id,months,grade\nA,0,1\nA,36,2.0\nA,48,1\nB,0,2\nB,48,3\n", [1, 2, 3], {}),
        ("id,built,2014,2013,2010\nA,1970,good,fair,good\nB,1980,poor,,fair\n", GRADES, {}),
        (
            [["Bridge", 2010, 2013, 2014], ["A", 80, 79.9, 100], ["B", 60, 0, 10]],
            BOUNDS,
            {"missing": [0]},
        ),
        (
            "id,NBI 2010,NBI 2013,NBI 2014,Traffic 2014\nA,1,3,2,900\nB,4,,5,800\n",
            {"good": 1, "fair": 3, "poor": 5},
            {},
        ),
        (
            "id,c2010,c2013,c2014,n2010,n2013\nA,85,70,90,1,2\nB,65,,20,3,4\n",
            BOUNDS,
            {"year_columns": "c"},
        ),
    ],
)
def test_every_layout_gives_the_same_pairs(save, content, grades, options):
    rated = lm.read_ratings(save(content), grades, **options)
    assert (rated.before.tolist(), rated.after.tolist()) == ([0, 1, 1], [1, 0, 2])
    assert rated.gap == pytest.approx([3, 1, 4], abs=0.003)
    assert (rated.improved, rated.stock.tolist()) == (1, [1, 0, 1])


@pytest.mark.parametrize(
    ("content", "grades", "message"),
    [
        (LONG + "B,2016,awful", GRADES, r"row 8 \('B'\).*'awful' is an unknown grade"),
        (LONG + "A,2013,poor", GRADES, r"row 8 \('A'\).*'poor' differs from another grade"),
        (LONG + "A,,poor", GRADES, r"row 8 \('A'\).*should be the age, year or date"),
        (LONG + "A,13,poor", GRADES, r"row 8 \('A'\).*not a calendar year"),
        (
            "id,2010,2012\nA,85,70\nB,90,5\n",
            BOUNDS,
            r"row 3 \('B'\), column '2012'.*below the lowest",
        ),
        ("id,2010,2012\nA,85,70\nA,85,20\n", BOUNDS, r"row 3 \('A'\), column '2012'.*same date"),
        ("id,a2010,a2012,b2010,b2012\nA,85,70,1,2\n", BOUNDS, "`year_columns`"),
        ("id,year,mark\nA,2010,good\n", GRADES, "no column 'grade'"),
        (LONG, {"good": 80, "poor": 0, "fair": 60}, "in order"),
        (LONG, ["good", "Good"], "twice"),
    ],
)
def test_bad_ratings_name_the_row_and_asset(save, content, grades, message):
    with pytest.raises(lm.InputError, match=message):
        lm.read_ratings(save(content), grades)


def test_an_id_spelt_in_two_ways_is_doubted(save):
    with pytest.warns(DataWarning, match="'A' and 'a' count as two assets"):
        lm.read_ratings(save(LONG + "a,2014,good"), GRADES)


def test_today_is_on_the_scale_of_the_ratings(save):
    rated = lm.read_ratings(save(LONG), GRADES, as_of="2020-07-01")
    assert rated.today - rated.latest_time == pytest.approx([6, 6], abs=0.01)
    with pytest.raises(lm.InputError, match="after `as_of`"):
        lm.read_ratings(save(LONG), GRADES, as_of="2013-07-01")


@pytest.mark.parametrize(("stand_in", "message"), [(0, r"missing: \[0\]"), (999, "far above")])
def test_a_stand_in_for_no_rating_is_doubted(save, stand_in, message):
    index = np.where(np.arange(60) % 10 == 5, stand_in, 100 - np.arange(60))
    text = "id,age,index\n" + "".join(f"A{k // 6},{k % 6},{x}\n" for k, x in enumerate(index))
    with pytest.warns(DataWarning, match=message):
        lm.read_ratings(save(text), BOUNDS | {"poor": 0})
