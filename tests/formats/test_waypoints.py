import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from armsim import SceneError
from armsim.formats.csv.waypoints import read_waypoints
from armsim.keys import Context
from armsim.units import UNITS


def load(folder, text, dimensions=2, encoding="utf-8", sliding=(False, False)):
    path = folder / "points.csv"
    path.write_bytes(text.encode(encoding))
    return read_waypoints(path, Context(UNITS["cm"], dimensions, tuple(sliding)))


def read(folder, text, dimensions=2, encoding="utf-8"):
    found = load(folder, text, dimensions, encoding)
    assert not found.are_joints and found.pen is None
    return found.values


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
        ("1,1.5,2\n2,1,2.5\n3,1.2,2.5\n", "line 1: .* may count the rows"),
        ("0,1.5,2\n1,1,2.5\n", "may count the rows"),
        ("7,1.5,2\n8,1,2.5\n9,1,2\n", "may count the rows"),
        ("x y\n1 1.5 2\n2 1 2.5\n", "may count the rows"),
        ("0,10,100\n1,50,100\n0,10,130\n", "may lift the pen"),
        ("10.5,100.0;40.5,140.0\n60.5,100.0;90.5,140.0\n", "line 1: .* parts of two points"),
        ("10,20 30,40\n", "parts of two points"),
        ("name,x,y\na,1,2\nb;3;4\n", "line 3: .*b;3;4"),
        ("0,1\n1.5,2.0\n1.0,2.5\n", "line 1: .* the columns' numbers"),
        ("0,1\n20,100\n60,100\n", "the columns' numbers"),
        ("5,2,3,4\n5,6,7,8\n", "all of one coordinate"),
        ("x,5,2\ny,5,6\n", "all of one coordinate"),
        ("x1,y1,x2,y2\n1,2,3,4\n", '"x1" and "x2" may both be the x'),
        ("x,y\n1,2\n#N/A,3\n", "line 3: .*#N/A"),
        ("x,y\n1,2\n#DIV/0!,3\n", "line 3: .*#DIV"),
        ("1.5 mm,2,3\n", "unit in a heading"),
        ("# Created by Octave\n# name: a\n 1 2\n# name: b\n 3 4\n", "line 4: a second variable"),
        ("x,y,pen\n1,2,0\n3,4,2\n", 'line 3: "2" says nothing of the pen'),
        ("x,y,pen\n1,2,1\n,,0\n3,4,1\n", "line 3: .* is not a point"),
        ("1,2,up\n5,4,dwon\n5,6,down\n", "line 2: .*dwon"),
        ("5,2,0,1\n3,4,1,0\n3,4,1,0\n", "columns 3 and 4 may both lift the pen"),
        ("t_s,servo1_deg,servo2_deg,pen\n0,90,90,0\n", "servo1_deg.* zero and direction"),
        ("q1,q2\n0.5,1.57\n", "radians or degrees"),
        ("q1,q2,q3\n10,20,30\n", "the arm has 2 joints"),
        ("q1,q3\n10,20\n", "the arm has 2 joints"),
        ("r,theta\n10,20\n", "the arm has 2 joints"),
        ("q1_deg,q2_mm\n10,20\n", "q2_mm.* a joint that turns"),
        ("q1_ticks,q2_ticks\n10,20\n", "q1_ticks.* is unknown"),
        ("x,y\n", "holds no waypoints"),
        pytest.param("x,y\n" + "1,2\n" * 200_001, "limit of 200,000", id="too many"),
    ],
)
def test_a_doubtful_file_is_refused_rather_than_misread(tmp_path, text, message):
    with pytest.raises(SceneError, match=f"points.csv.*{message}"):
        read(tmp_path, text)


@pytest.mark.parametrize(
    "text",
    [
        pytest.param(",x,y\n0,1.5,2.0\n1,1.0,2.5\n", id="pandas"),
        pytest.param(",0,1\n0,1.5,2.0\n1,1.0,2.5\n", id="pandas, unnamed"),
        pytest.param(",Unnamed: 0,0,1\n0,0,1.5,2.0\n1,1,1.0,2.5\n", id="pandas, twice"),
        pytest.param('"","x","y"\n"1",1.5,2\n"2",1,2.5\n', id="write.csv"),
        pytest.param('"","X1","X2"\n"1",1.5,2\n"2",1,2.5\n', id="write.csv, unnamed"),
        pytest.param('"";"V1";"V2"\n"1";1,5;2\n"2";1;2,5\n', id="write.csv2"),
        pytest.param('"x" "y"\n"1" 1.5 2\n"2" 1 2.5\n', id="write.table"),
        pytest.param('"V1" "V2"\n"1" 1.5 2\n"2" 1 2.5\n', id="write.table, unnamed"),
        pytest.param('"id" "x" "y"\n"1" "a b" 1.5 2\n"2" "c" 1 2.5\n', id="write.table, labelled"),
        pytest.param("# y,x\n2.0e+00 1.5e+00\n2.5e+00 1.0e+00\n", id="savetxt"),
        pytest.param("# made today\n# t y x\n0,2,1.5\n1,2.5,1\n", id="savetxt, commas"),
        pytest.param("Var1,Var2\n1.5,2\n1,2.5\n", id="writetable"),
        pytest.param(
            "   1.5000000e+00   2.0000000e+00\n   1.0000000e+00   2.5000000e+00\n", id="save -ascii"
        ),
        pytest.param(
            "# Created by Octave\n# name: x\n# rows: 2\n# columns: 2\n 1.5 2\n 1 2.5\n\n", id="Octave"
        ),
        pytest.param("     0    1\n0  1.5  2.0\n1  1.0  2.5", id="pandas, printed"),
        "Base plate\n1.5,2\n1,2.5\n",
        "Angle bracket\n1.5,2\n1,2.5\n",
        "Pen position\n1.5 2\n1 2.5\n",
        "x\t\ty\t\tt\n1.5\t2\t0\n1\t2.5\t1\n",
        "x,y,pen\n1.5,2,\n1,2.5,\n",
        "# 9,9\n1.5,2\n1,2.5\n",
        "#1,9\n1.5,2\n% 9,9\n  // 9,9\n1,2.5 # the end\n",
        "name,x,y\na,1.5,2\n# b,9,9\n#c,9,9\nd,1,2.5\n",
        "x,y\n1.5,2\n#corner\n1,2.5\n",
        'x,y\n1.5,2\n# a 6" rule\n"# slow, here",\n1,2.5\n',
        "# y is up, x is right\n1.5,2\n1,2.5\n",
        "#,x,y\n1,1.5,2\n2,1,2.5\n",
        "hole,x,y\n#1,1.5,2\n#2,1,2.5\n",
        'x,y,note\n1.5,2,"two\nlines, ""3"""\n1,2.5,\n',
        '"Y\n(mm)","X\n(mm)"\n20,15\n25,10\n',
        "x [mm]  y [mm]  t [s]\n15 20 0\n10 25 1\n",
        "t (s) y (mm) x (mm)\n0 20 15\n1 25 10\n",
        "Point name  X pos  Y pos\nA 1.5 2\nB 1 2.5\n",
        "x,y\nmm,[m]\n15,0.02\n10,0.025\n",
        "# Units: mm\nx,y\n15,20\n10,25\n",
        "Exported,2024,10\nx,y\n1.5,2\n1,2.5\n",
        "1.5,2,0\n1,2.5,0\n",
        "x,y,z,checked\n1.5,2,0,true\n1,2.5,1,false\n",
        "q1_deg,q2_deg,x,y\n10,20,1.5,2\n10,20,1,2.5\n",
    ],
)
def test_what_programs_and_people_write_gives_the_same_two_points(tmp_path, text):
    assert read(tmp_path, text) == approx(np.array([[0.015, 0.02], [0.01, 0.025]]))


@pytest.mark.parametrize(
    ("text", "points"),
    [
        ('x,y,note\n1,2,"6 inch\n1.5,2,b\n2,1,c\n', [[1, 2], [1.5, 2], [2, 1]]),
        ('x,y,note\n1,2,pen\n1.5,2,"\n2,1,"\n2,2,d\n', [[1, 2], [1.5, 2], [2, 1], [2, 2]]),
        ('note,x,y\na,1,2\n",1.5,2\n",2,1\n', [[1, 2], [1.5, 2], [2, 1]]),
        (",0,1\n0,20,100\n1,60,100\n2,60,130\n3,20,130\n", [[20, 100], [60, 100], [60, 130], [20, 130]]),
        ("0,1\n1,1\n1,0\n", [[0, 1], [1, 1], [1, 0]]),
    ],
)
def test_no_row_vanishes_and_none_is_invented(tmp_path, text, points):
    assert read(tmp_path, text) * 100 == approx(np.array(points))


@pytest.mark.parametrize(
    ("header", "up", "down"),
    [
        *(
            (header, *words)
            for header in ("x,y,pen\n", "")
            for words in ("01", ("FALSE", "True"), ("up", "Down"))
        ),
        ("", "0.0e+00", "1.0e+00"),
        ("x,y,penDown\n", "no", "yes"),
        ("x,y,pen_up\n", "1", "0"),
        ("x,y,state\n", "pen up", "pen down"),
        ("Var1,Var2,Var3\n", "0", "1"),
        ("across,along,draw\n", "0", "1"),
    ],
)
def test_a_pen_column_says_how_each_point_is_reached(tmp_path, header, up, down):
    found = load(tmp_path, f"{header}10,100,{up}\n50,100,{down}\n10,130,{up}\n50,130,{down}\n")
    assert found.pen.tolist() == [False, True, False, True]
    assert found.values == approx(np.array([[0.1, 1], [0.5, 1], [0.1, 1.3], [0.5, 1.3]]))


def test_in_space_the_pen_comes_after_z(tmp_path):
    assert read(tmp_path, "5,2,0\n3,4,1\n", 3)[:, 2] == approx([0, 0.01])
    assert load(tmp_path, "5,2,1,0\n3,4,0,1\n", 3).pen.tolist() == [False, True]


@pytest.mark.parametrize(
    "text",
    [
        "theta1,theta2\n30,60\n90,60\n",
        "q1,q0\n60,30\n60,90\n",
        "joint 1 joint 2\n30 60\n90 60\n",
        "t,θ₁ (°),θ₂ (°),q1_deg_s\n0,30,60,5\n1,90,60,5\n",
        "elbow,shoulder\n60,30\n60,90\n",
        "Upper [deg];Lower [rad]\n30;1,04719755\n90;1,04719755\n",
        "# angles in radians\n# J1 J2\n0.52359878 1.04719755\n1.57079633 1.04719755\n",
        ",q1_deg,q2_deg,setpoint1_deg,setpoint2_deg\n0,30,60,0,0\n1,90,60,0,0\n",
    ],
)
def test_columns_named_as_angles_are_a_joint_path(tmp_path, text):
    found = load(tmp_path, text)
    assert found.are_joints and found.values == approx(np.pi / np.array([[6, 3], [2, 3]]))


@pytest.mark.parametrize("header", ["q1,q2", "q1_deg,q2_cm", "theta1,d2", "turn (deg),lift (cm)"])
def test_a_sliding_joint_has_a_length(tmp_path, header):
    assert load(tmp_path, f"{header}\n90,5\n", sliding=[False, True]).values[0] == approx([np.pi / 2, 0.05])


@pytest.mark.parametrize("count", [1, 12])
def test_joints_are_ordered_by_their_numbers(tmp_path, count):
    numbers = sorted(range(1, count + 1), key=str)
    text = ",".join(f"q{n}_rad" for n in numbers) + "\n" + ",".join(map(str, numbers))
    assert load(tmp_path, text, 3, sliding=[False] * count).values.tolist() == [list(range(1, count + 1))]


def test_comments_do_not_count_towards_the_limit(tmp_path, monkeypatch):
    monkeypatch.setattr("armsim.formats.csv.waypoints.MOST_WAYPOINTS", 300)
    assert len(read(tmp_path, "# 1\n" * 700 + "x,y\n" + "1,2\n# 3,4\n\n" * 300 + "Total,600")) == 300


CELLS = st.sampled_from(
    ["x", "Y (mm)", "z", "q1", "q2", "pen", "up", "#", "0", "1", "-2,5", "3.5", "", '"', "nan", "1e999"]
) | st.text(max_size=3)


@settings(derandomize=True, deadline=None, database=None, max_examples=250)
@given(st.lists(st.lists(CELLS, max_size=4), max_size=5), st.sampled_from(",;\t "), st.integers(2, 3))
def test_any_table_gives_finite_points_or_is_explained(tmp_path_factory, rows, delimiter, dimensions):
    try:
        points, are_joints, pen, *_ = load(
            tmp_path_factory.getbasetemp(), "\n".join(map(delimiter.join, rows)), dimensions
        )
    except SceneError as error:
        assert "points.csv" in error.source
    else:
        assert len(points) and points.shape[1] == (2 if are_joints else dimensions)
        assert np.isfinite(points).all() and (pen is None or len(pen) == len(points))
