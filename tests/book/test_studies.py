"""The study runner, and the stored results that it made."""

import pickle

import joblib
import numpy as np
import pandas as pd
import pytest
from _tools.studies import Study, all_studies
from _tools.studies.runner import run_studies

from bslib import published


def test_an_interrupted_run_resumes_with_nothing_lost(tmp_path):
    done, interrupt = [], {3}

    def square(k, seed):
        if k in interrupt:
            raise KeyboardInterrupt
        done.append(k)
        return [{"square": k**2}]

    first = Study("first", [{"k": 0}, {"k": 1}], square)
    second = Study("second", [{"k": 2}, {"k": 3}, {"k": 4}], square)
    arguments = [first, second], tmp_path, tmp_path / "checkpoints", 1
    with pytest.raises(KeyboardInterrupt):
        run_studies(*arguments)
    assert not (tmp_path / "second.csv").exists()
    interrupt.clear()
    run_studies(*arguments)
    assert done == [0, 1, 2, 3, 4]
    assert pd.read_csv(tmp_path / "second.csv")["square"].tolist() == [4, 9, 16]
    assert not list((tmp_path / "checkpoints").iterdir())


@pytest.mark.parametrize("study", all_studies().values(), ids=list(all_studies()))
def test_a_stored_study_has_every_setting_with_its_own_seed(study):
    seeds = [setting["seed"] for setting in study.seeded()]
    assert published.table(study.name)["seed"].unique().tolist() == seeds


@pytest.mark.filterwarnings("ignore::bslib.SimulationWarning")
@pytest.mark.parametrize("study", all_studies().values(), ids=list(all_studies()))
def test_the_first_setting_of_a_stored_study_is_not_stale(study):
    setting = next(study.seeded())
    # Copy the study as it is copied to a worker.
    run = pickle.loads(pickle.dumps(joblib.wrap_non_picklable_objects(study.run)))
    live = pd.DataFrame(run(**setting)).select_dtypes("number")
    stored = published.table(study.name).head(len(live))[live.columns]
    np.testing.assert_allclose(live, stored, rtol=1e-5, err_msg="run make studies")
