"""The manual's examples run, and its links lead somewhere."""

import doctest
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


def pages_with(language):
    return pytest.mark.parametrize(
        "page", [p for p in PAGES if blocks(p, language)], ids=lambda p: p.name
    )


@pages_with("python")
def test_python(page, here, python):
    if "import zarr" in page.read_text():
        pytest.importorskip("zarr")
        pytest.importorskip("dask.array")
    (here / "page.py").write_text("\n".join(blocks(page, "python")))
    assert python("page.py").returncode == 0


@pages_with("pycon")
def test_sessions(page):
    text = "\n".join(blocks(page, "pycon"))
    outcome = doctest.DocTestRunner().run(
        doctest.DocTestParser().get_doctest(text, {}, page.name, None, 0)
    )
    assert outcome.attempted > outcome.failed == 0


@pages_with("console")
def test_commands(page, here):
    shutil.copytree(ROOT / "examples", here / "examples")
    script = "\n".join(re.findall(r"^\$ (.*)", "".join(blocks(page, "console")), re.MULTILINE))
    path = os.pathsep.join((str(Path(sys.executable).parent), os.environ["PATH"]))
    done = subprocess.run(
        ["bash", "-eo", "pipefail", "-c", script],
        env=os.environ | {"PATH": path},
        capture_output=True,
    )
    assert done.returncode == 0, done.stderr.decode()


def test_the_tutorials_code_is_the_example_file():
    code = blocks(ROOT / "docs/variants.md", "python")[0]
    assert code in (ROOT / "examples/my_code.py").read_text()
    assert code in (ROOT / "README.md").read_text()


def test_links():
    if not (ROOT / "reports").exists():
        pytest.skip("the reports are not part of an sdist")
    pages = [*PAGES, *(ROOT / "reports").rglob("*.md")]
    links = [
        (page, link)
        for page in pages
        for link in re.findall(r"\]\(([\w./-]+)[#)]", page.read_text())
    ]
    assert len(links) > 20
    assert [(page.name, link) for page, link in links if not (page.parent / link).exists()] == []
