from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fepipe.codes import dnv_rp_f101 as dnv

PIPE = ("--diameter", "812.8 mm", "--wall", "19.1 mm", "--pressure", "10 MPa", "--smys", "448 MPa")
PIPE += ("--uts", "530.9 MPa")
HEAD = "at [m],depth [mm],length [mm],width [mm],clock\n"


@pytest.fixture
def defects(cli):
    def run(text, *extra, encoding="utf-8"):
        Path("listing.csv").write_text(text, encoding)
        return cli("defects", "listing.csv", *PIPE, *extra, "--json")

    return run


def test_rows_are_ranked_and_those_out_of_range_get_no_pressure(defects):
    rows = "1,2,50,50,1:00\n2,13.4,203.2,50,2:00\n3,15.7,50,50,3:00\n4,17,50,50,4:00\n"
    data = defects(HEAD + rows, "--age", "10 years", "--out", "out").json
    deepest, deep, checked, slight = data["defects"]
    assert [row["row"] for row in data["defects"]] == [5, 4, 3, 2]
    assert deepest["outside_range"] == ["b31g", "modified_b31g", "dnv"]
    assert set(deepest["burst_mpa"].values()) == {None}
    assert deep["outside_range"] == ["b31g", "modified_b31g"] and deep["burst_mpa"]["dnv"] > 0
    assert checked["burst_mpa"]["dnv"] == pytest.approx(15.866, rel=1e-3)
    assert checked["safe_pressure_mpa"] == pytest.approx(0.9 * 0.72 * 15.866, rel=1e-3)
    assert (slight["limit"], slight["years_to_limit"]) == ("depth", pytest.approx(10 * (15.28 / 2 - 1)))
    assert (data["at_limit"], data["safe_pressure_mpa"], data["years_to_limit"]) == (2, None, 0)


def test_the_year_of_the_pressure_limit_is_that_of_dnvs_formula_inverted(defects):
    data = defects(HEAD + "1,4,600,50,1:00\n", "--rate", "0.5 mm/year", "--method", "dnv").json
    reserve = 10 / (0.9 * 0.72) / (2 * 19.1 * 530.9 / (812.8 - 19.1))
    depth = 19.1 * (1 - reserve) / (1 - reserve / np.sqrt(1 + 0.31 * 600**2 / (812.8 * 19.1)))
    assert data["years_to_limit"] == pytest.approx((depth - 4) / 0.5)
    assert data["defects"][0]["limit"] == "pressure"


def test_a_tolerance_and_growth_in_length_shorten_the_life(defects):
    def years(*extra):
        return defects(HEAD + "1,4,600,50,1:00\n", "--rate", "0.5 mm/year", *extra).json["years_to_limit"]

    assert years() - years("--depth-tolerance", "10 %") == pytest.approx(1.91 / 0.5)
    assert 0 < years("--method", "dnv", "--length-rate", "20 mm/year") < years("--method", "dnv")
    assert years("--rate", "0 mm/year") is None


def test_a_vendors_listing_among_welds_and_dents(defects):
    text = (
        "Дист;Тип;Дл;Гл;Угол;Стенка\n0;Шов;;;;\n1500;Коррозия;40;12;11,36;10\n2500;Вмятина;300;4;6;10\n"
        "3000;Смена стенки;;90;;\n9000;Коррозия;80;99;1,3;\n9900;Коррозия;80;5;12,06;8\n"
    )
    names = {"at": "Дист", "length": "Дл", "depth": "Гл", "clock": "Угол", "wall": "Стенка"}
    units = {"at": "mm", "length": "mm", "depth": "%", "clock": "h.mm", "wall": "mm"}
    options = [f"--column={key}={name}" for key, name in names.items()]
    options += [f"--unit={key}={unit}" for key, unit in units.items()]
    data = defects(text, *options, "--where", "Тип=Коррозия", encoding="cp1251").json
    rows = sorted(data["defects"], key=lambda row: row["at_m"])
    assert [row["clock_h"] for row in rows] == pytest.approx([11.6, 1.5, 0.1])
    assert [row["depth_mm"] for row in rows] == pytest.approx([1.2, 0.99 * 19.1, 0.4])
    everything = defects(text, *options, encoding="cp1251").json
    assert (everything["count"], everything["left_out"]) == (4, 1)
    assert "a dent or a gouge" in " ".join(everything["warnings"])


@pytest.mark.parametrize(
    ("cell", "unit", "hours"),
    [
        ("4:30", None, 4.5),
        ("12:00", None, 0),
        ("4.5", "h", 4.5),
        ("135", "deg", 4.5),
        ("6", None, 6),
        ("", None, None),
    ],
)
def test_clock_positions(defects, cell, unit, hours):
    data = defects(f"{HEAD}1,2,50,50,{cell}\n", *["--unit", f"clock={unit}"] * bool(unit)).json
    assert data["defects"][0]["clock_h"] == hours


def test_neighbours_interact_only_if_near_both_ways(defects):
    rows = (
        "1,2,50,50,11:50\n1.2,2,50,50,0:10\n1.25,2,50,50,6:00\n5,2,50,50,0:10\n9,2,50,50,\n9.1,2,50,50,3:00\n"
    )
    near = {row["row"] for row in defects(HEAD + rows).json["defects"] if row["interacts"]}
    assert near == {2, 3, 6, 7}


@pytest.mark.parametrize(
    ("text", "extra", "words"),
    [
        (HEAD + "1,20,50,50,1:00\n", (), "deeper than the wall of 19.1 mm"),
        (HEAD + "1,-2,50,50,1:00\n", (), "negative depth"),
        (HEAD + "1,2,-50,50,1:00\n", (), "is negative"),
        (HEAD + "1,2,50,50,11.36\n", (), "ambiguous clock position"),
        (HEAD + "1,2,50,50,11.75\n", ("--unit", "clock=h.mm"), "not on a clock face"),
        (HEAD + "1,2,50,50,top\n", (), "no clock position"),
        (HEAD + "1,,50,50,1:00\n2,0,50,50,1:00\n", (), "no row with both"),
        ("depth,length [mm]\n2,50\n", (), '--unit "depth=mm" or --unit "depth=%"'),
        ("d [mm],length [mm]\n2,50\n", (), '--column "depth=NAME"'),
        (HEAD + "1,2,50,50,1:00\n", ("--unit", "wall=mm"), "no column for wall"),
        (HEAD + "1,2,50,50,1:00\n", ("--column", "deep"), "The keys"),
        (HEAD + "1,2,50,50,1:00\n", ("--exponent", "0.5"), "--age is missing"),
    ],
)
def test_bad_input(defects, text, extra, words):
    outcome = defects(text, *extra)
    assert outcome.status == 2 and words in outcome.err


@given(st.floats(0, 0.85), st.floats(0.01, 2), st.floats(0.01, 1), st.floats(-0.8, 0.8))
def test_the_compression_factor_is_trescas_criterion(share, length, width, ratio):
    """At the reduced pressure, the ligament's hoop stress less its longitudinal stress is the strength."""
    defect = 1.0, 0.01, share * 0.01, length
    factor = dnv.compression_factor(*defect, width, 500e6, ratio * 500e6)
    hoop = factor * dnv.burst_pressure(*defect, 500e6) * 0.99 / 0.02
    ligament = hoop / dnv.reserve(*defect)
    tresca = ligament - (ratio * 500e6 + hoop / 2) / (1 - share * width / np.pi)
    assert 0 <= factor <= 1 and (factor == 1 or ratio < 0)
    if factor > 0:
        assert max(ligament, tresca) == pytest.approx(500e6)
