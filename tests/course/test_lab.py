"""``ptc-teach lab`` finds its folder among the flags, and keeps JupyterLab to this machine."""

import json
import os
import subprocess
import sys
import time
import urllib.error
import urllib.request
from contextlib import suppress
from pathlib import Path
from types import SimpleNamespace

import pytest

from ptc_teach.course import lab


@pytest.mark.slow
@pytest.mark.parametrize(
    ("typed", "folder", "flags"),
    [
        ("", "ptc-course", ""),
        ("mine --no-browser", "mine", "--no-browser"),
        ("--no-browser mine", "mine", "--no-browser"),
        ("--port 9000 mine", "mine", "--port 9000"),
        ("--port=9000 mine -y", "mine", "--port=9000 -y"),
        ("-y --browser firefox --debug mine", "mine", "-y --browser firefox --debug"),
        ("--ServerApp.base_url /x/ mine", "mine", "--ServerApp.base_url /x/"),
        ("--no-browser --port 9000", "ptc-course", "--no-browser --port 9000"),
        ("--no-browser notes.ipynb", "ptc-course", "--no-browser notes.ipynb"),
        ("mine notes.ipynb", "mine", "notes.ipynb"),
        ("--no-browser ~/mine", Path.home() / "mine", "--no-browser"),
    ],
)
def test_the_folder_may_stand_anywhere(typed, folder, flags):
    assert lab.folder_and_flags(typed.split()) == (Path(folder), flags.split())


@pytest.mark.skipif(os.name == "nt", reason="Windows has no root")
@pytest.mark.parametrize("user", [0, 1000])
def test_only_root_is_allowed_as_root(monkeypatch, tmp_path, user):
    monkeypatch.setattr(os, "geteuid", lambda: user, raising=False)
    flags = lab.with_defaults([], tmp_path)
    assert ("--allow-root" in flags) == (user == 0) and "--ServerApp.ip=127.0.0.1" in flags


@pytest.mark.parametrize(
    "typed",
    [
        "--ip localhost --allow-root --notebook-dir x",
        "--ServerApp.ip=localhost --ServerApp.allow_root=False --ServerApp.root_dir=x",
    ],
)
def test_no_setting_of_the_users_is_given_twice(monkeypatch, tmp_path, typed):
    monkeypatch.setattr(os, "geteuid", lambda: 0, raising=False)
    assert lab.with_defaults(typed.split(), tmp_path) == typed.split()


@pytest.mark.slow
def test_a_real_server_stays_on_loopback_and_asks_for_its_token(tmp_path):
    """Its settings name another address, as a container's do. This one is loopback as well."""
    settings = {"ServerApp": {"ip": "127.0.0.2"}}
    (tmp_path / "jupyter_server_config.json").write_text(json.dumps(settings), encoding="utf-8")
    places = ["JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR"]
    environment = {name: value for name, value in os.environ.items() if "JUPYTER" not in name}
    with subprocess.Popen(
        [sys.executable, "-m", "ptc_teach", "lab", "--no-browser", "--port", "0", "mine"],
        env=environment | dict.fromkeys(places, str(tmp_path)),
        cwd=tmp_path,
        stdin=subprocess.DEVNULL,
    ) as process:
        try:
            server = started(process, tmp_path)
            assert server["hostname"] == "127.0.0.1"
            assert Path(server["root_dir"]).samefile(tmp_path / "mine")
            page = f"http://127.0.0.1:{server['port']}/api/contents/{lab.FIRST_PAGE}"
            direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
            with direct.open(f"{page}?token={server['token']}") as answer:
                assert json.load(answer)["type"] == "notebook"
            with pytest.raises(urllib.error.HTTPError, match="403"):
                direct.open(page)
        finally:
            process.kill()
    assert not (tmp_path / lab.COURSE_FOLDER).exists()


def started(process, folder):
    """What the server says of itself, once it runs."""
    while process.poll() is None:
        for path in folder.glob("jpserver-*.json"):
            with suppress(OSError, ValueError):
                return json.loads(path.read_bytes())
        time.sleep(0.1)
    pytest.fail("JupyterLab exited")


def test_a_kernels_socket_sends_at_once_and_still_opens_as_jupyter_has_it(monkeypatch):
    from jupyter_server.services.kernels.websocket import KernelWebsocketHandler

    calls = []
    socket = SimpleNamespace(set_nodelay=calls.append)
    monkeypatch.setattr(
        KernelWebsocketHandler, "open", lambda _, kernel_id: calls.append(kernel_id)
    )
    lab._answer_at_once()
    KernelWebsocketHandler.open(socket, kernel_id="k")
    assert calls == [True, "k"]
