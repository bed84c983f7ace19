"""All files or none, with their links and modes, and never over an input."""

import errno
import os
import stat
from pathlib import Path

import pytest

from ptc_teach.common.atomic import remember_input, write_files
from ptc_teach.common.errors import InputError

posix = pytest.mark.skipif(os.name != "posix", reason="links and modes as POSIX has them")


def contents(folder):
    return {
        path.relative_to(folder).as_posix(): path.is_file() and path.read_bytes()
        for path in folder.rglob("*")
    }


def fail_at(monkeypatch, name, call, error, afterwards=False):
    """Make one call of an ``os`` function fail, before its work or just after it."""
    genuine, calls = getattr(os, name), []

    def failing(*arguments, **options):
        calls.append(arguments)
        if len(calls) != call or afterwards:
            genuine(*arguments, **options)
        if len(calls) == call:
            raise error

    monkeypatch.setattr(os, name, failing)


LOCKED = PermissionError(errno.EACCES, "The file is open in another program")
MOMENTS = [("replace", k) for k in range(1, 4)] + [("fsync", k) for k in range(1, 9)]


@pytest.mark.parametrize(("name", "call"), MOMENTS)
@pytest.mark.parametrize(
    ("error", "afterwards"),
    [(LOCKED, False), (KeyboardInterrupt(), False), (KeyboardInterrupt(), True)],
)
def test_a_failure_at_any_moment_leaves_everything_as_it_was(
    tmp_path, monkeypatch, name, call, error, afterwards
):
    for old in ("a", "linked", "c"):
        (tmp_path / old).write_text(f"the old {old}", encoding="utf-8")
    os.link(tmp_path / "linked", tmp_path / "twin")
    before, time = contents(tmp_path), (tmp_path / "a").stat().st_mtime_ns
    fail_at(monkeypatch, name, call, error, afterwards)
    with pytest.raises(InputError if error is LOCKED else KeyboardInterrupt):
        write_files({tmp_path / new: b"new" for new in ("a", "new/deep/b", "linked", "c")})
    assert contents(tmp_path) == before
    assert (tmp_path / "a").stat().st_mtime_ns == time


def test_a_file_that_cannot_be_put_back_is_kept_and_named(tmp_path, monkeypatch):
    first, second = tmp_path / "a", tmp_path / "b"
    first.write_bytes(b"old")
    fail_at(monkeypatch, "replace", 2, LOCKED)
    fail_at(monkeypatch, "fsync", 4, LOCKED)
    with pytest.raises(InputError, match="could not be put back") as caught:
        write_files({first: b"new", second: b"new"})
    (kept,) = tmp_path.glob("*.old")
    assert kept.read_bytes() == b"old" and str(kept) in str(caught.value)


@posix
@pytest.mark.parametrize("mode", [0o600, 0o664, 0o755])
def test_links_and_modes_survive(tmp_path, mode):
    (tmp_path / "shared").mkdir()
    target, linked = tmp_path / "shared" / "plan", tmp_path / "linked"
    for path in (target, linked):
        path.write_bytes(b"old and longer")
        path.chmod(mode)
    os.link(linked, tmp_path / "twin")
    (tmp_path / "link").symlink_to("shared/plan")
    (tmp_path / "dangling").symlink_to("shared/new")
    write_files({tmp_path / name: b"new" for name in ("link", "linked", "dangling")})
    names = ["link", "linked", "twin", "dangling", "shared/plan", "shared/new"]
    assert contents(tmp_path) == dict.fromkeys(names, b"new") | {"shared": False}
    assert (tmp_path / "link").is_symlink() and (tmp_path / "dangling").is_symlink()
    assert {stat.S_IMODE(path.stat().st_mode) for path in (target, linked)} == {mode}


@pytest.mark.skipif(not hasattr(os, "geteuid") or os.geteuid(), reason="only root gives files away")
def test_the_owner_survives(tmp_path):
    (path := tmp_path / "plan").write_bytes(b"old")
    os.chown(path, 1234, 5678)
    write_files({path: b"new"})
    assert (path.stat().st_uid, path.stat().st_gid, path.read_bytes()) == (1234, 5678, b"new")


def test_a_read_only_file_is_refused(tmp_path):
    (path := tmp_path / "plan").write_bytes(b"old")
    path.chmod(0o444)
    with pytest.raises(InputError, match="read-only"):
        write_files({tmp_path / "other": b"new", path: b"new"})
    assert contents(tmp_path) == {"plan": b"old"}


@posix
@pytest.mark.parametrize("name", ["loop", "pipe", "file/x", "x" * 300, "a\0b", "new/" + "x" * 300])
def test_a_path_that_can_be_no_file_is_refused_in_words(tmp_path, name):
    (tmp_path / "loop").symlink_to("loop")
    os.mkfifo(tmp_path / "pipe")
    (tmp_path / "file").write_bytes(b"old")
    with pytest.raises(InputError):
        write_files({tmp_path / name: b"new"})
    assert {path.name for path in tmp_path.iterdir()} == {"loop", "pipe", "file"}


def test_two_names_of_one_file_are_refused(tmp_path):
    (tmp_path / "a").write_bytes(b"old")
    os.link(tmp_path / "a", tmp_path / "b")
    with pytest.raises(InputError, match="are one file"):
        write_files({tmp_path / "a": b"1", tmp_path / "b": b"2"})


def test_the_home_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for variable in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(variable, str(tmp_path / "home"))
    write_files({Path("~/a"): b"1", Path("~b"): b"2"})
    assert contents(tmp_path) == {"home": False, "home/a": b"1", "~b": b"2"}


@posix
def test_a_loaded_file_is_safe_under_every_name(tmp_path):
    (source := tmp_path / "mine").write_bytes(b"typed by hand")
    remember_input(source)
    (tmp_path / "soft").symlink_to(source)
    os.link(source, tmp_path / "hard")
    for name in ("mine", "soft", "hard", "nowhere/../mine"):
        with pytest.raises(InputError, match="is an input"):
            write_files({tmp_path / name: b""})
    source.rename(tmp_path / "renamed")
    with pytest.raises(InputError, match="is an input"):
        write_files({tmp_path / "renamed": b""})
    source.write_bytes(b"as a spreadsheet saves it: a new file of that name")
    with pytest.raises(InputError, match="is an input"):
        write_files({source: b""})


def test_an_output_that_was_loaded_is_replaced_until_somebody_edits_it(tmp_path):
    path = tmp_path / "region"
    for data in (b"one", b"two"):
        write_files({path: data})
        remember_input(path)
    with pytest.raises(InputError, match="is an input"):
        write_files({path: b"new"}, inputs=[path])
    path.write_bytes(b"owt")
    with pytest.raises(InputError, match="is an input"):
        write_files({path: b"new"})
