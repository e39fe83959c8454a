import os

import numpy as np
import pytest
from threadpoolctl import threadpool_info

from rumacro.numerics import parallel

TASKS = [(seed,) for seed in range(6)]


def make_task(dies_once=None):
    # A closure travels by value, so the workers need not import this module.
    def task(seed):
        if dies_once is not None and seed == 3 and not dies_once.exists():
            dies_once.touch()
            os._exit(1)
        matrix = np.random.default_rng(seed).normal(size=(150, 150))
        return np.linalg.slogdet(matrix @ matrix.T)[1], max(pool["num_threads"] for pool in threadpool_info())

    return task


@pytest.fixture
def serial(monkeypatch):
    monkeypatch.setenv(parallel.JOBS_VARIABLE, "1")
    return parallel.run_tasks(make_task(), TASKS, "serial")


def test_results_do_not_depend_on_the_workers_and_use_one_thread(serial, monkeypatch):
    monkeypatch.setenv(parallel.JOBS_VARIABLE, "2")
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "2")
    assert parallel.run_tasks(make_task(), TASKS, "two workers") == serial
    assert {threads for _, threads in serial} == {1}


def test_tasks_move_to_workers_when_a_core_comes_free(monkeypatch, tmp_path):
    def task(frees):
        if frees:
            (tmp_path / "other").unlink()
        return os.getpid()

    (tmp_path / "other").touch()
    monkeypatch.setenv(parallel.JOBS_VARIABLE, "2")
    monkeypatch.setenv(parallel.CLAIMS_VARIABLE, str(tmp_path))
    places = parallel.run_tasks(task, [(False,), (True,), (False,), (False,)], "moving")
    assert [place == os.getpid() for place in places] == [True, True, False, False]


def test_the_tasks_of_a_task_stay_in_its_process(monkeypatch):
    def outer():
        return os.getpid(), parallel.run_tasks(os.getpid, [(), ()], "inner")

    monkeypatch.setenv(parallel.JOBS_VARIABLE, "2")
    for worker, inner in parallel.run_tasks(outer, [(), ()], "outer"):
        assert inner == [worker, worker] != [os.getpid()] * 2


def test_a_dask_cluster_gives_the_same_results_though_a_worker_dies(serial, monkeypatch, tmp_path):
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "dashboard_address": None, "worker_dashboard_address": "127.0.0.1:0"}
    options["scheduler_kwargs"] = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster:
        monkeypatch.setenv(parallel.SCHEDULER_VARIABLE, cluster.scheduler_address)
        assert parallel.run_tasks(make_task(tmp_path / "died"), TASKS, "cluster") == serial
    assert (tmp_path / "died").exists()
