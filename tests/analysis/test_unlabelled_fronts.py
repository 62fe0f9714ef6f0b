from pathlib import Path

import mmrlrp
import numpy as np
import pandas as pd
import pytest
from mmrlrp.analysis.front_sources import frame_values, read_compared

pytestmark = pytest.mark.filterwarnings("ignore:.*has no headings")
CASE = Path(__file__).parents[1] / "data/cases/front-without-headings"
ROWS = np.array([[2.0, 80, 0], [1.875, 1075, 1], [1.05, 2042, 2]])
FRAME = pd.DataFrame(ROWS)


def test_the_command_reads_three_bare_columns_and_says_how(quick_cli):
    result = quick_cli("compare", CASE / "FUN0.csv", CASE / "FUN1.csv")
    figures = [line.split()[1:3] for line in result.stdout.splitlines()[2:4]]
    assert (result.returncode, figures) == (0, [["3", "0.1326"], ["2", "0.0083"]])


@pytest.mark.parametrize("delimiter", [" ", ",", "\t", ";", ", "])
@pytest.mark.parametrize("form", ["%.18e", "%10.3f"])
@pytest.mark.parametrize(
    "header, order",
    [
        ("", [0, 1, 2]),
        ("seed 1", [0, 1, 2]),
        ("cost time disutility", [1, 0, 2]),
        ("my final front\nf3,f2,f1\nof seed 1", [2, 1, 0]),
    ],
)
def test_what_numpy_saves_is_read_in_the_order_that_it_states(tmp_path, delimiter, form, header, order):
    np.savetxt(path := tmp_path / "front.out", ROWS[:, order], form, delimiter, header=header, footer="end")
    assert read_compared(path).tolist() == ROWS.tolist()


@pytest.mark.parametrize(
    "name, text",
    [
        ("FUN", "2.0 80.0 0.0 \n1.875 1075.0 1.0 \n1.05 2.042E3 2.0 \n"),
        ("FUN.tsv", "2.0\t80.0\t0.0\t\r\n1.875\t1075.0\t1.0\t\r\n1.05\t2042.0\t2.0\t\r\n\r\n"),
        ("a.csv", "\ufeff2;80;0\n1,875;1075;1\n1,05;2042;2\n"),
        ("a.txt", "cost time disutility\n80 2 0\n1075 1.875 1\n2042 1.05 2\n"),
        ("a.csv", "#,time,cost,disutility\n1,2,80,0\n2,1.875,1075,1\n3,1.05,2042,2\n"),
        ("a.csv", FRAME.to_csv()),
    ],
)
def test_other_tools_files_are_read_whole(tmp_path, name, text):
    (tmp_path / name).write_text(text, "utf-8")
    assert read_compared(tmp_path / name).tolist() == ROWS.tolist()


def test_a_bare_sheet_and_a_bare_frame_are_read_with_a_notice(tmp_path):
    FRAME.to_excel(tmp_path / "a.xlsx", header=False, index=False)
    with pytest.warns(UserWarning, match="read as time, cost and disutility") as told:
        comparison = mmrlrp.compare(tmp_path / "a.xlsx", FRAME.set_axis([7, 3, 5]))
    assert [rows.tolist() for rows in comparison.values] == [ROWS.tolist()] * 2 and len(told) == 2


@pytest.mark.parametrize(
    "text, cause",
    [
        (FRAME.to_csv(index=False), "row 1: may be a plan or may number the columns"),
        ("1 2 3\n1.5 80 0\n", "row 1: may be a plan"),
        (FRAME.to_csv(header=False), "row 1: has 4 values"),
        ("2 80 0\n1 90\n", "row 2: has 2 values"),
        ("2,80,0\n1,90,1,7\n", "row 2: has 4 values"),
        ("2,8O,0\n1,90,1\n", "no column is headed 'time'"),
        ("2 80 0\n1 nan 1\n", "row 2, column B"),
        ("2 -80 0\n", "row 1, column B: is negative"),
        ("# money hours fairness\n80 2 0\n", "no column is headed 'time'"),
        ("# cost against time\n80 2 0\n", "no column is headed 'disutility'"),
        ("# nothing\n", "is empty"),
        ("", "empty"),
    ],
)
def test_no_row_is_guessed_away(tmp_path, text, cause):
    (tmp_path / "a.txt").write_text(text)
    with pytest.raises(mmrlrp.InputError, match=cause):
        read_compared(tmp_path / "a.txt")


@pytest.mark.parametrize("row", ["0,1,2", "1,2,3"])
def test_headings_settle_that_a_row_is_a_plan(tmp_path, row):
    (tmp_path / "a.csv").write_text(f"time,cost,disutility\n{row}\n1.5,80,0\n")
    assert len(read_compared(tmp_path / "a.csv")) == 2


def test_a_plan_that_pandas_took_for_headings_is_not_lost():
    with pytest.raises(mmrlrp.InputError, match="header=None"):
        frame_values(pd.read_csv(CASE / "FUN0.csv"), "theirs")
