"""Run ``ptc-teach`` in this process: quicker than a new one, and parts of it can be replaced."""

import io
import sys
import warnings
from contextlib import redirect_stderr, redirect_stdout
from typing import NamedTuple
from unittest import mock

import pytest

from ptc_teach import cli


class Done(NamedTuple):
    code: int
    out: str
    errors: str


def command(*arguments):
    with (
        mock.patch.object(sys, "argv", ["ptc-teach", *map(str, arguments)]),
        mock.patch.object(sys, "excepthook", sys.excepthook),  # Typer sets its own
        warnings.catch_warnings(),
        redirect_stdout(io.StringIO()) as out,
        redirect_stderr(io.StringIO()) as errors,
        pytest.raises(SystemExit) as end,
    ):
        cli.main()
    return Done(end.value.code, out.getvalue(), errors.getvalue())


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def link(path, target):
    try:
        path.symlink_to(target)
    except OSError:
        pytest.skip("this account may not make symbolic links")
