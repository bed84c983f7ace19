import _thread
import os
import threading
import time
import uuid
from concurrent.futures import BrokenExecutor, ThreadPoolExecutor
from pathlib import Path

import pytest

import ptc_teach as ptc
from ptc_teach.common.parallel import run_tasks
from ptc_teach.tours import sweeps


def check(table):
    assert len(table) == 8
    assert table.loc[table["region"] == "nowhere", "status"].tolist() == ["failed"] * 4
    assert table["error"].iloc[-1].startswith("InputError: There is no file")
    for row in table[table["region"] == "tiny"].itertuples():
        assert (
            row.revenue
            == ptc.solve(ptc.load("tiny"), row.method, group_size=row.group_size).revenue
        )


GRID = {"method": ["exact", "imp"], "group_size": range(1, 3), "time_limit": 60}


@pytest.mark.slow
def test_a_failed_cell_loses_no_others():
    check(ptc.sweep([ptc.load("tiny"), "nowhere"], **GRID))


@pytest.fixture(scope="module")
def client():
    if not os.environ.get("CI"):
        pytest.importorskip("distributed", reason="install the extra: pip install '.[dask]'")
    from distributed import Client, LocalCluster

    local = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"},
    }
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **local) as cluster,
        Client(cluster) as client,
    ):
        yield client


@pytest.mark.slow
def test_on_a_local_dask_cluster(client):
    check(ptc.sweep([ptc.load("tiny"), "nowhere"], executor=client.get_executor(), **GRID))


@pytest.mark.slow
def test_a_dask_client_is_an_executor(client):
    hub = ptc.revenue.load("hub")
    alone = ptc.revenue.compare(hub, ["dlp", "pnlp"], 20)
    assert ptc.revenue.compare(hub, ["dlp", "pnlp"], 20, executor=client).equals(alone)


def test_dask_takes_no_two_tasks_for_the_same(client, tmp_path):
    path = tmp_path / "note.txt"
    for text in ("old", "new"):
        path.write_text(text, encoding="utf-8")
        assert run_tasks(Path.read_text, [(path,)], client.get_executor(), "") == [text]
    assert len(set(run_tasks(uuid.uuid4, [(), ()], client.get_executor(), ""))) == 2


def write_region(folder, value):
    folder.mkdir(parents=True, exist_ok=True)
    events = f"event,type,value,capacity\nCastle,sight,{value},10\n"
    (folder / "events.csv").write_text(events, encoding="utf-8")
    (folder / "packages.csv").write_text("package,sight\nDay,1\n", encoding="utf-8")


def test_a_sweep_reads_the_files_as_they_are_now_and_here(client, tmp_path, monkeypatch):
    def swept(folder, value):
        write_region(tmp_path / folder / "region", value)
        monkeypatch.chdir(tmp_path / folder)
        return ptc.sweep("region", executor=client).iloc[0]

    assert swept("first", "oops")["status"] == "failed"
    assert swept("first", 3)["revenue"] == 30
    assert swept("second", 5)["revenue"] == 50


@pytest.mark.slow
@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="needs a process's affinity")
def test_a_process_that_has_one_core_starts_one_worker():
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(cores)})
    try:
        workers = run_tasks(lambda: time.sleep(0.2) or os.getpid(), [()] * 4, None, "")
    finally:
        os.sched_setaffinity(0, cores)
    assert len(set(workers)) == 1 and isinstance(workers[0], int)


def test_an_interrupt_reaches_a_cell_in_another_thread(monkeypatch):
    def waits_for_the_interrupt(region, time_limit, **options):
        time.sleep(0.2)
        _thread.interrupt_main()
        while not time_limit.expired:
            time.sleep(0.01)
        seen.append(time_limit.interrupted)

    seen = []
    monkeypatch.setattr(sweeps, "solve", waits_for_the_interrupt)
    with ThreadPoolExecutor(1) as pool:
        ptc.sweep("tiny", executor=pool)
    assert seen == [True]


def test_absurd_grids_and_executors_are_refused():
    with pytest.raises(ptc.InputError, match="limit is 100,000"):
        ptc.sweep("tiny", group_size=range(1, 10**9))
    with pytest.raises(ptc.InputError, match="Dask client"):
        ptc.sweep("tiny", executor=ThreadPoolExecutor)


@pytest.mark.slow
def test_a_process_that_dies_loses_no_others():
    results = run_tasks(lambda k: os._exit(1) if k == 1 else k, [(0,), (1,), (2,), (3,)], None, "")
    assert isinstance(results.pop(1), BrokenExecutor)
    assert results == [0, 2, 3]


def test_an_interrupt_keeps_what_is_finished(monkeypatch):
    solve, release = sweeps.solve, threading.Event()

    def second_cell_hangs(region, group_size, **options):
        if group_size == 2:
            time.sleep(0.2)
            _thread.interrupt_main()
            release.wait()
        return solve(region, group_size=group_size, **options)

    monkeypatch.setattr(sweeps, "solve", second_cell_hangs)
    with ThreadPoolExecutor(1) as pool:
        table = ptc.sweep("tiny", group_size=[1, 2, 3], executor=pool)
        release.set()
    assert table["status"].tolist() == ["optimal", "not run", "not run"]


def test_an_unknown_option_is_refused_before_any_work():
    with pytest.raises(ptc.InputError, match="group_size"):
        ptc.sweep("tiny", groupsize=[1])
