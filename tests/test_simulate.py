import json

import numpy as np
import pytest
from scipy import stats

import fepipe
from fepipe.reliability.marginal import Marginal
from fepipe.reliability.statistics import Running

HOOP_PER_MPA = 1.05 * (1020 - 19.2) / 19.2


def read(path):
    headings = path.read_text().partition("\n")[0].split(",")
    return dict(zip(headings, np.loadtxt(path, delimiter=",", skiprows=1).T, strict=True))


@pytest.mark.parametrize("sampling", ["random", "lhs", "sobol"])
def test_any_number_of_workers_gives_the_same_numbers(sampling):
    case = fepipe.load("poltava")
    one, three = (fepipe.simulate(case, 40_000, 7, workers, sampling=sampling) for workers in (1, 3))
    assert json.dumps(one.to_dict()) == json.dumps(three.to_dict())
    assert fepipe.simulate(case, 40_000, 8, sampling=sampling).outputs["hoop_mpa"] != one.outputs["hoop_mpa"]


def test_hoop_stress_has_its_closed_form_within_the_stated_errors():
    hoop = fepipe.simulate(fepipe.load("poltava"), 50_000).outputs["hoop_mpa"]
    exact = stats.norm(4.9 * HOOP_PER_MPA, 0.35 * HOOP_PER_MPA)
    assert abs(hoop.mean - exact.mean()) < 3 * hoop.mean_error
    assert abs(hoop.std - exact.std()) < 3 * hoop.std_error
    assert hoop.mean_error == pytest.approx(exact.std() / 50_000**0.5, rel=0.02)
    for level, value in hoop.quantiles.items():
        assert abs(value - exact.ppf(float(level))) < 3.5 * hoop.quantile_errors[level]


@pytest.mark.parametrize("sampling", ["lhs", "sobol"])
def test_stratified_sampling_beats_its_nominal_error(sampling):
    hoop = fepipe.simulate(fepipe.load("poltava"), 4096, sampling=sampling).outputs["hoop_mpa"]
    assert abs(hoop.mean - 4.9 * HOOP_PER_MPA) < 0.1 * hoop.mean_error


def test_streamed_statistics_equal_those_of_the_whole_sample():
    values = np.random.default_rng(3).lognormal(0, 0.8, (1, 200_000))
    running = Running.like(values[:, :5000])
    for part in np.split(values, 40, axis=1):
        running.add(part)
    found = running.describe(0, np.zeros(0))
    assert (found.mean, found.std) == pytest.approx((values.mean(), values.std(ddof=1)), rel=1e-12)
    assert found.skewness == pytest.approx(stats.skew(values[0]), rel=1e-9)
    for level, value in found.quantiles.items():
        assert value == pytest.approx(np.quantile(values, float(level)), rel=1e-3, abs=1e-3)


@pytest.mark.parametrize("family", ["normal", "lognormal", "gumbel", "weibull", "gamma", "uniform"])
def test_each_family_has_its_moments_and_keeps_to_its_limits(family):
    u = np.random.default_rng(2).standard_normal(40_000)
    whole = Marginal(family, 10.0, 3.0).from_normal(u)
    assert (whole.mean(), whole.std()) == pytest.approx((10, 3), rel=0.02)
    cut = Marginal(family, 10.0, 3.0, 8.0, 13.0)
    low, high = cut.parent.cdf([8, 13])
    for x in (cut.from_normal(u), cut.drawn(u)):
        assert stats.kstest((cut.parent.cdf(x) - low) / (high - low), "uniform").pvalue > 1e-3


def test_correlated_inputs_have_the_stated_coefficient():
    paths = ["layers.1.soaked_modulus", "layers.2.soaked_modulus"]
    changes = {f"{paths[0]}.dist": "lognormal", f"{paths[0]}.cov": 0.6, f"{paths[1]}.dist": "gumbel"}
    case = fepipe.load("poltava", changes | {"correlations": [{"between": paths, "coefficient": -0.6}]})
    table = fepipe.simulate(case, 60_000).table
    assert np.corrcoef([table[f"{path} [MPa]"] for path in paths])[0, 1] == pytest.approx(-0.6, abs=0.01)


def test_the_model_factor_scales_sigma_dif():
    factor = {"dist": "lognormal", "mean": 1.2, "cov": 0.1}
    fixed = {f"layers.{i}.soaked_modulus": mean for i, mean in enumerate(("3.5 MPa", "4.5 MPa", "8 MPa"), 1)}
    runs = fepipe.simulate(fepipe.load("poltava", fixed | {"reliability.model_factor": factor}), 4000)
    assert runs.table["sigma_dif_mpa [MPa]"] / runs.table["reliability.model_factor [-]"] == pytest.approx(
        70.0, rel=0.02
    )


def test_the_samples_file_holds_every_sample_and_feeds_inputs_again(cli, tmp_path):
    first = cli("simulate", "poltava", "--samples", 300, "--out", "a", "--json").json
    columns = read(tmp_path / "a/samples.csv")
    assert columns["hoop_mpa [MPa]"] == pytest.approx(HOOP_PER_MPA * columns["operation.pressure [MPa]"])
    assert columns["converged [-]"].sum() == first["samples"] == 300
    assert not (tmp_path / "a/fepipe-checkpoint").exists()
    again = cli("simulate", "poltava", "--inputs", "a/samples.csv", "--json").json
    assert again["outputs"]["sigma_dif_mpa"]["mean"] == pytest.approx(
        first["outputs"]["sigma_dif_mpa"]["mean"]
    )


def test_parquet_holds_the_same_samples(cli, tmp_path):
    from pyarrow import parquet

    options = (
        "simulate",
        "poltava",
        "--samples",
        40_000,
        "--samples-format",
        "parquet",
        "--checkpoint-every",
        "0 s",
    )
    cli(*options, "--out", "a", "--json").json  # noqa: B018
    expected = fepipe.simulate(fepipe.load("poltava"), 40_000).table
    found = parquet.read_table(tmp_path / "a/samples.parquet").to_pydict()
    assert list(found) == list(expected)
    assert found["sigma_dif_mpa [MPa]"] == expected["sigma_dif_mpa [MPa]"].tolist()


def test_an_impossible_row_is_counted_and_has_no_number(cli, tmp_path):
    (tmp_path / "plan.csv").write_text("pipe.wall [mm];soaking.0.width [m]\n9,6;0\n600;1\n12;2\n")
    result = cli("simulate", "poltava", "--inputs", "plan.csv", "--out", "a", "--json").json
    assert (result["samples"], result["unconverged"], result["unconverged_by_cause"]["impossible_input"]) == (
        3,
        1,
        1,
    )
    stress = read(tmp_path / "a/samples.csv")["sigma_dif_mpa [MPa]"]
    assert stress[0] == pytest.approx(70.0, rel=1e-3) and np.isnan(stress[1])


def test_a_heavy_tail_is_warned_of():
    warnings = fepipe.simulate(fepipe.load("poltava"), 200_000).warnings
    assert any("longitudinal margin is not normal" in warning for warning in warnings)
    assert not any("hoop margin" in warning for warning in warnings)


def test_a_case_beyond_the_kernel_runs_on_the_general_solver():
    case = fepipe.load("poltava", {"line.ends": "fixed", "line.element": "1 m"})
    runs = fepipe.simulate(case, 40)
    assert (runs.engine, runs.unconverged) == ("compiled general solver", 0)
    row = {
        name.split()[0]: f"{column[7]:.12e} {name.split()[1][1:-1]}"
        for name, column in list(runs.table.items())[:7]
    }
    alone = fepipe.solve(fepipe.load("poltava", {"line.ends": "fixed", "line.element": "1 m"} | row))
    assert runs.table["sigma_dif_mpa [MPa]"][7] == pytest.approx(alone.summary["sigma_dif_mpa"], rel=1e-6)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--samples", 0], "whole number"),
        (["--seed", -1], "seed"),
        (["--workers", 0], "workers"),
        (["--resume"], "needs the --out"),
        (["--inputs", "missing.csv"], "missing.csv"),
        (["--inputs", "x.csv", "--samples", 5], "no effect"),
    ],
)
def test_bad_options_are_refused(cli, options, words):
    outcome = cli("simulate", "poltava", *options)
    assert outcome.status == 2 and words in outcome.err
