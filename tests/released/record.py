"""Records a release, so that the tests need no git history. The files that it writes never change.

    git worktree add build/release COMMIT
    PYTHONPATH=build/release/lib .venv/bin/python -m tests.released.record COMMIT

COMMIT.json holds the interface. COMMIT.zip holds its `results/`, and what `rumacro init` and
`rumacro template` wrote. Each picture is replaced by one pixel.
"""

import base64
import io
import json
import pkgutil
import re
import sys
import tempfile
import zipfile
from pathlib import Path

from PIL import Image

import rumacro
from rumacro import paths
from rumacro.cli import main
from tests.released import interface


def record(stem):
    packages = [one.name for one in pkgutil.walk_packages(rumacro.__path__, "rumacro.") if one.ispkg]
    names = [
        name for module in ("rumacro", "rumacro.cli", *packages) for name in interface.public_names(module)
    ]
    offered = {
        "names": {name: interface.parameters(interface.resolve(name)) for name in names},
        "commands": list(interface.commands()),
        "targets": interface.make_targets(paths.CHECKOUT / "Makefile"),
    }
    stem.with_suffix(".json").write_text(json.dumps(offered, indent=1) + "\n")
    with (
        tempfile.TemporaryDirectory() as scratch,
        zipfile.ZipFile(stem.with_suffix(".zip"), "w", zipfile.ZIP_BZIP2) as archive,
    ):
        folders = [Path(scratch, "init"), Path(scratch, "template")]
        for folder in folders:
            main([folder.name, str(folder)])
        for folder in (*folders, paths.CHECKOUT / "results"):
            for file in sorted(filter(Path.is_file, folder.rglob("*"))):
                archive.writestr(file.relative_to(folder.parent).as_posix(), _without_pictures(file))


def _without_pictures(file):
    Image.new("1", (1, 1)).save(pixel := io.BytesIO(), "png")
    if file.suffix == ".png":
        return pixel.getvalue()
    return re.sub(rb'(?<="image/png": ")[^"]+', base64.b64encode(pixel.getvalue()), file.read_bytes())


if __name__ == "__main__":
    record(Path(__file__).with_name(sys.argv[1]))
