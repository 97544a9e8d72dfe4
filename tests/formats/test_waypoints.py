import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from armsim import SceneError
from armsim.formats.csv.waypoints import read_waypoints
from armsim.units import UNITS


def read(folder, text, dimensions=2, encoding="utf-8"):
    path = folder / "points.csv"
    path.write_bytes(text.encode(encoding))
    return read_waypoints(path, dimensions, UNITS["cm"])


@pytest.mark.parametrize(
    "text",
    [
        "1.5,2\n-3,1200.25\n",
        "x,y\r\n1.5, 2\r\n-3, 1200.25",
        "1,5;2\n-3;1200,25\n",
        "sep=;\nX;Y\n1,5;2\n−3;1.200,25\n",
        "x;y\n1,5;2\n-3;1 200,25\n",
        'x,y\n"1.5","2"\n"-3","1,200.25"\n',
        "1,5\t2\n-3\t1200,25\n",
        "# x y\n1.5   2\n-3 1200.25\n",
        "Y,X\n2,1.5\n1200.25,-3\n",
        "X (mm),Y [m]\n15,0.02\n-30,12.0025\n",
        "Y coord (mm),X coord (mm)\n20,15\n12002.5,-30\n",
        "PosY,PosX\n2,1.5\n1200.25,-3\n",
        "ymm,xmm\n20,15\n12002.5,-30\n",
        "across (mm),up (mm)\n15,20\n-30,12002.5\n",
        "target_x,target_y,x,y\n0,0,1.5,2\n0,0,-3,1200.25\n",
        "no,x,y,note\n1,1.5,2,début\n,,,a remark\n2,-3,1200.25,\nTotal,-1.5,1202.25,\n",
        "A,1.5,2\nB,-3,1200.25\n",
        "My path,,\n,,\nx,y,\n1.5,2,\n\n,,\n-3,1200.25,\n",
        "My path, 2024\nx,y\n1.5,2\n# turn here\n-3,1200.25\n",
        "Points (x, y)\nname,x,y\nA,1.5,2\nB,-3,1200.25\n",
        "Path 1\n1.5,2\n-3,1200.25\n",
        "１．５,２\n-3,1200.25\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_spreadsheets_file_reads_as_the_clean_one(tmp_path, text, encoding):
    assert read(tmp_path, text, encoding=encoding) == approx(np.array([[0.015, 0.02], [-0.03, 12.0025]]))


@pytest.mark.parametrize(
    ("text", "x"), [("1.200;2,5", 12), ("1,200;2,5", 0.012), ('"1,200",2.5', 12), ("1.200,2.5", 0.012)]
)
def test_the_other_numbers_show_whether_a_sign_groups_thousands(tmp_path, text, x):
    assert read(tmp_path, text)[0] == approx([x, 0.025])


def test_three_coordinates(tmp_path):
    assert read(tmp_path, "Z (in),x,y\n1,2,3\n", 3)[0] == approx([0.02, 0.03, 0.0254])
    with pytest.raises(SceneError, match="line 1: no column is headed z"):
        read(tmp_path, "x,y\n2,3\n", 3)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x,y\n1,2\n\n3,abc\n", r'line 4: \["3", "abc"\] is not a point'),
        ("x,y\n1,nan\n", "line 2: .*nan.* Give a finite number"),
        ("n/a,2\n3,4\n", "line 1: .*n/a"),
        (",2\n3,4\n", "line 1: .* is not a point"),
        ("x;y\n1,2,3;4\n", "line 2: .*1,2,3"),
        ("x,y\n1,5,2,5\n", "line 2: .* semicolons"),
        ("x_px,y_px\n1,2\n", '"x_px" is unknown. Use m, cm, mm or in'),
        ("x (yards),y\n1,2\n", "yards.* is unknown"),
        ("t,a,b\n0,1,2\n", "line 1: no column is headed x"),
        ("1,5,5\n2,6,6\n3,7,7\n4,8,8\n", "may count the rows. Head the columns x, y"),
        ("x,y\n", "holds no waypoints"),
        pytest.param("x,y\n" + "1,2\n" * 200_001, "limit of 200,000", id="too many"),
    ],
)
def test_a_doubtful_file_is_refused_rather_than_misread(tmp_path, text, message):
    with pytest.raises(SceneError, match=f"points.csv.*{message}"):
        read(tmp_path, text)


CELLS = st.sampled_from(["x", "Y (mm)", "z", "1", "-2,5", "3.5", "", '"', "nan", "1e999"]) | st.text(
    max_size=3
)


@settings(derandomize=True, deadline=None, database=None, max_examples=250)
@given(st.lists(st.lists(CELLS, max_size=4), max_size=5), st.sampled_from(",;\t "), st.integers(2, 3))
def test_any_table_gives_finite_points_or_is_explained(tmp_path_factory, rows, delimiter, dimensions):
    try:
        points = read(tmp_path_factory.getbasetemp(), "\n".join(map(delimiter.join, rows)), dimensions)
    except SceneError as error:
        assert "points.csv" in error.source
    else:
        assert len(points) and points.shape[1] == dimensions and np.isfinite(points).all()
