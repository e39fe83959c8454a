"""The rank test of simulation-based calibration, on a normal mean whose posterior is known."""

import sys
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from calibration import ranks
from calibration.__main__ import main


def normal_mean_ranks(replications, seed, bias=0.0, spread=1.0):
    rng = np.random.default_rng(seed)
    truths = rng.normal(size=replications)
    means = (truths + rng.normal(size=replications)) / 2
    draws = means[:, None] + np.sqrt(0.5) * rng.normal(bias, spread, (replications, 200))
    return pd.DataFrame({"mean": list(map(ranks.rank, truths, draws))})


def test_p_values_are_uniform_for_a_right_posterior():
    p = ranks.p_values(pd.concat([normal_mean_ranks(100, seed) for seed in range(200)], axis="columns"))
    assert 0.01 <= (p < 0.05).mean() <= 0.1
    assert 0.4 <= (p < 0.5).mean() <= 0.6


@pytest.mark.parametrize("flaw", [{}, {"bias": 0.6}, {"spread": 0.5}, {"spread": 2.0}])
def test_the_command_fails_on_a_wrong_posterior_only(flaw, monkeypatch, tmp_path):
    sampler = SimpleNamespace(run=lambda replications, seed: normal_mean_ranks(replications, seed, **flaw))
    monkeypatch.setitem(sys.modules, "calibration.regional", sampler)
    assert main(["regional", "--out", str(tmp_path)]) == bool(flaw)
    assert (tmp_path / "sbc_regional.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("arguments", "message"), [(["polbn"], "Did you mean 'polbin'"), (["--replications", "0"], "2 or more")]
)
def test_bad_arguments_are_refused(arguments, message, capsys):
    with pytest.raises(SystemExit):
        main(arguments)
    assert message in capsys.readouterr().err


def test_too_few_draws_and_impossible_ranks_are_refused():
    with pytest.raises(ValueError, match="at least 99"):
        ranks.rank(0, np.zeros(50))
    with pytest.raises(ValueError, match="from 0 to 99"):
        ranks.p_values(pd.DataFrame({"mean": [3, 100]}))
