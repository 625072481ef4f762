"""The three-dimensional reference: against closed forms, and its stored answers against its design."""

import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from verification.continuum import checks, load_answers, newton
from verification.continuum.__main__ import update
from verification.continuum.design import Run, paper_model, studies
from verification.continuum.grid import grid_of
from verification.continuum.law import LAWS, material_of
from verification.continuum.model import solve
from verification.continuum.problem import GRAVITY, Layer, Problem, Settings, Soil
from verification.continuum.records import fingerprint
from verification.continuum.solid import Solid

COARSE = Settings(fineness=0.3)
LOAM = material_of(paper_model(50).layers, np.array([1, 1]), np.array([0, 1]))
"""The paper's upper loessial loam, dry and soaked."""


@pytest.mark.parametrize("law", LAWS)
def test_confined_compression_follows_the_one_dimensional_laws(law):
    dry, soaked = 8e6 * 0.63 / (1.37 * 0.26), 3.5e6 * 0.55 / (1.45 * 0.1)
    strain = np.zeros((2, 2, 6))
    strain[0, :, 2] = -20e3 / (50 * dry), -32e3 / (50 * dry) - 68e3 / dry
    strain[1, :, 2] = -20e3 / soaked, -35e3 / soaked - 65e3 / (1.4 * soaked)
    stress = LAWS[law].response(LOAM, strain).stress
    assert -stress[..., 2] == pytest.approx(np.array([[20e3, 100e3], [20e3, 100e3]]))
    assert stress[:, 0, 0] / stress[:, 0, 2] == pytest.approx([0.37 / 0.63, 0.45 / 0.55])


@pytest.mark.parametrize("law", LAWS.values(), ids=LAWS)
def test_a_law_agrees_with_its_inverse_and_its_tangent(law):
    random = np.random.default_rng(0)
    strain = random.normal(size=(2, 40, 6)) * np.geomspace(1e-6, 1e-2, 40)[:, None]
    response = law.response(LOAM, strain)
    assert law.strain(LOAM, response.stress) == pytest.approx(strain, abs=1e-12)
    nudge = 1e-11 * random.normal(size=strain.shape)
    change = law.response(LOAM, strain + nudge).stress - response.stress
    assert response.after(LOAM, nudge) - response.stress == pytest.approx(change, rel=1e-3, abs=1e-8)


@pytest.mark.parametrize("law", LAWS)
@pytest.mark.parametrize("soaked", [False, True])
@pytest.mark.parametrize(("polar", "tolerance"), [(False, 1e-9), (True, 1e-3)])
def test_column_under_its_own_weight(law, soaked, polar, tolerance):
    computed, exact = checks.column(soaked, law, polar)
    assert computed == pytest.approx(exact, rel=tolerance)


@pytest.mark.parametrize("poisson", [0.3, 0.45, 0.499])
@pytest.mark.parametrize(("radius", "tolerance"), [(1.5, 0.005), (0.5, 0.04)], ids=["around", "on the kink"])
def test_loaded_ring_matches_kelvins_solution_without_locking(poisson, radius, tolerance):
    computed, exact = checks.buried_wave(poisson, radius)
    assert computed == pytest.approx(exact, rel=tolerance)


def test_pipe_in_negligible_soil_is_a_beam():
    computed, exact = checks.bare_beam()
    assert computed == pytest.approx(exact, rel=1e-3)


def test_superlu_serves_without_pardiso(monkeypatch):
    monkeypatch.setattr(newton, "_pardiso", lambda: None)
    computed, exact = checks.column(soaked=False)
    assert computed == pytest.approx(exact)


@pytest.mark.parametrize(
    ("source", "volume"), [("line", (2 + 10) / 2 * 8 * 30), ("point", np.pi * 8 * (4 + 20 + 100) / 12)]
)
def test_mesh_holds_a_quarter_of_the_wedge_or_cone(source, volume):
    def weight(soaked_density):
        layer = Layer(8.0, Soil(1500, 8e6, 0.35), Soil(soaked_density, 4e6, 0.4))
        solid = Solid(grid_of(Problem(1.0, 0.01, 1.0, (layer,), source, 4.0, 45.0), Settings(fineness=0.6)))
        stress = np.ones((solid.elements, 8, 1)) * solid.material.unit_weight[..., None]
        return solid.work(stress, np.ones(1))

    assert weight(1800) - weight(1500) == pytest.approx(300 * GRAVITY * volume, rel=5e-3)


@pytest.mark.parametrize("source", ["line", "point"])
def test_grid_finds_the_indices_of_a_place(source):
    grid = grid_of(replace(paper_model(50), source=source, box=None), Settings())
    indices = np.random.default_rng(0).uniform(size=(3, 200)) * np.array(grid.shape)[:, None]
    assert grid.indices(grid.position(indices)) == pytest.approx(indices)


def test_a_run_that_fails_stores_nothing_and_the_rest_resume(tmp_path, monkeypatch):
    path = tmp_path / "answers.json"
    first, second = (Run(f"at-{angle}", paper_model(angle), COARSE) for angle in (45, 55))
    assert update({"paper": [first]}, path) == []

    monkeypatch.setattr(newton, "_MOST_ITERATIONS", 1)
    assert update({"paper": [first, second]}, path) == ["at-55"]
    assert [record["name"] for record in load_answers(path)["paper"]] == ["at-45"]
    assert update({"paper": [first]}, path, fresh=True) == ["at-45"]
    assert load_answers(path) == {"paper": []}


def test_a_zone_that_leaves_the_ground_is_refused():
    with pytest.raises(ValueError, match="reaches the end"):
        solve(paper_model(70), COARSE)


def test_stored_answers_are_complete_and_current():
    stored = {study: [record["fingerprint"] for record in runs] for study, runs in load_answers().items()}
    assert stored == {study: [fingerprint(run) for run in runs] for study, runs in studies().items()}


@pytest.mark.parametrize("study", ["refinement", "domain"])
def test_stored_answers_have_converged(study):
    answers = load_answers()
    base = {record["name"]: record for record in answers["cases"] + answers["paper"]}
    assert len(answers[study]) >= 3
    for record in answers[study]:
        assert record["elements"] > base[record["name"]]["elements"]
        for key in ("differential_settlement_mm", "sigma_dif_mpa"):
            assert record[key] == pytest.approx(base[record["name"]][key], rel=0.05)


@pytest.mark.parametrize(
    ("module", "absent"), [("verification.continuum", "skfem"), ("verification.continuum.__main__", "fepipe")]
)
def test_imports_stay_apart(module, absent):
    program = f"import sys, {module}; sys.exit({absent!r} in sys.modules)"
    assert subprocess.run([sys.executable, "-c", program], cwd=Path(__file__).parents[1]).returncode == 0
