"""A model of the user's own, against Dynare 5.3 on Smets and Wouters' (2007) data and stored mode."""

import numpy as np
import pandas as pd
import pytest
from scipy.io import loadmat

from rumacro.numerics import dsge, kalman
from rumacro.numerics.mode import find_modes
from tests.numerics import smets_wouters
from tests.support import ROOT

FOLDER = ROOT.parent / "shared" / "us_data"

pytestmark = pytest.mark.skipif(not FOLDER.is_dir(), reason="the authors' files are not ours to ship")


@pytest.fixture(scope="module")
def data():
    stored = loadmat(FOLDER / "usmodel_data.mat", squeeze_me=True)
    return pd.DataFrame({name: stored[name].astype(float) for name in smets_wouters.model().series})


@pytest.fixture(scope="module")
def stored_mode():
    return loadmat(FOLDER / "usmodel_mode.mat", squeeze_me=True)["xparam1"].astype(float)


def posterior(data):
    return dsge.posterior(smets_wouters.model(), smets_wouters.PRIORS, data, smets_wouters.FIXED)


def test_the_likelihood_and_the_prior_are_dynares(data, stored_mode):
    whole, first_four = (posterior(part).log_likelihood(stored_mode) for part in (data, data[:4]))
    assert len(data) == 230
    assert whole == pytest.approx(-1779.3921, abs=1e-4)
    assert whole - first_four == pytest.approx(-1714.0612, abs=1e-4)
    assert posterior(data).prior.log_density(stored_mode) == pytest.approx(-23.9941, abs=1e-4)


def test_the_search_reaches_one_mode_from_the_prior_means_and_from_the_stored_mode(data, stored_mode):
    target = posterior(data)
    means = np.array([prior.mean for prior in target.prior.marginals.values()])
    ours, theirs = (find_modes(target, [start], restarts=3)[0] for start in (means, stored_mode))
    assert ours.height == pytest.approx(theirs.height, abs=0.1)
    assert min(ours.height, theirs.height) >= -1529.7555
    # The height is no artefact of the compiled filter.
    model, values = smets_wouters.model(), np.array([*ours.x, *smets_wouters.FIXED.values()])
    plain = kalman.log_likelihood(model.state_space(values), data.to_numpy() - model.measurement(values)[0])
    assert plain + target.prior.log_density(ours.x) == pytest.approx(ours.height, abs=1e-5)
