"""The sampler against its source: Cogley and Sargent's (2005) results on their own data.

The chains are short, so the bounds are wide; `cogley_sargent` runs the long ones.
"""

import numpy as np
import pytest

from rumacro.numerics import diagnostics
from rumacro.numerics.drifting_var import local_means, sample
from tests.drifting_var import cogley_sargent
from tests.support import ROOT

FILE = ROOT.parent / "shared" / "us_data" / "NEWQDATA.csv"
pytestmark = [
    pytest.mark.skipif(not FILE.exists(), reason="Cogley and Sargent's data is not ours to ship"),
    pytest.mark.filterwarnings("ignore::rumacro.errors.ConvergenceWarning"),
    pytest.mark.xdist_group("cogley_sargent"),
]


@pytest.fixture(scope="module")
def draws():
    return sample(cogley_sargent.model(FILE), 1, 400, 80, 2)


def test_core_inflation_has_their_landmarks(draws):
    _, unemployment, inflation = local_means(draws.coefficients.mean(axis=(0, 1))).T
    core, years = 400 * inflation, 1959 + np.arange(len(inflation)) // 4
    # They report about 1.5% in the early 1960s, 8% in the late 1970s, and 2.5 to 3.5% afterwards.
    assert core[years < 1965].mean() == pytest.approx(1.5, abs=0.5)
    assert core[(years > 1976) & (years < 1981)].mean() == pytest.approx(8, abs=1.5)
    assert 2.5 < core[years > 1984].mean() < 3.5
    assert np.corrcoef(core, unemployment)[0, 1] == pytest.approx(0.748, abs=0.2)


def test_their_drift_is_below_the_stated_priors_and_within_reach_of_their_programs(draws):
    theirs = cogley_sargent.with_their_degrees(cogley_sargent.model(FILE))
    redrawn = np.array([cogley_sargent.traces_by_redrawing(theirs, seed, 6000) for seed in (0, 1)])
    stated = cogley_sargent.traces(draws)
    assert stated.mean() - 3 * diagnostics.mean_error(stated) > cogley_sargent.PRINTED_TRACE
    assert abs(redrawn.mean() - cogley_sargent.PRINTED_TRACE) < 3 * diagnostics.mean_error(redrawn)
    assert np.median(redrawn) < np.median(stated)
