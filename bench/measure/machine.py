"""What a run was measured on."""

import os
import platform
import re
from contextlib import suppress
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any

import bernoullizip
from bernoullizip import kernels

_LIBRARIES = ("numpy", "bitarray", "gmpy2", "constriction", "zstandard", "brotli", "pyroaring")


@cache
def processor() -> str:
    with suppress(OSError):
        if name := re.search(r"model name\s*:\s*(.+)", Path("/proc/cpuinfo").read_text()):
            return name[1].strip()
    return platform.processor() or platform.machine()


def describe_machine() -> dict[str, Any]:
    versions = {"python": platform.python_version(), "bernoullizip": bernoullizip.__version__}
    for library in _LIBRARIES:
        with suppress(PackageNotFoundError):
            versions[library] = version(library)
    return {
        "cpu": processor(),
        "cores": os.cpu_count(),
        "system": f"{platform.system()} {platform.machine()}",
        "instruction_set": kernels.instruction_set,
        "versions": versions,
    }
