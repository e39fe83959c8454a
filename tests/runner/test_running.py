import errno
import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from rumacro.cli import main
from rumacro.report.scoreboard import MARK
from rumacro.runner import publishing
from tests.support import COMMAND, snapshot


@pytest.fixture
def previous(project):
    folder = project / "results" / "styrin2024"
    folder.mkdir(parents=True)
    (folder / "run.json").write_text('{"format": 1, "replication": true, "summary": "Old."}')
    (folder / "scorecard.csv").write_text("verdict,cause\nmatch,\n")
    (folder / "exhibits.csv").write_text("file\ntable_old.csv\n")
    (folder / "table_old.csv").write_text("old")
    return folder


def test_a_run_replaces_results_whole_in_this_python_and_repeats_exactly(
    project, previous, monkeypatch, capsys
):
    hostile = project / "jupyter" / "kernels" / "python3"
    hostile.mkdir(parents=True)
    (hostile / "kernel.json").write_text(
        json.dumps({"argv": ["false"], "display_name": "", "language": "python"})
    )
    monkeypatch.setenv("JUPYTER_PATH", str(project / "jupyter"))
    (project / "README.md").write_text("Mine.\n<!-- scoreboard -->\n<!-- /scoreboard -->\n")
    (project / "docs").mkdir()
    (project / "docs" / "findings.md").write_text(MARK)

    assert main(["run", "styrin2024"]) == 0
    assert "1 match, 1 differ" in capsys.readouterr().out
    assert (previous / "table_1.csv").read_text() == f"{sys.executable} 1.0"
    assert not (previous / "table_old.csv").exists()
    assert "(../notebooks/styrin2024.ipynb)" in (project / "results" / "README.md").read_text()
    assert "| It holds. | not judged |" in (project / "README.md").read_text()
    assert "It holds." in (project / "docs" / "findings.md").read_text()
    first = snapshot(project)
    assert b'"execution_count": 3' in first[Path("notebooks/styrin2024.ipynb")]
    assert main(["run", "styrin2024"]) == 0
    assert snapshot(project) == first


def test_a_findings_page_of_the_users_own_is_kept(project):
    (project / "docs").mkdir()
    (project / "docs" / "findings.md").write_text("Mine.")
    assert main(["run", "styrin2024"]) == 0
    assert (project / "docs" / "findings.md").read_text() == "Mine."


@pytest.mark.parametrize(
    ("body", "cause"), [("1 / 0", "ZeroDivisionError: division by zero"), ("os._exit(1)", "the kernel died")]
)
def test_a_failure_is_located_and_the_other_papers_run(
    project, previous, write_notebook, capsys, body, cause
):
    write_notebook("styrin2024", body)
    before = snapshot(previous)
    assert main(["run", "styrin2024", "polbin2014", "--out", "results"]) == 1
    errors = capsys.readouterr().err
    assert f"styrin2024.ipynb, section “Estimation”: {cause}" in errors
    assert "Traceback" not in errors
    assert snapshot(previous) == before
    assert (project / "results" / "polbin2014" / "run.json").exists()


def test_short_papers_run_side_by_side_and_share_the_workers(project, write_notebook):
    meet = """import time
pathlib.Path("{}").write_text(os.environ["RUMACRO_JOBS"])
assert any(pathlib.Path("{}").exists() or time.sleep(0.1) for _ in range(600))"""
    write_notebook("styrin2024", meet.format("a", "b"))
    write_notebook("polbin2014", meet.format("b", "a"))
    assert main(["run", "styrin2024", "polbin2014", "--jobs", "3"]) == 0
    assert [(project / name).read_text() for name in "ab"] == ["2", "2"]
    assert (project / "results" / "README.md").read_text().count(".ipynb)") >= 2


def test_the_long_paper_takes_over_the_cores_of_short_ones_that_end_or_fail(project, write_notebook):
    wait = "import time; assert any(pathlib.Path('{}').exists() or time.sleep(0.1) for _ in range(600))"
    note = "from rumacro.numerics.parallel import worker_count as n; pathlib.Path('{}').write_text(str(n()))"
    write_notebook("polbin2014", f"{wait.format('early')}\n1 / 0")
    write_notebook("styrin2024", note.format("short"))
    steps = [note.format("early"), wait.format("results/styrin2024/run.json"), note.format("late")]
    write_notebook("ponomareva2012", "\n".join(steps))
    assert main(["run", "styrin2024", "polbin2014", "ponomareva2012", "--jobs", "2"]) == 1
    assert [(project / name).read_text() for name in ("short", "early", "late")] == ["1", "1", "2"]


@pytest.mark.parametrize(
    ("sent", "jobs"), [(signal.SIGINT, "2"), (signal.SIGTERM, "1"), (signal.SIGKILL, "2")]
)
def test_a_signal_leaves_the_previous_results(project, previous, write_notebook, sent, jobs):
    write_notebook("styrin2024", "pathlib.Path('started').touch(); import time; time.sleep(60)")
    write_notebook("polbin2014", "import time; time.sleep(60)")
    before = snapshot(previous)
    process = subprocess.Popen(
        [*COMMAND, "run", "styrin2024", "polbin2014", "--jobs", jobs],
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    )
    while not (project / "started").exists() and process.poll() is None:
        time.sleep(0.05)
    process.send_signal(sent)
    errors = process.communicate(timeout=50)[1]
    assert process.returncode == (-sent if sent == signal.SIGKILL else 130)
    assert "Traceback" not in errors
    assert snapshot(previous) == before
    with publishing.staging(project / "results"):
        pass
    assert os.listdir(project / "results") == ["styrin2024"]  # noqa: PTH208


def test_a_full_disk_leaves_everything_as_it_was(project, previous, monkeypatch, capsys):
    def full(file, text, **options):
        file.write_bytes(text[:10].encode())
        raise OSError(errno.ENOSPC, "No space left on device")

    before = snapshot(project)
    monkeypatch.setattr(Path, "write_text", full)
    assert main(["run", "styrin2024"]) == 1
    assert "No space left on device" in capsys.readouterr().err
    assert snapshot(project) == before


def test_without_an_atomic_swap_a_half_done_one_is_undone(tmp_path, monkeypatch):
    monkeypatch.setattr(publishing, "_exchange", lambda first, second: False)
    (tmp_path / ".rumacro-previous-paper").mkdir()
    (tmp_path / ".rumacro-previous-paper" / "old").touch()
    with publishing.staging(tmp_path) as stage:
        assert (tmp_path / "paper" / "old").exists()
        (stage / "paper").mkdir()
        (stage / "paper" / "new").touch()
        publishing.replace_folder(stage / "paper", tmp_path / "paper")
    assert list(snapshot(tmp_path)) == [Path("paper/new")]
