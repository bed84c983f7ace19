import _thread
import os
import threading
import time
from concurrent.futures import BrokenExecutor, ThreadPoolExecutor

import pytest

import ptc_teach as ptc
from ptc_teach.parallel import run_tasks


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


def test_a_failed_cell_loses_no_others():
    check(ptc.sweep([ptc.load("tiny"), "nowhere"], **GRID))


def test_on_a_local_dask_cluster():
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
        check(ptc.sweep([ptc.load("tiny"), "nowhere"], executor=client.get_executor(), **GRID))


def test_a_process_that_dies_loses_no_others():
    results = run_tasks(lambda k: os._exit(1) if k == 1 else k, [(0,), (1,), (2,), (3,)], None, "")
    assert isinstance(results.pop(1), BrokenExecutor)
    assert results == [0, 2, 3]


def test_an_interrupt_keeps_what_is_finished(monkeypatch):
    solve, release = ptc.sweeps.solve, threading.Event()

    def second_cell_hangs(region, group_size, **options):
        if group_size == 2:
            time.sleep(0.2)
            _thread.interrupt_main()
            release.wait()
        return solve(region, group_size=group_size, **options)

    monkeypatch.setattr(ptc.sweeps, "solve", second_cell_hangs)
    with ThreadPoolExecutor(1) as pool:
        table = ptc.sweep("tiny", group_size=[1, 2, 3], executor=pool)
        release.set()
    assert table["status"].tolist() == ["optimal", "not run", "not run"]


def test_an_unknown_option_is_refused_before_any_work():
    with pytest.raises(ptc.InputError, match="group_size"):
        ptc.sweep("tiny", groupsize=[1])
