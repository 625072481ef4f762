import pytest

import fepipe
from verification.builders import CASES
from verification.references.closed_forms import BUCKLING_LOAD, heated, on_linear_springs

STEP = CASES / "step_large.toml"


@pytest.mark.parametrize(
    ("name", "changes", "words"),
    [
        ("poltava", {"line.length": "16 m", "soaking.0.at": "8 m"}, "its ends change sigma_dif"),
        ("poltava", {"line.element": "5 m"}, "mesh is too coarse"),
        ("poltava", {"steel.yield_strength": "240 MPa"}, "analysis.plasticity"),
        ("poltava", {"pipe.wall": "8 mm"}, "D/t up to 120"),
        ("poltava", {"springs.uplift.force": "10 kN/m"}, "past its uplift limit"),
        ("poltava", {"springs.bearing.force": "10 kN/m"}, "past its bearing limit"),
        ("poltava", {"analysis.large_displacement": True}, "strength is assumed"),
        ("sewer", {"layers.1.soaked_modulus": None, "layers.1.soaked_poisson": None}, "softens nothing"),
        ("deep-loess", {"layers.2.collapsibility.3": None}, "last slope is carried on"),
        ("deep-loess", {"layers.1.collapsibility.3.1": "3 %"}, "falls after its peak"),
        ("poltava", {"soaking.0.angle": "0 deg"}, "wets no soil"),
        ("poltava", {"soaking.0.offset": "10 m"}, "wets no soil"),
        ("poltava", {"soaking.0.depth": "9 m"}, "wets no soil"),
        ("poltava", {"soaking.0.front": "2 m"}, "wets no soil"),
        ("mining", {"line.element": "20 m", "ground.0.inflection": "1 m"}, "too long to follow"),
        (CASES / "block.toml", {"ground.0.width": "0 m"}, "moves nothing"),
        (STEP, {"analysis.large_displacement": False}, "analysis.large_displacement"),
        (STEP, {"line.length": "40 m", "ground.0.at": "20 m"}, "its ends change"),
        (CASES / "block_plastic.toml", {}, "cannot wrinkle"),
    ],
)
def test_a_case_out_of_its_range_is_warned(name, changes, words):
    assert any(words in warning for warning in fepipe.solve(fepipe.load(name, changes)).warnings)


@pytest.mark.parametrize("name", ["trough", "block"])
def test_a_case_within_its_range_is_not(name):
    assert fepipe.solve(fepipe.load(CASES / f"{name}.toml")).warnings == ()


def test_a_mesh_too_coarse_to_buckle_is_warned():
    line = {"length": "40 m", "element": "40 m", "ends": "fixed"}
    warnings = on_linear_springs({"line": line} | heated(2 * BUCKLING_LOAD)).warnings
    assert any("no stable solution" in warning for warning in warnings)
