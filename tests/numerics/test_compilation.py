"""The cache of compiled code, seen from new processes, as after a `git pull`."""

import re
import subprocess
import sys

import pytest

from tests.support import ROOT

HEADER = "from rumacro.numerics.compilation import compiled\n"
FILES = {
    "__init__": "",
    "constants": "SHIFT = 10\n",
    "inner": HEADER + "from .constants import SHIFT\n@compiled\ndef inner(x):\n    return 2 * x + SHIFT\n",
    "middle": HEADER + "from toy import inner\n@compiled\ndef middle(x):\n    return inner.inner(x)\n",
    "outer": HEADER + "from toy.middle import middle\n@compiled\ndef outer(x):\n    return middle(x)\n",
    "unrelated": "",
}


@pytest.fixture
def package(tmp_path):
    (tmp_path / "toy").mkdir()
    for name, text in FILES.items():
        (tmp_path / "toy" / f"{name}.py").write_text(text)
    assert call(tmp_path / "toy") == (12, "compiled")
    return tmp_path / "toy"


def call(package):
    script = "from toy.outer import outer as f; print(f(1), 'cached' if f.stats.cache_hits else 'compiled')"
    # -B, because Python's own cache misses an edit of the same length within the same second.
    done = subprocess.run(
        [sys.executable, "-B", "-c", script], cwd=package.parent, capture_output=True, text=True
    )
    assert done.stderr == ""
    value, origin = done.stdout.split()
    return int(value), origin


def test_an_edit_takes_effect_in_cached_callers_in_other_files(package):
    (package / "unrelated.py").write_text("x = 1\n")
    assert call(package) == (12, "cached")
    (package / "inner.py").write_text(FILES["inner"].replace("2 * x", "3 * x"))
    assert call(package) == (13, "compiled")
    (package / "constants.py").write_text("SHIFT = 20\n")
    assert call(package) == (23, "compiled")


def test_a_damaged_cache_is_rebuilt(package):
    damages = [
        ("*.nbi", lambda data: b""),
        ("*.nbc", lambda data: data[: len(data) // 2]),
        ("*.nbc", lambda data: data[:1000] + bytes(byte ^ 1 for byte in data[1000:1100]) + data[1100:]),
    ]
    for pattern, damage in damages:
        files = list(package.rglob(pattern))
        assert len(files) == 3
        for file in files:
            file.write_bytes(damage(file.read_bytes()))
        assert call(package) == (12, "compiled")
    assert call(package) == (12, "cached")


def test_no_kernel_goes_round_it():
    sources = [file for file in (ROOT / "lib").rglob("*.py") if file.name != "compilation.py"]
    assert [file for file in sources if re.search(r"\bcache=True", file.read_text(encoding="utf-8"))] == []
