import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import HealthCheck, settings

from bernoullizip import kernels
from bernoullizip.bits import as_bits
from bernoullizip.cli.main import main

settings.register_profile(
    "quick",
    max_examples=40,
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("quick")


def pytest_addoption(parser):
    group = parser.getgroup("bernoullizip", "more codecs for --benchmark-only")
    for flag in ("--codec", "--weight-code"):
        group.addoption(flag, action="append", default=[], metavar="NAME|FILE.py:NAME")


def pytest_collection_modifyitems(config, items):
    if config.getoption("--benchmark-only"):  # a list of every other test would bury the tables
        items[:] = [item for item in items if "benchmark" in item.fixturenames]


@pytest.fixture(scope="session")
def root():
    return Path(__file__).parent.parent


@pytest.fixture(scope="session")
def vectors(root):
    return json.loads((root / "tests/vectors.json").read_text())


@pytest.fixture(scope="session")
def corpus():
    if not os.environ.get("BERNOULLIZIP_CORPUS"):
        pytest.skip("BERNOULLIZIP_CORPUS does not name the folder of real data")
    return Path(os.environ["BERNOULLIZIP_CORPUS"]).resolve()


@pytest.fixture
def rng():
    return np.random.default_rng(2021)


@pytest.fixture
def draw(rng):
    return lambda n, p: as_bits(rng.random(n) < p)


@pytest.fixture(params=kernels.INSTRUCTION_SETS)
def path(request):
    """Runs the test on each instruction set that this processor has."""
    try:
        if kernels.cap_instruction_set(request.param) != request.param:
            pytest.skip(f"no {request.param} kernels here")
        yield request.param
    finally:
        kernels.cap_instruction_set()


@pytest.fixture
def python(tmp_path):
    """Runs Python in a process of its own, in the test's folder."""

    def run(*arguments, env=None, **options):
        command = [sys.executable, *map(str, arguments)]
        options = {"capture_output": True, "cwd": tmp_path, "timeout": 300} | options
        done = subprocess.run(command, env=os.environ | (env or {}), **options)
        assert b"Traceback" not in (done.stderr or b""), done.stderr.decode()
        return done

    return run


@pytest.fixture
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def run(here, capsys):
    """Runs the `bernoullizip` command in this process, and gives what it printed."""

    def call(*arguments, status=0):
        found = main(list(map(str, arguments)))
        printed = capsys.readouterr()
        assert found == status, printed.err
        return printed

    return call


@pytest.fixture
def info(run):
    return lambda name: json.loads(run("info", "--json", name).out)
