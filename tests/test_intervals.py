"""Stationary intervals and maxima of logs whose regimes are known."""

import datetime as dt

import numpy as np
import pytest
from scipy import stats

from fepipe.records.intervals import stationary_intervals
from fepipe.records.maxima import maxima_of
from fepipe.records.sources import Log
from verification.references.records import correlated_noise, share_found

HOUR, DAY = 3600.0, 86400.0


def log_of(*pieces, step=HOUR / 2, seed=1):
    """Each piece is (readings, first level, last level, deviation)."""
    rng = np.random.default_rng(seed)
    values = np.concatenate([np.linspace(a, b, n) + std * rng.standard_normal(n) for n, a, b, std in pieces])
    return Log(step * np.arange(values.size), values, False)


def counts(log, **rule):
    return [interval.count for interval in stationary_intervals(log, **rule).intervals]


@pytest.mark.parametrize(("lag_one", "least"), [(0.0, 0.95), (0.6, 0.85)])
def test_known_regimes_are_found(lag_one, least):
    assert share_found(lag_one, 8) >= least


@pytest.mark.parametrize("lag_one", [0, 0.8])
def test_a_steady_log_is_one_interval(lag_one):
    for seed in range(3):
        values = 5 + 0.04 * correlated_noise(np.random.default_rng(seed), 2000, lag_one)
        assert counts(Log(1800.0 * np.arange(2000), values, False)) == [2000]


def test_a_change_of_scatter_alone_is_found():
    assert counts(log_of((200, 5, 5, 0.02), (300, 5, 5, 0.1))) == pytest.approx([200, 300], abs=4)


def test_small_steps_are_not_taken_for_a_ramp():
    log = log_of(*((200, level, level, 1) for level in (0, 1, 0, 2, 0, 1.5)))
    assert counts(log) == pytest.approx([200] * 6, abs=15)


def test_a_ramp_is_not_stationary():
    found = stationary_intervals(log_of((200, 4, 4, 0.02), (150, 4, 5, 0.02), (200, 5, 5, 0.02)))
    assert [interval.mean for interval in found.intervals] == pytest.approx([4, 5], abs=0.01)
    assert found.drifting == pytest.approx(150, abs=15)
    assert found.count + found.drifting + found.too_short == 550


def test_both_halves_of_the_rule_apply_and_can_be_changed():
    pieces = (100, 4, 4, 0.01), (19, 5, 5, 0.01), (100, 4, 4, 0.01), (22, 5, 5, 0.01)
    assert counts(log_of(*pieces, step=HOUR)) == [100, 100, 22]
    assert counts(log_of(*pieces, step=HOUR), readings=15) == [100, 19, 100, 22]
    assert counts(log_of(*pieces)) == [100, 100]
    assert counts(log_of(*pieces), duration=10 * HOUR) == [100, 100, 22]


def test_a_dense_log_is_cut_at_the_very_reading():
    assert counts(log_of((5003, 4, 4, 0.02), (2111, 4.5, 4.5, 0.03), (7000, 4.2, 4.2, 0.02), step=60.0)) == [
        5003,
        2111,
        7000,
    ]


def test_a_gap_ends_an_interval():
    log = log_of((200, 5, 5, 0.02))
    assert counts(Log(log.time + 3 * DAY * (np.arange(200) >= 80), log.values, False)) == [80, 120]


def test_a_tolerance_joins_small_changes_only():
    log = log_of((100, 5, 5, 0.004), (100, 5.03, 5.01, 0.004), (100, 5.5, 5.5, 0.004))
    assert counts(log) == [100, 100]
    assert counts(log, tolerance=0.05) == [200, 100]


def test_readings_without_noise():
    assert counts(log_of((100, 5, 5, 0))) == [100]
    assert counts(log_of((100, 5, 5, 0), (50, 0, 0, 0), (70, 4, 4, 0))) == [100, 50, 70]


def test_scatter_within_and_over_the_whole_record():
    log = log_of(*((400, level, level, 0.01 * level) for level in (3, 5, 4, 6)))
    found = stationary_intervals(log)
    assert found.cov_within == pytest.approx(0.01, rel=0.06)
    assert found.cov_whole == pytest.approx(np.std([3, 4, 5, 6]) / 4.5, rel=0.01)
    assert found.correlation > 0.97


def test_the_maximum_of_a_life_follows_from_daily_maxima():
    """Hourly Gumbel readings have a Gumbel maximum over any time, with a known mode."""
    values = stats.gumbel_r(5, 0.05).rvs(24 * 2000 + 5, random_state=1)
    maxima = maxima_of(Log(HOUR * np.arange(values.size), values, False), DAY)
    assert maxima.values.tolist() == values[:-5].reshape(-1, 24).max(axis=1).tolist()
    assert maxima.incomplete == 1
    exact = stats.gumbel_r(5 + 0.05 * np.log(24 * 10_000), 0.05)
    law = maxima.over(10_000 * DAY).marginal
    assert (law.mean, law.std) == (
        pytest.approx(exact.mean(), abs=0.025),
        pytest.approx(exact.std(), rel=0.05),
    )


TIMES = [dt.datetime(2024, 3, 12) + dt.timedelta(hours=i) for i in range(168)]
VALUES = log_of((100, 4, 4, 0.02), (68, 5, 5, 0.02)).values


@pytest.mark.parametrize(
    ("heading", "row", "order", "options"),
    [
        ("Timestamp,p [MPa]", "{t},{p}", 1, []),
        ("when,p [MPa],q", "{t:%d/%m/%Y %H:%M},{p},1", -1, ["--time", "when", "--column", "p"]),
        ("Date,Time,p [MPa]", "{t:%d.%m.%Y},{t:%H:%M:%S},{p}", 1, []),
        ("Date,Time,p [MPa]", "{t:%Y-%m-%d},{t:%I:%M %p},{p}", 1, ["--time", "date"]),
        ("date,time [h],p [MPa]", "{t:%Y-%m-%d},{t.hour},{p}", 1, []),
        ("time [h],p [MPa]", "{i},{p}", 1, []),
        ("time,p [MPa]", "{i}:00:00,{p}", 1, []),
        ("time,p", "{i},{p}", 1, ["--time-unit", "h", "--unit", "MPa"]),
        ("p [MPa]", "{p}", 1, ["--step", "60 min"]),
    ],
)
def test_every_way_to_give_the_time(cli, tmp_path, heading, row, order, options):
    rows = [row.format(i=i, t=t, p=p) for i, (t, p) in enumerate(zip(TIMES, VALUES, strict=True))]
    (tmp_path / "log.csv").write_text("\n".join([heading, *rows[::order]]))
    found = cli("intervals", "log.csv", *options, "--json").json
    assert [(i["count"], i["duration_h"]) for i in found["intervals"]] == [(100, 99), (68, 67)]
    assert found["intervals"][1].get("start", "2024-03-16 04:00:00") == "2024-03-16 04:00:00"
    assert found["maxima"]["values"] == VALUES.reshape(7, 24).max(axis=1).tolist()


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        ("p\n1\n2\n", [], "--step"),
        ("time,p\n23:00,1\n00:00,2\n", [], "has no date"),
        ("time [h],p\n1,1\n1,2\n", [], "same time"),
        ("time [h],p\n1,1\n2,2\n", ["--life", "1 year"], "whole periods"),
        ("time [h],p\n1,1\n2,2\n", ["--life", "1 h"], "shorter than one period"),
        ("time [h],p\n1,1\n2,2\n", ["--period", "1 min"], "two steps"),
        ("time [h],p\n1,1\n2,2\n", ["--min-duration", "12"], "no unit"),
        ("time [h],p\n1,1\n2,2\n", ["--min-readings", "0"], "out of range"),
        ("time [h],p\n1,1\n2,2\n", ["--column", "time"], "holds the times"),
    ],
)
def test_bad_input(cli, tmp_path, text, options, words):
    (tmp_path / "log.csv").write_text(text)
    outcome = cli("intervals", "log.csv", *options)
    assert outcome.status == 2 and words in outcome.err


def test_the_bundled_log_and_its_report(cli, tmp_path):
    found = cli("intervals", "pressure-log.csv", "--life", "30 year", "--json", "--out", "out").json
    assert len(found["intervals"]) == 14  # two of its 16 regimes are under 20 readings
    assert found["within"]["cov"] == pytest.approx(0.008, rel=0.05)
    assert found["maxima"]["life"]["mean"] > max(found["maxima"]["values"])
    assert {"intervals.png", "intervals.csv", "maxima.png", "maxima.csv"} <= set(found["files"])
