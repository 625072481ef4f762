import numpy as np
import pytest

import fepipe

LONG = {"line.length": "120 m", "soaking.0.at": "60 m"}


def sets(changes):
    return [part for path, value in changes.items() for part in ("--set", f"{path}={value}")]


def solved(changes):
    return fepipe.solve(fepipe.load("poltava", changes))


def test_a_short_zone_is_worse_than_a_long_one(cli):
    result = cli("sweep", "poltava", *sets(LONG), "--vary", "soaking.0.width=0 m..30 m", "--json").json
    stress = [row["sigma_dif_mpa"] for row in result["rows"]]
    assert stress[0] > 1.6 * stress[-1] and stress[-1] == pytest.approx(40, rel=0.1)
    assert result["worst"]["inputs"] == {"soaking.0.width": 0} and result["worst_on_edge"] == [
        "soaking.0.width"
    ]
    assert stress[2] == pytest.approx(
        solved(LONG | {"soaking.0.width": "3 m"}).summary["sigma_dif_mpa"], rel=1e-6
    )


@pytest.mark.parametrize("seed", range(4))
def test_worst_is_as_bad_as_any_of_two_hundred_points(cli, seed):
    random = np.random.default_rng(seed)
    changes = LONG | {
        "pipe.diameter": f"{random.choice([530, 820, 1420])} mm",
        "soaking.0.angle": f"{random.uniform(5, 30)} deg",
        "layers.2.thickness": f"{random.uniform(1, 5)} m",
        "line.element": "0.5 m",
    }
    path, high, unit = (("soaking.0.width", 40, "m"), ("soaking.0.angle", 70, "deg"))[seed % 2]
    worst = cli(
        "sweep", "poltava", *sets(changes), "--vary", f"{path}=0..{high} {unit}", "--points", 3, "--json"
    ).json["worst"]
    listed = ";".join(f"{value} {unit}" for value in np.linspace(0, high, 200))
    rows = cli("sweep", "poltava", *sets(changes), "--vary", f"{path}={listed}", "--json").json["rows"]
    assert worst["sigma_dif_mpa"] >= 0.9995 * max(row["sigma_dif_mpa"] for row in rows)
    assert 0 < worst["inputs"][path] < high


def test_the_critical_movement_brings_each_check_to_its_limit(cli):
    trough = '[{shape="gaussian", settlement="50 mm", at="60 m", inflection="6 m"}]'
    springs = (
        '{model="explicit", bearing={force="300 kN/m", at="50 mm"}, uplift={force="60 kN/m", at="20 mm"}}'
    )
    changes = sets(
        {"layers": "[]", "soaking": "[]", "line.length": "120 m", "ground": trough, "springs": springs}
    )
    result = cli("sweep", "poltava", *changes, "--vary", "ground.0.settlement=10..50 mm", "--json").json
    movement = result["critical_movement"]["settlement"]["movement_mm"]
    again = cli("solve", "poltava", *changes, "--set", f"ground.0.settlement={movement} mm", "--json").json
    assert again["settlement_in_40m_mm"] == pytest.approx(100, rel=0.003)
    assert result["critical_movement"]["tensile_strain"]["movement_mm"] is None


def test_the_envelope_of_a_moving_source_is_level_along_its_path(cli):
    result = cli("sweep", "poltava", *sets(LONG), "--vary", "soaking.0.at=45..75 m", "--json").json
    x, stress = (np.array(result["envelope"][key]) for key in ("chainage_m", "sigma_dif_mpa"))
    assert stress[(x >= 45) & (x <= 75)] == pytest.approx(solved(LONG).summary["sigma_dif_mpa"], rel=0.005)
    assert stress[x < 5].max() < 1


def test_a_failed_row_is_shown_as_failed(cli):
    options = (
        "sweep",
        "poltava",
        "--set",
        "line.element=1 m",
        "--vary",
        "operation.temperature=10 degC;5000 degC",
    )
    result = cli(*options, "--json").json
    assert [row["status"] for row in result["rows"]] == ["converged", "loss_of_stability"]
    assert result["rows"][1]["sigma_dif_mpa"] is None and result["unconverged"] == 1
    assert "FAILED: loss of stability" in cli(*options).out


def test_choices_and_lengths_can_be_listed(cli):
    varied = ("--vary", "line.length=30 m, 60 m", "--vary", "line.ends=guided,fixed")
    rows = cli("sweep", "poltava", *varied, "--json").json["rows"]
    assert rows[3]["inputs"] == {"line.length": 60, "line.ends": "fixed"}
    assert rows[3]["sigma_dif_mpa"] == pytest.approx(
        solved({"line.length": "60 m", "line.ends": "fixed"}).summary["sigma_dif_mpa"]
    )


def test_each_row_can_have_its_beta(cli):
    rows = cli("sweep", "poltava", "--vary", "pipe.wall=9.6 mm;12 mm", "--beta", "--json").json["rows"]
    assert rows[0]["beta"] == pytest.approx(
        fepipe.assess(fepipe.load("poltava")).limit_states["system"].beta, abs=0.03
    )
    assert rows[1]["beta"] > rows[0]["beta"]


@pytest.mark.parametrize(
    ("vary", "words"),
    [
        ("soaking.0.width", "neither a range nor a list"),
        ("soaking.0.width=0..30", "has no unit"),
        ("soaking.0.width=1,5 m", "neither a range nor a list"),
        ("soaking.0.angle=0..95 deg", "out of range"),
        ("soaking.0.width=2 m..2 m", "equal ends"),
        ("springs.contact=bonded..limited", "has no range"),
    ],
)
def test_a_bad_range_is_refused(cli, vary, words):
    outcome = cli("sweep", "poltava", "--vary", vary)
    assert outcome.status == 2 and words in outcome.err


def test_variants_equal_their_own_solves(cli):
    typed = {
        "thick": {"pipe.wall": "14 mm", "pipe.cover": "1.5 m"},
        "fill": {"treatment.depth": "6 m"},
        "cool": {"operation.tie_in_temperature": "20 degC"},
    }
    options = [
        f"--variant={name}: " + "; ".join(f"{k}={v}" for k, v in changes.items())
        for name, changes in typed.items()
    ]
    in_file = 'variants=[{name="hot", set={operation={temperature="5000 degC"}}}]'
    base, hot, *others = cli("compare", "poltava", *options, "--set", in_file, "--json").json["variants"]
    assert (hot["solved"], "sigma_dif_mpa" in hot) == (False, False) and "stability" in hot["error"]
    for variant, changes in zip(others, typed.values(), strict=True):
        assert variant["longitudinal_mpa"] == pytest.approx(solved(changes).summary["longitudinal_mpa"])
        assert variant["longitudinal_mpa"] < base["longitudinal_mpa"]
