import math
import runpy
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import fepipe
from fepipe.codes import combined_stress
from fepipe.codes.combined_stress import Combination
from verification.references.probability import LOGNORMAL

SETS = [part for path, value in LOGNORMAL.items() for part in ("--set", f"{path}={value}")]


def hoop_beta(wall, pressure=4.9):
    per_mpa = 1.05 * (1020 - 2 * wall) / (2 * wall)
    return (490 - pressure * per_mpa) / math.hypot(49, 0.35 * per_mpa)


def test_the_published_case_fails_its_target_by_a_near_zero_tail(cli):
    route = ("--set", 'route={length="100 km", life="30 year", rate="0.01 1/km/year"}')
    result = cli("reliability", "poltava", *route, "--json").json
    *states, system = result["limit_states"].values()
    assert list(result["limit_states"]) == [
        "hoop",
        "longitudinal",
        "von_mises",
        "settlement",
        "strain",
        "system",
    ]
    assert max(s["pf"] for s in states) <= system["pf"] <= sum(s["pf"] for s in states)
    assert result["meets_target"] is False
    assert any("near-zero tail" in w and "dist=lognormal" in w for w in result["warnings"])
    strength = states[0]["design_points"][0]["inputs"]["steel.yield_strength"]
    share = 49**2 / (49**2 + 19.156**2)
    assert strength["importance"] == pytest.approx(share, abs=0.005)
    assert (strength["value"], strength["unit"]) == (pytest.approx(490 - share * 221.816, rel=0.002), "MPa")
    assert result["route"]["pf"] == pytest.approx(1 - math.exp(-30 * system["pf"]))


def test_the_system_agrees_with_counting_failures():
    case = fepipe.load("poltava", {"steel.yield_strength.mean": "420 MPa", "checks.settlement": "60 mm"})
    table = fepipe.simulate(case, 250_000).table
    failed = np.min([column for name, column in table.items() if name.startswith("margin")], axis=0) < 0
    assert fepipe.assess(case).limit_states["system"].pf == pytest.approx(failed.mean(), rel=0.12)


@pytest.mark.parametrize("method", ["linear", "form", "sorm", "importance", "subset"])
def test_each_method_gives_the_hoop_closed_form(method):
    found = fepipe.assess(
        fepipe.load("poltava", LOGNORMAL | {"reliability.limit_states": ["hoop", "von_mises"]}),
        method,
        max_evaluations=30_000,
    )
    assert found.limit_states["hoop"].beta == pytest.approx(hoop_beta(9.6), abs=0.08)
    assert found.limit_states["system"].pf >= found.limit_states["hoop"].pf
    assert not any("near-zero" in warning for warning in found.warnings)


def test_too_few_samples_leave_the_target_undecided():
    found = fepipe.assess(
        fepipe.load("poltava", LOGNORMAL | {"pipe.wall": "16 mm"}), "mc", max_evaluations=5000
    )
    assert found.limit_states["system"].status == "upper_bound" and found.meets_target is None


def test_a_margin_that_nothing_moves_gets_a_bound():
    state = fepipe.assess(fepipe.load("poltava", {"operation": None}), max_evaluations=5000).limit_states[
        "hoop"
    ]
    assert state.status == "upper_bound" and 0 < state.pf < 1e-12 and state.meets_target


def test_a_soaked_line_with_a_random_field_matches_counting():
    field = {
        "dist": "lognormal",
        "mean": "4.5 MPa",
        "cov": 0.5,
        "field": {"model": "gaussian", "length": "10 m"},
    }
    case = fepipe.load(
        "poltava", LOGNORMAL | {"layers.2.soaked_modulus": field, "checks.settlement": "45 mm"}
    )
    counted = fepipe.simulate(case, 40_000).limit_states["settlement"].failures / 40_000
    found = fepipe.assess(case, max_evaluations=30_000).limit_states["settlement"]
    assert counted > 2e-3 and found.pf == pytest.approx(counted, rel=0.25)
    assert found.design_points[0].inputs["layers.2.soaked_modulus"].importance > 0.5


def test_the_designed_wall_meets_the_target_with_another_seed(cli):
    found = cli(
        "design", "poltava", *SETS, "--vary", "pipe.wall=10..12 mm", "--target-pf", 1e-6, "--json"
    ).json
    assert (found["unit"], found["safe_side"]) == ("mm", "above")
    again = fepipe.assess(fepipe.load("poltava", LOGNORMAL | {"pipe.wall": f"{found['value']} mm"}), seed=9)
    system = again.limit_states["system"]
    assert abs(math.log(system.pf / 1e-6)) < 3 * math.hypot(system.cov, found["cov"])


def test_designing_a_random_input_moves_its_mean(cli):
    options = ("--vary", "operation.pressure=3..6 MPa", "--limit-state", "hoop", "--method", "form", "--json")
    found = cli("design", "poltava", *options).json
    assert found["safe_side"] == "below"
    assert hoop_beta(9.6, found["value"]) == pytest.approx(stats.norm.isf(1e-6), abs=0.002)


def test_sobol_indices_of_a_sum_are_its_shares_of_variance(cli):
    result = cli("sensitivity", "poltava", *SETS, "--samples", 2048, "--output", "margin_hoop", "--json").json
    share, indices = 49**2 / (49**2 + 19.156**2), result["sobol"]["margin_hoop"]
    for path, expected in (
        ("steel.yield_strength", share),
        ("operation.pressure", 1 - share),
        ("operation.temperature", 0),
    ):
        assert (indices[path]["first_order"], indices[path]["total"]) == pytest.approx(
            (expected, expected), abs=0.01
        )
    assert result["importance"]["hoop"]["steel.yield_strength"] == pytest.approx(share, abs=0.01)


THREE = '["layers.1.soaked_modulus", "layers.2.soaked_modulus", "operation.pressure"]'
NOT_DEFINITE = f"correlations=[{{between={THREE}, coefficient=-0.9}}]"
FIXED = [
    "steel.yield_strength=490 MPa",
    "operation={}",
    *(f"layers.{i}.soaked_modulus=4 MPa" for i in (1, 2, 3)),
]


@pytest.mark.parametrize(
    ("command", "status", "words"),
    [
        (["reliability", "poltava", "--set", NOT_DEFINITE], 2, "no correlation matrix"),
        (
            ["reliability", "poltava", *(part for text in FIXED for part in ("--set", text))],
            2,
            "nothing random",
        ),
        (
            ["design", "poltava", "--vary", "pipe.wall=7..8 mm", "--method", "form"],
            3,
            "cannot reach the target",
        ),
        (["design", "poltava", *SETS, "--vary", "pipe.wall=15..16 mm"], 3, "already meet"),
        (["design", "poltava", "--vary", "pipe.wall=8..16 mm", "--target-pf", 0], 2, "must lie between"),
        (["design", "poltava", "--vary", "pipe.wal=8..16 mm"], 2, 'Did you mean "wall"'),
        (
            [
                "reliability",
                "poltava",
                "--set",
                "operation.temperature.mean=5000 degC",
                "--max-evaluations",
                2000,
            ],
            3,
            "no sample",
        ),
        (["combined", "poltava"], 2, "combined is missing"),
        (["spectral", "poltava"], 2, "winkler"),
        (["solve", "combined-stress"], 2, "fepipe combined"),
    ],
)
def test_what_cannot_be_answered_says_why(cli, command, status, words):
    outcome = cli(*command)
    assert (outcome.status, outcome.out) == (status, "") and words in outcome.err


@pytest.mark.parametrize(("heating", "curvature"), [(-30, 4e-4), (40, 4e-4), (10, -1e-3)])
def test_the_combined_margins_derivatives_match_finite_differences(heating, curvature):
    terms = Combination(490e6, 5e6, heating, curvature, 1.02, 0.011, 210e9, 0.3, 1.2e-5, 1.1, 0.8)
    for name, slope in combined_stress.derivatives(terms).items():
        value = getattr(terms, name)
        ahead, behind = (
            combined_stress.margin(terms._replace(**{name: value * k})) for k in (1.00001, 0.99999)
        )
        assert slope == pytest.approx((ahead - behind) / (2e-5 * value), rel=1e-6)


def test_the_exact_combined_probability_matches_counting(cli):
    weaker = (
        "--set",
        "steel.yield_strength.mean=320 MPa",
        "--set",
        "combined.diameters=[]",
        "--set",
        "combined.pressures=[]",
    )
    found = cli("combined", "combined-stress", *weaker, "--json").json
    r, p, dt, k = np.random.default_rng(1).normal([320, 4.5, 0, 4e-4], [49, 0.315, 8, 1e-4], (400_000, 4)).T
    hoop = p * (1020 - 22.4) / 22.4
    fibres = 0.33 * hoop - 2.52 * dt + np.outer([1, -1], k * 210e3 * 0.51)
    margins = r - np.sqrt(hoop**2 - hoop * fibres + fibres**2).max(axis=0)
    assert found["pf"] == pytest.approx(np.mean(margins < 0), rel=0.12)
    assert found["margin_std_mpa"] == pytest.approx(margins.std(), rel=0.02)


def test_the_model_maps_rows_to_outputs():
    model = fepipe.Model(fepipe.load("poltava"), ["sigma_dif_mpa", "margin_hoop"])
    assert (model.input_names[1], model.input_units[1], model.output_units) == (
        "operation.pressure",
        "Pa",
        ("MPa", "MPa"),
    )
    means = np.array([490e6, 4.9e6, 315.15, 283.15, 3.5e6, 4.5e6, 8e6])
    assert [law.median() for law in model.marginals] == pytest.approx(means, rel=1e-4)
    assert model(means) == pytest.approx([70.0, 221.816], rel=1e-4)
    assert np.isnan(model([-means, means])[0]).all()


def test_openturns_drives_the_model(capsys):
    pytest.importorskip("openturns")
    runpy.run_path(str(Path(__file__).parent.parent / "docs/drive_from_openturns.py"))
    assert float(capsys.readouterr().out) == pytest.approx(7e-5, rel=0.35)


def test_the_case_chooses_its_limit_states():
    found = fepipe.assess(fepipe.load("poltava", {"reliability.limit_states": ["hoop", "strain"]}), "form")
    assert list(found.limit_states) == ["hoop", "strain", "system"]
    assert found.limit_states["system"].beta == pytest.approx(hoop_beta(9.6), abs=1e-3)


def test_a_field_may_be_the_only_random_input():
    changes = {"line.length": "100 m", "operation": None, "steel.yield_strength": "65 MPa"}
    case = fepipe.load("random-foundation", changes | {"reliability.limit_states": ["hoop", "longitudinal"]})
    counted = fepipe.simulate(case, 4000).limit_states["longitudinal"].failures / 4000
    found = fepipe.assess(case, max_evaluations=8000).limit_states["system"]
    assert counted > 0.01 and found.pf == pytest.approx(counted, rel=0.4)
