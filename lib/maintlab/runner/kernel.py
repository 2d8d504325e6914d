"""Run a notebook with papermill, in a kernel that is kept warm from one notebook to the next."""

import logging
import os
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from maintlab import bundle
from maintlab.runner.html import Code, notebook_page


@dataclass(frozen=True)
class Job:
    """A bundled notebook, with all that it needs: a worker may share no disk with its sender."""

    notebook: str
    parameters: Mapping[str, Any] = field(default_factory=dict)
    files: Mapping[str, bytes] = field(default_factory=dict)
    time_limit: float = 900
    code: Code = "shown"
    contents: bool = False
    home: str = "index.html"
    version: str = ""


@dataclass(frozen=True)
class Outcome:
    """The executed notebook, its page, the files it wrote, its result, and why it failed."""

    error: str = ""
    notebook: bytes = b""
    html: bytes = b""
    title: str = ""
    files: dict[str, bytes] = field(default_factory=dict)
    result: dict[str, Any] = field(default_factory=dict)

    def pages(self, stem: str) -> dict[str, bytes]:
        """The notebook and its page by file name, if the run got that far."""
        return {f"{stem}.ipynb": self.notebook, f"{stem}.html": self.html} if self.html else {}


class Kernel:
    """An IPython kernel on the interpreter that runs maintlab, whatever kernels are registered."""

    def __init__(self) -> None:
        from jupyter_client.kernelspec import KernelSpec
        from jupyter_client.manager import AsyncKernelManager
        from jupyter_core.utils import run_sync

        self.home = tempfile.TemporaryDirectory(prefix="maintlab-", ignore_cleanup_errors=True)
        home, log = Path(self.home.name), logging.Logger("maintlab.kernel", logging.CRITICAL + 1)
        self.manager = AsyncKernelManager(connection_file=str(home / "kernel.json"), log=log)
        if os.name == "posix" and len(str(home)) < 90:  # local sockets cannot race for a port
            self.manager.transport, self.manager.ip = "ipc", str(home / "ipc")
        command = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
        self.manager._kernel_spec = KernelSpec(argv=command, language="python")
        settings = {"IPYTHONDIR": str(home), "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
        run_sync(self.manager.start_kernel)(
            cwd=home,
            env={**os.environ, **settings},
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            extra_arguments=["--HistoryManager.enabled=False"],
        )
        self.client = self.manager.client()
        self.client.allow_stdin = False
        self.client.start_channels()
        self.timed_out = False
        try:
            run_sync(self.client.wait_for_ready)(timeout=60)
        except BaseException:
            self.close()
            raise

    def kill(self) -> None:
        """Stop the kernel's process at once. Safe from any thread."""
        process: Any = getattr(self.manager.provisioner, "process", None)
        if process is not None and process.poll() is None:
            with suppress(OSError):
                os.kill(process.pid, getattr(signal, "SIGKILL", signal.SIGTERM))

    def close(self) -> None:
        """Stop the kernel and remove its files."""
        from jupyter_core.utils import run_sync

        self.client.stop_channels()
        run_sync(self.manager.shutdown_kernel)(now=True)
        self.home.cleanup()

    def execute(self, notebook: Any, folder: str, time_limit: float) -> Any:
        """`notebook`, executed in `folder` from an empty namespace, up to its first error."""
        from jupyter_core.utils import run_sync
        from papermill.clientwrap import PapermillNotebookClient
        from papermill.engines import NotebookExecutionManager

        def stop() -> None:
            self.timed_out = True
            self.kill()

        reset = f"__import__('os').chdir({folder!r}); get_ipython().reset()"
        run_sync(self.client.execute_interactive)(
            reset, silent=True, timeout=60, output_hook=lambda _: None
        )
        manager = NotebookExecutionManager(notebook, progress_bar=False, autosave_cell_every=0)
        runner = PapermillNotebookClient(
            manager,
            km=self.manager,
            log=self.manager.log,
            store_widget_state=False,
            record_timing=False,
        )
        runner.kc = self.client
        alarm = threading.Timer(time_limit, stop)
        alarm.daemon = True
        alarm.start()
        try:
            manager.notebook_start()
            runner.execute()
            manager.notebook_complete()
        finally:
            alarm.cancel()
        return manager.nb


_kernels: dict[int, Kernel] = {}  # one for each thread that runs jobs


def stop_kernels() -> None:
    """Kill this process's kernels and remove their files."""
    for kernel in list(_kernels.values()):
        kernel.kill()
        kernel.home.cleanup()


def _kernel() -> Kernel:
    if (thread := threading.get_ident()) not in _kernels:
        try:
            _kernels[thread] = Kernel()
        except RuntimeError:  # on TCP, two kernels can pick the same port
            _kernels[thread] = Kernel()
    return _kernels[thread]


def _prepared(job: Job) -> Any:
    from papermill.iorw import load_notebook_node
    from papermill.parameterize import parameterize_notebook

    notebook = load_notebook_node(str(bundle.NOTEBOOKS / job.notebook))
    return parameterize_notebook(notebook, dict(job.parameters)) if job.parameters else notebook


def _findings(notebook: Any) -> tuple[str, dict[str, Any]]:
    """Why an executed notebook stopped, if it did; and the result that it displayed."""
    result: dict[str, Any] = {}
    for cell in notebook.cells:
        for output in cell.get("outputs", []):
            result = output.get("metadata", {}).get("maintlab", result)
            if output.output_type == "error":
                if output.ename in ("InputError", "AssertionError") and output.evalue:
                    return output.evalue, result
                return f"{output.ename} in cell {cell.execution_count}: {output.evalue}", result
    return "", result


def run_job(job: Job) -> Outcome:
    """Run one notebook in a scratch folder. Its failure is reported in the outcome."""
    import nbformat

    from maintlab._version import __version__

    if job.version not in ("", __version__):
        return Outcome(
            f"the worker has maintlab {__version__}, not {job.version}; install the same"
        )
    kernel = _kernel()
    with tempfile.TemporaryDirectory(dir=kernel.home.name, ignore_cleanup_errors=True) as scratch:
        for name, content in job.files.items():
            Path(scratch, name).parent.mkdir(parents=True, exist_ok=True)
            Path(scratch, name).write_bytes(content)
        try:
            notebook = kernel.execute(_prepared(job), scratch, job.time_limit)
        except (RuntimeError, TimeoutError):  # nbclient's DeadKernelError is a RuntimeError
            _kernels.pop(threading.get_ident()).close()
            late = f"stopped at the time limit of {job.time_limit:g} s; raise --timeout"
            return Outcome(late if kernel.timed_out else "the kernel died, perhaps out of memory")
        if kernel.timed_out:  # the alarm rang just as the last cell ended
            _kernels.pop(threading.get_ident()).close()
        paths = {
            p.relative_to(scratch).as_posix(): p for p in Path(scratch).rglob("*") if p.is_file()
        }
        files = {name: path.read_bytes() for name, path in paths.items() if name not in job.files}
    error, result = _findings(notebook)
    title, html = notebook_page(notebook, job.code, job.contents, job.home)
    return Outcome(error, nbformat.writes(notebook).encode(), html.encode(), title, files, result)
