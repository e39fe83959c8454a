"""`rumacro init`, and telling its untouched copies from the user's own data, before and after an upgrade."""

import shutil

import pytest

from rumacro import paths
from rumacro.cli import main
from rumacro.runner.plan import make_plan
from rumacro.runner.project import find_project
from tests.support import snapshot


@pytest.fixture
def copy(tmp_path, monkeypatch):
    assert main(["init", str(tmp_path / "copy")]) == 0
    monkeypatch.chdir(tmp_path / "copy" / "notebooks")
    return tmp_path / "copy"


@pytest.fixture
def upgrade(tmp_path, monkeypatch):
    """A later release, which revises one file, drops another and adds a third."""

    def release(name):
        data = shutil.copytree(
            paths.DATA, tmp_path / name, ignore=shutil.ignore_patterns("published", "world_*")
        )
        with (data / "quarterly.csv").open("a") as file:
            file.write("\n")
        (data / f"{name}.csv").write_text("period,new\n")
        monkeypatch.setattr(paths, "DATA", data)

    return release


def test_init_copies_and_overwrites_nothing(copy):
    assert (find_project().root, find_project().edited_data) == (copy, None)
    (copy / "data" / "monthly.csv").write_text("mine")
    (copy / "notebooks" / "styrin2024.ipynb").unlink()
    marker = (copy / ".rumacro").read_bytes()
    assert main(["init", str(copy)]) == 0
    assert (copy / "data" / "monthly.csv").read_text() == "mine"
    assert (copy / "notebooks" / "styrin2024.ipynb").exists()
    assert (copy / ".rumacro").read_bytes() == marker
    assert find_project().edited_data == copy / "data"


def test_an_untouched_copy_is_ours_after_any_number_of_upgrades(copy, upgrade, capsys):
    before = snapshot(copy / "data")
    upgrade("second")
    assert main(["init", str(copy)]) == 0
    assert "quarterly.csv, which is an untouched copy from an earlier release" in capsys.readouterr().out
    upgrade("third")
    plan = make_plan(find_project(), ["polbin2014"])
    assert plan.jobs[0].overrides == {}
    assert "earlier release: quarterly.csv, world_gdp.csv." in capsys.readouterr().err
    assert before.items() <= snapshot(copy / "data").items()


def test_notes_and_line_endings_make_no_data_the_users_own(copy):
    monthly = copy / "data" / "monthly.csv"
    monthly.write_bytes(monthly.read_bytes().replace(b"\n", b"\r\n"))
    for name in ("README.md", "notes.docx", "~$monthly.csv", "Thumbs.db", ".DS_Store"):
        (copy / "data" / name).write_text("mine")
    assert find_project().edited_data is None


def test_only_the_users_own_files_replace_ours(copy, upgrade):
    upgrade("second")
    world = copy / "data" / "world_gdp.csv"
    world.write_text("".join(world.read_text().splitlines(keepends=True)[:-1]))
    plan = make_plan(find_project(), ["polbin2014"])
    used = snapshot(copy / plan.jobs[0].overrides["data_dir"])
    assert {file.name: content for file, content in used.items()} == {"world_gdp.csv": world.read_bytes()}
    assert plan.out == copy / "build" / "custom"


def test_a_refusal_names_the_folder_that_the_user_edits(copy, capsys):
    (copy / "data" / "download.csv").write_text("period,something\n2020-01,1\n2020-02,2\n")
    assert main(["run", "polbin2014"]) == 2
    said = capsys.readouterr().err
    assert str(copy / "data") in said
    assert str(copy / "build") not in said
