"""Executes one notebook with papermill, in this Python, and removes what would differ between runs."""

import logging
import os
import sys
import tempfile
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import nbformat
import papermill
from jupyter_client.kernelspec import KernelSpec
from jupyter_client.manager import AsyncKernelManager
from papermill.exceptions import PapermillExecutionError

from rumacro.errors import RumacroError
from rumacro.report.folder import EXHIBITS_ONLY_VARIABLE
from rumacro.runner import cells, kernel, memory

Progress = Callable[[int, int, str], None]

_KERNELSPEC = {"name": "python3", "display_name": "Python 3", "language": "python"}
_OUR_ERRORS = {"RumacroError", "ParameterError", "DataError", "ModelError"}


class NotebookError(RumacroError):
    """A cell failed; the message names the notebook, the section and the cause."""


def execute(
    source: Path,
    parameters: Mapping[str, Any],
    environment: Mapping[str, str],
    progress: Progress,
    exhibits_only: bool = False,
    warned: Sequence[str] = (),
    watch: memory.Watch | None = None,
) -> str:
    """The executed notebook as JSON text. `progress` gets the cell's index, their count and its section.

    The warnings in `warned` are not shown again. Another thread can end the run through `watch`.
    """
    notebook = nbformat.read(source, as_version=4)
    if exhibits_only:
        notebook.cells = [cell for cell in notebook.cells if not cells.is_extra(cell)]
    section, watch = "the opening", watch or memory.Watch()

    def on_cell_start(cell: Any, cell_index: int) -> None:
        nonlocal section
        if watch.is_stopped:  # before there was a kernel to kill
            raise KeyboardInterrupt
        watch.progress = cell_index
        if cell.cell_type == "markdown":
            headings = [line[3:] for line in cell.source.splitlines() if line.startswith("## ")]
            section = headings[-1] if headings else section
        progress(cell_index, len(notebook.cells) + bool(parameters), section)

    # papermill logs a failure as well as raising it, and we report it once.
    logging.getLogger("papermill").setLevel(logging.CRITICAL)
    with tempfile.TemporaryDirectory() as scratch, watch.running():
        # An empty IPython folder keeps the user's start-up files out of the results.
        variables = {**os.environ, **environment, "IPYTHONDIR": scratch}
        variables[EXHIBITS_ONLY_VARIABLE] = "1" if exhibits_only else ""
        Path(scratch, kernel.WARNED_FILE).write_bytes(
            kernel.SEPARATOR.join(warned).encode(errors="surrogatepass")
        )
        try:
            executed = papermill.execute_notebook(
                notebook,
                None,
                parameters=dict(parameters),
                kernel_name="python3",
                language="python",
                progress_bar=False,
                start_timeout=300,
                kernel_manager_class=_kernel_manager(variables, watch),
                shutdown_kernel="immediate",
                on_cell_start=on_cell_start,
            )
        except (PapermillExecutionError, RuntimeError) as error:  # the second, if the kernel dies
            raise NotebookError(f"{source.name}, section “{section}”: {_cause(error, watch)}") from None
    # papermill swallows Ctrl-C and returns the part that ran.
    if any(cell.metadata.papermill["status"] != "completed" for cell in executed.cells):
        raise KeyboardInterrupt
    return str(nbformat.writes(_cleaned(executed))) + "\n"


def _cause(error: Exception, watch: memory.Watch) -> str:
    if watch.reached:
        return f"stopped, as it was stuck at the memory limit of {watch.reached}. {memory.ADVICE}"
    if not isinstance(error, PapermillExecutionError):
        cause, ran_out = "the kernel died; the machine may have run out of memory.", True
    elif error.ename in _OUR_ERRORS:
        return str(error.evalue)
    elif error.ename == "TerminatedWorkerError":
        cause, ran_out = "a worker died; the machine may have run out of memory.", True
    else:
        cause, ran_out = f"{error.ename}: {error.evalue}".strip(), error.ename.endswith("MemoryError")
    return "\n  ".join(filter(None, [cause, memory.suspicion(ran_out)]))


def _kernel_manager(variables: dict[str, str], watch: memory.Watch) -> type[AsyncKernelManager]:
    class ThisPython(AsyncKernelManager):
        """Ignores the registered kernels, whose `python3` may be any environment."""

        @property
        def kernel_spec(self) -> KernelSpec:
            launch = [sys.executable, "-P", "-m", "ipykernel_launcher", "-f", "{connection_file}"]
            return KernelSpec(
                argv=[*launch, "--log-level=ERROR", f"--ext={kernel.__name__}"], language="python"
            )

        async def start_kernel(self, **options: Any) -> None:  # type: ignore[override]
            await super().start_kernel(**options | {"env": variables})
            watch.kernel = getattr(self.provisioner, "pid", None)

    return ThisPython


def _cleaned(notebook: Any) -> Any:
    """Without timings, paths, widget state or random cell ids."""
    notebook.metadata = {"kernelspec": _KERNELSPEC, "language_info": {"name": "python"}}
    for cell in notebook.cells:
        tags = cell.metadata.get("tags")
        cell.metadata = {"tags": tags} if tags else {}
        if tags == ["injected-parameters"]:
            cell.id = "injected-parameters"
    return notebook
