"""Against a real scheduler and real workers, started here on loopback."""

import socket

import pytest

import bench
from bench.execution import cluster
from bernoullizip import BernoulliZipError

distributed = pytest.importorskip("distributed")

# The first time it encodes, it kills the dask worker that started its process.
PLUGIN = """
import os, pathlib, signal, time
from bernoullizip import BernoulliZip

MARK = pathlib.Path(__file__).with_name("killed")

class Killer(BernoulliZip):
    name = "killer"
    def encode(self, bits):
        if not MARK.exists():
            MARK.touch()
            os.unlink(__file__)
            os.kill(os.getppid(), signal.SIGKILL)
            time.sleep(30)
        return super().encode(bits)

def unary(n, p, k): return "1" * k + "0"
"""


def test_a_sweep_survives_a_killed_worker_and_equals_a_serial_one(here):
    (here / "my.py").write_text(PLUGIN)
    sweep = {
        "codecs": ["my.py:Killer", "ans"],
        "weight_codes": "my.py:unary",
        "n": [20, 70],
        "trials": 25,
    }
    with distributed.LocalCluster(
        host="127.0.0.1", n_workers=2, threads_per_worker=1, dashboard_address="127.0.0.1:0"
    ) as local:
        remote = bench.run(**sweep, scheduler=local.scheduler_address)
    assert (here / "killed").exists()
    assert not (here / "my.py").exists()  # so its text, not its path, reached the workers
    (here / "my.py").write_text(PLUGIN)
    serial = bench.run(**sweep)
    assert set(remote.status) == {"ok"}
    assert set(remote.timing) == {"remote"}
    columns = ["codec", "source", "mean_bits", "var_bits", "exact_mean_bits"]
    assert remote[columns].equals(serial[columns])


def test_no_scheduler(monkeypatch):
    monkeypatch.setattr(cluster, "_CONNECT_S", 1)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))  # held, but not listening
        with pytest.raises(BernoulliZipError, match="no dask scheduler answers"):
            bench.run(codecs="ans", n=8, scheduler=f"tcp://127.0.0.1:{ours.getsockname()[1]}")
