"""A real Dask scheduler and two worker processes, on loopback."""

import os
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from distributed import Client, LocalCluster
from support import COMMAND

import sionna_girth12 as g12

STUDY = {"codes": "weight3:6", "ebno_db": [3, 5], "max_frames": 400_000, "target_errors": None}


@pytest.fixture
def cluster(tmp_path):
    local = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": None}
    with (
        LocalCluster(n_workers=0, processes=False, **local) as scheduler,
        Client(scheduler) as client,
    ):
        command = [sys.executable, "-m", "distributed.cli.dask_worker", scheduler.scheduler_address]
        command += ["--host", "127.0.0.1", "--nthreads", "1", "--no-nanny", "--no-dashboard"]
        workers = [subprocess.Popen(command, cwd=tmp_path) for _ in range(2)]
        try:
            client.wait_for_workers(2, timeout=120)
            yield client, workers
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()


def test_a_killed_worker_changes_nothing(cluster, tmp_path):
    (client, workers), expected = cluster, g12.simulate(**STUDY)
    assert len(set(client.run(os.getpid).values())) == 2

    def executed():
        return client.run(lambda dask_worker: dask_worker.state.executed_count).values()

    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(g12.simulate, **STUDY, executor=client)
        while min(executed()) < 4 and not running.done():
            time.sleep(0.01)
        assert not running.done()
        workers[0].kill()
        assert running.result(timeout=200) == expected

    before, store = sum(executed()), tmp_path / "store"
    command = ["simulate", "cycle:4", "--ebno", "2", "--store", str(store)]
    subprocess.run([*COMMAND, *command, "--scheduler", client.scheduler.address], check=True)
    assert g12.Results.load(store) == g12.simulate("cycle:4", 2)
    assert sum(executed()) > before
