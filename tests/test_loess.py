"""The free field under a cell, against sums by hand."""

import numpy as np
import pytest

import fepipe
from verification.builders import case_of

G = 9.80665
TABLE = [["100 kPa", "2 %"], ["400 kPa", "8 %"]]
"""0.02 per 100 kPa, so that the strain is linear in depth."""
SITE = {
    "pipe": {"diameter": "1 m", "wall": "10 mm", "cover": "1 m"},
    "steel": {"smys": "410 MPa"},
    "line": {"length": "100 m", "element": "0.25 m"},
    "springs": {"sublayer": "0.1 m"},
    "layers": [
        {
            "name": "loess",
            "thickness": "10 m",
            "density": "1500 kg/m^3",
            "modulus": "10 GPa",
            "poisson": 0,
            "structural_strength": "1 MPa",
            "collapsibility": TABLE,
        }
    ],
    "soaking": [{"at": "50 m", "width": "20 m", "angle": "45 deg"}],
}


def collapse(top, bottom, density=1500):
    return 0.02 / 100e3 * density * G * (bottom**2 - top**2) / 2


def solved(changes):
    return fepipe.solve(case_of(SITE, changes))


def free_field(changes, at=50):
    result = solved(changes)
    return np.interp(at, result.x, result.free_field)


def approx(expected):
    return pytest.approx(expected, rel=2e-3, abs=1e-5)


def test_only_the_soil_below_the_pipe_counts():
    assert free_field({}) == approx(collapse(2, 10))


def test_soaked_soil_weighs_more():
    assert free_field({"layers.0.soaked_density": "1800 kg/m^3"}) == approx(collapse(2, 10, 1800))


def test_the_bilinear_laws():
    layer = {"thickness": "10 m", "density": "1500 kg/m^3", "modulus": "9 MPa", "poisson": 0.25}
    layer |= {"soaked_modulus": "2 MPa", "soaked_poisson": 0.4, "soaked_stiffening": 2}
    # Both breaks default to the overburden at the middle, 5 m down.
    whole, past_break = 1500 * G * (100 - 4) / 2, 1500 * G * 25 / 2
    dry, wet = 9e6 * 0.75 / (1.25 * 0.5), 2e6 * 0.6 / (1.4 * 0.2)
    assert free_field({"layers.0": layer}, 5) == approx((whole - past_break) / (50 * dry) + past_break / dry)
    assert free_field({"layers.0": layer}) == approx((whole - past_break / 2) / wet)


def test_a_layer_without_soaked_data_does_not_collapse():
    firm = {key: value for key, value in SITE["layers"][0].items() if key != "collapsibility"}
    assert free_field({"layers.1": firm | {"name": "clay"}}) == approx(collapse(2, 10))


def test_the_initial_collapse_pressure_is_a_point_of_the_table():
    result = solved({"layers.0.initial_collapse_pressure": "80 kPa"})
    depths = np.linspace(2, 10, 2001)
    strains = np.interp(1500 * G * depths, [0, 80e3, 100e3, 400e3], [0, 0.01, 0.02, 0.08])
    assert result.free_field.max() == approx(np.trapezoid(strains, depths))
    assert result.collapse.initial_collapse_pressure_kpa == {"layers.0": approx(80)}


def test_the_codes_estimate_leaves_out_strains_below_one_per_cent():
    estimate = solved({"soaking.0.width": "5 m"}).collapse
    wide = 1e3 * collapse(50e3 / (1500 * G), 10)
    assert estimate.code_estimate_mm == pytest.approx(wide, rel=0.005)
    assert estimate.code_estimate_at_source_mm == pytest.approx(wide * np.sqrt(0.75), rel=0.005)
    assert estimate.free_field_collapse_mm == approx(1e3 * collapse(2, 10))


def test_a_table_may_come_from_a_file(tmp_path):
    path = tmp_path / "lab.csv"
    path.write_text("давление, МПа;просадочность, %\n0,1;2\n0,4;8\n", encoding="cp1251")
    assert free_field({"layers.0.collapsibility": str(path)}) == approx(collapse(2, 10))


def test_layers_are_interpolated_between_boreholes_and_constant_beyond():
    boreholes = [{"at": "80 m", "layers": [{"name": "loess", "thickness": "14 m"}]}, {"at": "20 m"}]
    result = solved({"boreholes": boreholes, "soaking": None, "groundwater.depth": "0 m"})
    expected = [collapse(2, bottom) for bottom in (10, 11, 14)]
    assert np.interp([5, 35, 95], result.x, result.free_field) == approx(expected)


def test_tables_are_interpolated_between_boreholes():
    milder = [{"name": "loess", "collapsibility": [["300 kPa", "3 %"]]}]
    boreholes = [{"at": "0 m"}, {"at": "100 m", "layers": milder}]
    assert free_field({"boreholes": boreholes}) == approx(0.75 * collapse(2, 10))


def test_treated_soil_does_not_collapse():
    fill = {"depth": "5 m", "density": "1500 kg/m^3", "modulus": "10 GPa"}
    assert free_field({"treatment": fill}) == approx(collapse(5, 10))


@pytest.mark.parametrize(
    ("source", "at", "top", "bottom"),
    [
        ({}, 66, 6, 10),
        ({}, 71, 10, 10),
        ({"depth": "3 m"}, 50, 3, 10),
        ({"depth": "3 m"}, 62, 5, 10),
        ({"front": "7 m"}, 64, 4, 7),
        ({"width": "0 m", "offset": "3 m"}, 54, 5, 10),
        ({"width": "0 m", "offset": "11 m"}, 50, 10, 10),
        ({"crossing": "30 deg"}, 82, 6, 10),
    ],
)
def test_the_water_wets_the_depths_that_its_cone_reaches(source, at, top, bottom):
    assert free_field({"soaking.0": SITE["soaking"][0] | source}, at) == approx(collapse(top, bottom))


def test_partial_saturation_gives_a_share_of_the_collapse():
    assert free_field({"soaking.0.saturation": 0.4}) == approx(0.4 * collapse(2, 10))


def test_groundwater_wets_all_below_it_and_bends_nothing():
    result = solved({"soaking": None, "groundwater.depth": "6.05 m"})
    assert result.settlement == approx(collapse(6.05, 10))
    assert result.summary["sigma_dif_mpa"] < 1e-3


def test_soil_that_two_sources_reach_collapses_once():
    changes = {"soaking.1": {"at": "55 m", "width": "20 m", "angle": "45 deg"}, "groundwater.depth": "8 m"}
    assert free_field(changes, 52) == approx(collapse(2, 10))


def test_the_answer_varies_smoothly_as_the_source_crosses_a_cell():
    peaks = [
        fepipe.solve(fepipe.load("poltava", {"soaking.0.width": f"{width:.4f} m"})).settlement.max()
        for width in np.linspace(1, 1.5, 11)
    ]
    assert np.abs(np.diff(peaks, 2)).max() < 0.03 * np.diff(peaks).min()
