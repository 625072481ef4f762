"""Fits and their tests, against SciPy, and from the command line into a case."""

import tomllib

import numpy as np
import pytest
from scipy import stats

import fepipe
from fepipe import examples
from fepipe.errors import InputError
from fepipe.records import families, goodness
from fepipe.records.bins import Ties
from fepipe.records.laws import Law, most_likely
from fepipe.records.serial import serial_of
from fepipe.reliability.marginal import Marginal
from verification.references.records import RECORDS, TEMPERATURES, correlated_noise, rejection_rates

SCIPY = {
    "normal": (stats.norm, {}),
    "lognormal": (stats.lognorm, {"floc": 0}),
    "gamma": (stats.gamma, {"floc": 0}),
    "weibull": (stats.weibull_min, {"floc": 0}),
    "gumbel": (stats.gumbel_r, {}),
}
each_family = pytest.mark.parametrize("family", families.FAMILIES)


def sample(family, count, seed=1, mean=20, std=4):
    return Marginal(family, mean, std).parent.rvs(count, random_state=seed)


def write(path, values, heading="p [MPa]"):
    path.write_text(heading + "\n" + "".join(f"{value}\n" for value in values), encoding="utf-8")
    return path


@each_family
def test_estimates_equal_scipys(family):
    values, (dist, fixed) = sample(family, 2000), SCIPY[family]
    theirs, law = dist(*dist.fit(values, **fixed)), most_likely(family, values)
    assert (law.marginal.mean, law.marginal.std) == pytest.approx((theirs.mean(), theirs.std()), rel=3e-4)
    x, parent = np.array([9.0, 20, 45]), law.marginal.parent
    assert law.log_density(x) == pytest.approx(parent.logpdf(x))
    assert np.array(law.tails(x)) == pytest.approx(np.array([parent.cdf(x), parent.sf(x)]), rel=1e-8, abs=0)
    assert law.from_normal(np.array([-2.0, 3])) == pytest.approx(parent.ppf(stats.norm.cdf([-2, 3])))


@each_family
def test_the_true_family_ranks_first(family):
    assert families.assess(sample(family, 5000, std=6, mean=30)).fits[0].law.family == family


@pytest.mark.parametrize(("family", "name"), [("normal", "norm"), ("gumbel", "gumbel_r")])
def test_anderson_darling_equals_scipys(family, name):
    values = sample(family, 60, seed=4)
    theirs = stats.goodness_of_fit(getattr(stats, name), values, statistic="ad", n_mc_samples=999, rng=1)
    ours = goodness.anderson_darling(family, values)
    assert ours.statistic == pytest.approx(theirs.statistic, rel=1e-6)
    assert ours.p_value == pytest.approx(theirs.pvalue, abs=0.05)


def test_the_null_distribution_gives_stephens_critical_values():
    for family, point, level in [("normal", 0.752, 0.05), ("normal", 1.035, 0.01), ("gumbel", 0.757, 0.05)]:
        weights = goodness._null_weights(Law(family, 0.0, 1.0))
        assert goodness._exceedance(weights, point) == pytest.approx(level, rel=0.03)


@pytest.mark.parametrize("record", RECORDS)
def test_the_tests_reject_the_true_family_at_about_their_rate(record):
    rates = np.mean([rejection_rates(family, record, 80) for family in families.FAMILIES], axis=0)
    assert rates == pytest.approx([0.05, 0.05], abs=0.033)


def test_the_tail_test_sees_a_heavy_tail_more_often_than_pearsons():
    fits = [families.assess(stats.t(5).rvs(200, random_state=s), ["normal"]).fits[0] for s in range(60)]
    tail, pearson = np.mean(
        [[f.anderson_darling.p_value < 0.05, f.pearson.p_value < 0.05] for f in fits], axis=0
    )
    assert tail > max(0.6, pearson + 0.15)


@pytest.mark.parametrize("lag_one", [0, 0.5, 0.9])
def test_effective_count_of_an_autoregression(lag_one):
    serial = serial_of(correlated_noise(np.random.default_rng(2), 100_000, lag_one))
    assert serial.effective_count == pytest.approx(100_000 * (1 - lag_one) / (1 + lag_one), rel=0.1)


@pytest.mark.parametrize("decimals", [0, 1, 8])
def test_a_histogram_counts_each_value_in_its_own_bin(decimals):
    values = np.append(sample("gumbel", 3000), [-50, 400]).round(decimals)
    bins = Ties.of(values).histogram()
    assert bins.counts.tolist() == np.histogram(values, bins.edges)[0].tolist()
    assert bins.total == values.size


@each_family
def test_the_pasted_line_and_the_file_give_a_case_the_fitted_distribution(cli, tmp_path, family):
    values = sample(family, 300, mean=49, std=3.5)
    write(tmp_path / "log.csv", values, "p, бар")
    line = cli("fit", "log.csv", "--dist", family, "--json").json["case_line"]
    assert line in cli("fit", "log.csv", "--dist", family).out
    dist, fixed = SCIPY[family]
    theirs = dist(*dist.fit(1e5 * values, **fixed))
    text = examples.path_of("poltava").read_text(encoding="utf-8")
    old = next(row for row in text.splitlines() if row.startswith("pressure ="))
    (tmp_path / "cases").mkdir()
    for value in (line, f'{{ file = "../log.csv", column = "P", dist = "{family}" }}'):
        (tmp_path / "cases/a.toml").write_text(text.replace(old, f"pressure = {value}"), encoding="utf-8")
        frozen = fepipe.load("cases/a.toml").operation.pressure.marginal.frozen()
        assert frozen.ppf([0.001, 0.5, 0.999]) == pytest.approx(theirs.ppf([0.001, 0.5, 0.999]), rel=1e-3)


def test_a_record_in_a_case_is_screened_and_checked(tmp_path):
    def load(values, heading="p [MPa]", key="pressure", **keys):
        keys = {"file": str(write(tmp_path / "log.csv", values, heading)), "dist": "normal"} | keys
        return fepipe.load("poltava", {f"operation.{key}": keys})

    warnings = " ".join(load([4.0, 4.1, 6.0, 6.1] * 40 + [-9999]).origin.warnings)
    assert "sentinel" in warnings and "rejects the normal family" in warnings
    assert load([40, 50, 60], "p", unit="bar").operation.pressure == pytest.approx(5e6)
    for arguments, keys, words in [
        (([4, 5, 6], "p"), {}, 'operation.pressure.*no unit.*unit = "MPa"'),
        (([4, 5],), {}, "too few values"),
        (([5, 5, 5],), {}, "values that differ"),
        (([0, 5, 6],), {"dist": "lognormal"}, "above zero"),
        (([4, 5, 6],), {"dist": "uniform"}, "not fitted to records"),
        (([4, 5, 6],), {"std": "1 MPa"}, "comes from the record"),
        (([4, 5, 6],), {"column": 1.5}, "operation.pressure.column"),
        (([4, 5, 6], "t [degC]", "temperature"), {"dist": "gamma"}, "zero is arbitrary"),
    ]:
        with pytest.raises(InputError, match=words):
            load(*arguments, **keys)


def test_temperatures_get_no_positive_family_and_paste_as_a_difference(cli, tmp_path):
    values = sample("normal", 200, mean=50, std=9)
    found = cli(
        "fit", write(tmp_path / "t.csv", values, "t"), "--unit", "°F", "--dist", "normal", "--json"
    ).json
    assert set(found["not_fitted"]) == {"lognormal", "gamma", "weibull"} and found["cov"] is None
    typed = tomllib.loads(f"t = {found['case_line']}")["t"]
    marginal = fepipe.load("poltava", {"operation.temperature": typed}).operation.temperature.marginal
    assert (marginal.mean, marginal.std) == pytest.approx(
        ((values.mean() + 459.67) / 1.8, values.std(ddof=1) / 1.8), rel=1e-4
    )
    assert cli("fit", "t.csv", "--unit", "degF", "--dist", "gamma").status == 2


def test_an_oedometers_loops_read_as_a_table_but_not_as_collapsibility(cli, tmp_path):
    rows = ["0,0,0.78", "50,3.7,0.71", "200,6.7,0.66", "50,6.1,0.67", "400,8.9,0.62"]
    path = write(tmp_path / "o.csv", rows, "Effective_Vertical_Stress,Axial_Strain,Void_Ratio")
    assert cli("fit", path, "--column", "axial strain", "--json").json["count"] == 5
    with pytest.raises(InputError, match=r"row 5.*turns back"):
        fepipe.load("poltava", {"layers.1.collapsibility": str(path)})


def test_no_family_fits_a_mixture(cli, tmp_path):
    write(tmp_path / "p.csv", np.append(sample("normal", 400, std=1), sample("normal", 400, mean=30, std=1)))
    found = cli("fit", "p.csv", "--json").json
    assert found["best"] is None and all(fit["rejected"] for fit in found["fits"])
    assert found["effective_count"] < 10
    assert "No family fits" in cli("fit", "p.csv").out


def test_one_far_reading_is_pointed_out(cli, tmp_path):
    write(tmp_path / "p.csv", np.append(sample("normal", 3000), 45))
    assert "largest reading is further out" in cli("fit", "p.csv", "--dist", "normal").out


@pytest.mark.parametrize(
    ("heading", "row", "options"),
    [
        ("from [°C];to [°C];n", "{0};{1};{3}", []),
        ("a [°C];b;n", "{0};{1};{3}", ["--column", "a", "--upper", "b"]),
        ("t [°C];n", "{2};{3}", []),
        ("t [°C];n", "{0}-{1};{3}", []),
        ("t [°C];n", "{0},0 to {1},0;{3}", []),
    ],
)
def test_the_papers_binned_temperatures_are_not_normal(cli, tmp_path, heading, row, options):
    rows = [row.format(8 + 4 * i, 12 + 4 * i, 10 + 4 * i, n) for i, n in enumerate(TEMPERATURES.counts)]
    write(tmp_path / "bins.csv", [*rows, "Total" + ";" * heading.count(";") + "357"], heading)
    found = cli("fit", "bins.csv", "--counts", "n", *options, "--json").json
    test = found["fits"][0]["chi_square"]
    assert (found["count"], found["best"], found["fits"][0]["dist"]) == (357, None, "normal")
    assert (test["statistic"], test["limit"]) == pytest.approx((25, 14.07), rel=0.01)


def test_bins_that_are_not_listed_are_empty_and_counts_give_the_samples_fit(cli, tmp_path):
    values = np.append(sample("lognormal", 20_000), 70)
    write(
        tmp_path / "b.csv",
        [f"{v},{n}" for v, n in zip(*np.unique(values.round(), return_counts=True), strict=True)],
        "v,n",
    )
    best = cli("fit", "b.csv", "--counts", "n", "--json").json["fits"][0]
    assert best["dist"] == "lognormal"
    assert (best["mean"], best["std"]) == pytest.approx((values.mean(), values.std()), rel=0.005)


@pytest.mark.parametrize(
    ("rows", "options", "words"),
    [
        (["1;0,2", "2;0,8"], ["--counts", "n"], "is no count"),
        (["1-3;5", "2-4;5"], ["--counts", "n"], "overlaps"),
        (["1;5", "2;5", "3,4;5"], ["--counts", "n"], "unevenly spaced"),
        (["1-2;5", ">2;5"], ["--counts", "n"], "is no bin"),
        (["1;5"], ["--column", "v"], "fewer than two"),
        (["1;5", "2;5"], ["--column", "v", "--unit", "parsnip"], "not a known unit"),
        (["1;5", "2;5"], ["--column", "v", "--dist", "cauchy"], "Choose from"),
        (["1;5", "2;5"], ["--column", "v", "--significance", "5"], "out of range"),
        (["1;5", "2;5"], ["--column", "v", "--upper", "n"], "--counts"),
    ],
)
def test_bad_input(cli, tmp_path, rows, options, words):
    outcome = cli("fit", write(tmp_path / "b.csv", rows, "v;n"), *options)
    assert outcome.status == 2 and words in outcome.err


@pytest.mark.parametrize("values", [[5, 5, 5], [1, 2], [1, 2, 4], [0, 0, 0, 1] * 50, [1e-9, 1, 1e9] * 9])
def test_degenerate_records_still_give_their_moments(cli, tmp_path, values):
    found = cli("fit", write(tmp_path / "p.csv", values), "--json").json
    assert (found["mean"], found["std"]) == pytest.approx((np.mean(values), np.std(values, ddof=1)))
    assert found["best"] is None


def test_the_report_has_both_figures_and_keeps_a_heading_as_text(cli, tmp_path):
    write(tmp_path / "p.csv", sample("gamma", 100), "<b>$p^$</b> [MPa]")
    assert cli("fit", "p.csv", "--out", "out", "--units", "us").status == 0
    assert {"histogram.png", "probability.png", "chi-square.csv"} <= {
        f.name for f in (tmp_path / "out").iterdir()
    }
    page = (tmp_path / "out/report.html").read_text(encoding="utf-8")
    assert "<b>$p" not in page and "&lt;b&gt;$p" in page
