"""Correlation along a line."""

import tomllib

import numpy as np
import pytest

from fepipe.case.distributions import correlation_of
from fepipe.records import correlation
from fepipe.reliability.fields import Correlation
from verification.references.records import correlated_noise, recovered

TRUTHS = [
    Correlation("exponential", 0.05),
    Correlation("gaussian", 0.05),
    Correlation("damped_cosine", 0.03, 0.1),
]


def write(path, x, values, heading="chainage [m],E [MPa]"):
    path.write_text(heading + "\n" + "".join(f"{a},{b}\n" for a, b in zip(x, values, strict=True)))
    return path


@pytest.mark.parametrize("spacing", ["even", "with gaps", "random", "two sites"])
def test_the_empirical_function_equals_a_sum_over_all_pairs(spacing):
    rng = np.random.default_rng(1)
    x = {
        "even": 2.0 * np.arange(300),
        "with gaps": 2.0 * np.sort(rng.choice(400, 300, replace=False)),
        "random": np.sort(rng.uniform(0, 600, 300)),
        "two sites": np.sort(rng.uniform(0, 300, 300)) + 1e6 * (np.arange(300) > 150),
    }[spacing]
    values = np.sin(x / 9) + 0.3 * rng.standard_normal(300)
    found = correlation.empirical(x, values, lag=4.1, lags=10)
    z, (i, j) = (values - values.mean()) / values.std(), np.triu_indices(300, 1)
    classes = np.floor((x[j] - x[i]) / 4.1 + 0.5)
    exact = [(z[i] * z[j])[classes == k].mean() for k in range(11)]
    assert found.values == pytest.approx(exact, abs=1e-12 if found.even else 0.02)
    assert found.even == (spacing in ("even", "with gaps"))


@pytest.mark.parametrize("truth", TRUTHS, ids=lambda truth: truth.model)
def test_an_exact_function_gives_back_its_model(truth):
    s = 5.0 * np.arange(1, 31)
    best = correlation.fitted(correlation.Empirical(5, s, truth(s), np.full(30, 500), np.ones(30), True))[0]
    assert best.correlation.model == truth.model or best.rms_error < 1e-7
    assert (best.correlation.alpha, best.correlation.theta) == pytest.approx(
        (truth.alpha, truth.theta), abs=1e-4
    )


@pytest.mark.parametrize("truth", TRUTHS, ids=lambda truth: truth.model)
def test_uneven_samples_of_a_known_field(truth):
    assert recovered(truth, 4) == pytest.approx((truth.alpha, truth.theta), rel=0.2)


def test_the_papers_samples_give_a_block_per_metre_that_a_case_reads(cli):
    found = cli("correlation", "fill-modulus.csv", "--json", "--out", "out").json
    field = correlation_of(tomllib.loads(found["field_line"])["field"])
    assert field.model == found["best"] == "damped_cosine"
    assert (20 * field.alpha, 20 * field.theta) == pytest.approx((0.488, 0.645), rel=0.02)
    assert (
        tomllib.loads(f"E = {found['case_line']}")["E"]["field"]
        == tomllib.loads(found["field_line"])["field"]
    )
    assert "correlation.png" in found["files"]
    for fit in found["fits"]:
        line = cli("correlation", "fill-modulus.csv", "--model", fit["model"], "--json").json["field_line"]
        assert correlation_of(tomllib.loads(line)["field"]).alpha == pytest.approx(
            fit["alpha_per_m"], rel=1e-4
        )


def test_the_answer_does_not_depend_on_units_or_the_order_of_rows(cli, tmp_path):
    values, x = 10 + correlated_noise(np.random.default_rng(1), 200, 0.7), 20 * np.arange(200)
    order = np.random.default_rng(2).permutation(200)
    write(tmp_path / "a.csv", x, values)
    write(tmp_path / "b.csv", (x / 1000)[order], (1000 * values)[order], "km,E [kPa]")
    runs = [
        ["a.csv"],
        ["a.csv", "--column", "E", "--step", "20 m"],
        ["b.csv", "--chainage", "km", "--chainage-unit", "km"],
    ]
    assert len({cli("correlation", *run, "--json").json["field_line"] for run in runs}) == 1


def test_independent_samples_get_no_length(cli, tmp_path):
    write(tmp_path / "a.csv", 20 * np.arange(200), np.random.default_rng(3).normal(10, 1, 200))
    found = cli("correlation", "a.csv", "--json").json
    assert (found["fits"], found["field_line"]) == ([], None)
    assert "not significantly correlated" in cli("correlation", "a.csv").out


def test_a_trend_is_pointed_out(cli, tmp_path):
    write(
        tmp_path / "a.csv",
        np.arange(100),
        np.linspace(5, 15, 100) + np.random.default_rng(3).normal(0, 1, 100),
    )
    assert "A straight trend" in cli("correlation", "a.csv").out


@pytest.mark.parametrize(
    ("count", "heading", "options", "words"),
    [
        (5, "x [m],E", [], "10 or more chainages"),
        (30, "x,E", [], "--chainage-unit m"),
        (30, "a,E", [], "--chainage NAME"),
        (30, "x [m],E", ["--lag", "1 km"], "fewer than 3 lags"),
        (30, "x [m],E", ["--lags", "1"], "out of range"),
        (30, "x [m],E", ["--model", "spherical"], "Choose from"),
    ],
)
def test_bad_input(cli, tmp_path, count, heading, options, words):
    outcome = cli(
        "correlation", write(tmp_path / "a.csv", range(count), np.sin(range(count)), heading), *options
    )
    assert outcome.status == 2 and words in outcome.err
