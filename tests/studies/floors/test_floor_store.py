"""`error_floor` loses no finished work: stores, interrupts and dying workers."""

import os
import shutil
import signal
import sqlite3
import subprocess
import time
from concurrent.futures import Executor, Future
from contextlib import closing

import pytest
from distributed import KilledWorker
from support import COMMAND, ROOT

import sionna_girth12 as g12
from sionna_girth12._studies.floors.curve import FloorCurve
from sionna_girth12._studies.running.dask_workers import MAX_RESUBMISSIONS

STUDY = {"codes": ["cycle:3", "cycle:4"], "ebno_db": [1, 2], "effort": 0.05, "threads": 1}


@pytest.fixture(scope="module")
def unbroken():
    return g12.error_floor(**STUDY)


@pytest.fixture
def store(tmp_path):
    return tmp_path / "study.sqlite"


@pytest.fixture
def repeats_run(monkeypatch):
    """Records the repeats that run, and interrupts at the one in `.interrupt_at`."""

    class Repeats(list):
        interrupt_at = None

    calls, run_repeat = Repeats(), FloorCurve.run_repeat

    def recording(curve, plan, number, *monitor):
        if (curve.code.name, number) == calls.interrupt_at:
            raise KeyboardInterrupt
        calls.append((curve.code.name, number))
        return run_repeat(curve, plan, number, *monitor)

    monkeypatch.setattr(FloorCurve, "run_repeat", recording)
    return calls


def query(store, statement):
    with closing(sqlite3.connect(store, isolation_level=None)) as database:
        return database.execute(statement).fetchall()


def test_an_interrupted_study_resumes_also_after_a_merge(unbroken, store, repeats_run):
    repeats_run.interrupt_at = ("H_26", 5)
    with pytest.raises(KeyboardInterrupt) as caught:
        g12.error_floor(**STUDY, store=store)
    assert caught.value.results == g12.Floors.load(store) == unbroken[:2]

    merged = store.with_name("merged")
    counts = g12.simulate("cycle:3", 2, store=merged)
    g12.merge_stores(merged, store, store)
    repeats_run.interrupt_at = None
    repeats_run.clear()
    for _ in range(2):
        assert g12.error_floor(**STUDY, store=merged) == unbroken
        assert repeats_run == [("H_26", 5), ("H_26", 6), ("H_26", 7)]

    g12.merge_stores(store, merged)
    assert (g12.Floors.load(store), g12.Results.load(store)) == (unbroken, counts)
    assert query(store, "SELECT * FROM floor_repeats") == []


def test_a_changed_study_never_takes_stored_work(store):
    study = STUDY | {"codes": "cycle:3"}
    changes = [{}, {"ebno_db": [2]}, {"target_bler": 0.5}, {"seed": 1}, {"num_iter": 2}]
    for change in changes:
        assert g12.error_floor(**study | change, store=store) == g12.error_floor(**study | change)
    assert len(query(store, "SELECT * FROM floor_curves")) == len(changes)


def test_only_estimates_raise_the_format_version(store):
    g12.simulate("cycle:3", 2, store=store)
    g12.merge_stores(store, store)
    assert query(store, "PRAGMA user_version") == [(1,)]
    with pytest.raises(ValueError, match="no error-floor estimates"):
        g12.Floors.load(store)
    g12.error_floor("cycle:3", 2, effort=0.05, store=store)
    g12.simulate("cycle:3", 2, channel="rayleigh", store=store)
    assert query(store, "PRAGMA user_version") == [(3,)]


def test_a_stored_file_of_version_3(tmp_path):
    store = shutil.copy(ROOT / "tests/data/store-v3.db", tmp_path)
    assert g12.Floors.load(store) == g12.Floors.load(ROOT / "tests/data/floors-v2.json")
    assert g12.Floors.load(store).to_json() == (ROOT / "tests/data/floors-v2.json").read_text()
    assert g12.Results.load(store) == g12.simulate("cycle:3", 2, max_frames=300)


@pytest.mark.parametrize(
    "statement",
    [
        "DROP TABLE floor_repeats",
        "UPDATE floor_curves SET points = '{}'",
        "UPDATE floor_curves SET points = replace(points, 'bler_low', 'low')",
        "UPDATE floor_curves SET points = x'ff'",
    ],
)
def test_a_damaged_store_is_named(store, statement):
    study = {"codes": "cycle:3", "ebno_db": 2, "effort": 0.05, "store": store}
    g12.error_floor(**study)
    query(store, statement)
    for use in (lambda: g12.error_floor(**study), lambda: g12.Floors.load(store)):
        with pytest.raises(ValueError, match=store.name):
            use()


class LosingClient(Executor):
    """Stands in for a Dask client that gives up a job if `is_lost(number, curve)`."""

    status = "closed"

    def __init__(self, is_lost):
        self.is_lost, self.num_jobs = is_lost, 0

    def nthreads(self):
        return {"worker": 1}

    def submit(self, task, *inputs, **options):
        future = Future()
        future.status = "finished"
        self.num_jobs += len(inputs)  # The task that carries a curve has no input.
        if inputs and self.is_lost(self.num_jobs, inputs[0].result()):
            future.set_exception(KilledWorker("task", None, 3))
        else:
            future.set_result(task(*(value.result() for value in inputs)))
        return future

    def gather(self, futures):
        return [future.result() for future in futures]


def test_lost_jobs_run_again(unbroken):
    client = LosingClient(lambda number, curve: number % 2)
    assert g12.error_floor(**STUDY, executor=client) == unbroken


def test_a_study_that_gives_up_keeps_its_finished_curves(unbroken):
    client = LosingClient(lambda number, curve: curve.code.name == "H_26")
    with pytest.raises(RuntimeError, match="workers keep dying on H_26") as caught:
        g12.error_floor(**STUDY, executor=client)
    assert caught.value.results == unbroken[:2]
    assert client.num_jobs == (1 + 8) + (1 + MAX_RESUBMISSIONS)


def test_a_failing_job_loses_no_result_that_arrived_with_it(store):
    class FailsFirstRepeat(Executor):
        num_jobs = 0

        def submit(self, work, *arguments):
            self.num_jobs += 1
            future = Future()
            if self.num_jobs == 2:
                future.set_exception(MemoryError())
            else:
                future.set_result(work(*arguments))
            return future

    with pytest.raises(MemoryError):
        g12.error_floor(
            "cycle:3", 2, effort=0.05, store=store, executor=FailsFirstRepeat(), threads=4
        )
    assert query(store, "SELECT count(*) FROM floor_repeats") == [(7,)]


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="needs signals")
def test_sigterm_delivers_the_finished_curves(store, tmp_path):
    def finished_curves():
        try:
            return query(store, "SELECT count(points) FROM floor_curves")[0][0]
        except sqlite3.OperationalError:
            return 0

    table = tmp_path / "floors.csv"
    study = "floor cycle:3 weight3:6 --ebno 6,8 --effort 0.2 --threads 1"
    command = [*COMMAND, *study.split(), "--store", str(store), "--csv", str(table)]
    process = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)
    while not finished_curves() and process.poll() is None:
        time.sleep(0.02)
    process.send_signal(signal.SIGTERM)
    output, errors = process.communicate()
    assert process.returncode == 143
    assert "H_14" in output and "resumes from" in errors and "Traceback" not in errors
    assert table.read_bytes().decode() == g12.error_floor("cycle:3", [6, 8], effort=0.2).to_csv()


@pytest.mark.slow
def test_stored_repeats_of_a_deep_point_give_the_same_estimate(store, repeats_run):
    study = STUDY | {"codes": "cycle:3", "ebno_db": 9}
    repeats_run.interrupt_at = ("H_14", 7)
    with pytest.raises(KeyboardInterrupt):
        g12.error_floor(**study, store=store)
    repeats_run.interrupt_at = None
    resumed = g12.error_floor(**study, store=store)
    assert len(repeats_run) == 8 and not resumed[0].counted
    assert resumed == g12.error_floor(**study)
