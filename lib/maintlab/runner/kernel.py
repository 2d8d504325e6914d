"""Kernels: one kept warm for each thread that runs jobs, or a fresh one for a single notebook.

Only workers import this module, which is slow to load.
"""

import logging
import os
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from queue import Empty
from typing import Any

import psutil  # type: ignore[import-untyped, unused-ignore]
from jupyter_client.kernelspec import NATIVE_KERNEL_NAME, KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from jupyter_core.utils import ensure_event_loop, run_sync
from nbformat.v4 import new_output
from papermill.clientwrap import PapermillNotebookClient
from papermill.engines import NotebookExecutionManager

_SOCKET_FOLDER = 90  # bytes: a socket's whole path may have 104 on macOS, and 108 on Linux


class KernelStopped(Exception):
    """The kernel died, or was killed at the time limit."""


def _show_error(cell: Any, execute_reply: Any, **_: object) -> None:
    """Give a failed cell an error output. It has none if a library drew or hid the traceback."""
    reply = execute_reply["content"]
    if reply["status"] != "ok" and all(own.output_type != "error" for own in cell.outputs):
        name, value = reply.get("ename", reply["status"]), reply.get("evalue", "")
        error = new_output("error", ename=name, evalue=value, traceback=[f"{name}: {value}"])
        cell.outputs.append(error)


class Kernel:
    """An IPython kernel on the interpreter that runs maintlab, whatever kernels are registered."""

    def __init__(self) -> None:
        ensure_event_loop(prefer_selector_loop=True)  # zmq cannot use Windows' default loop
        self.home = tempfile.TemporaryDirectory(prefix="maintlab-", ignore_cleanup_errors=True)
        home = Path(self.home.name)
        self.manager = AsyncKernelManager(
            kernel_name=NATIVE_KERNEL_NAME,
            # With no folder to search, Jupyter falls back on this interpreter's own ipykernel.
            kernel_spec_manager=KernelSpecManager(kernel_dirs=[]),
            connection_file=str(home / "kernel.json"),
            log=logging.Logger("maintlab.kernel", logging.CRITICAL + 1),
        )
        if os.name == "posix" and len(os.fsencode(home)) < _SOCKET_FOLDER:
            # Local sockets cannot race for a port.
            self.manager.transport, self.manager.ip = "ipc", str(home / "ipc")
        settings = {"IPYTHONDIR": str(home), "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
        run_sync(self.manager.start_kernel)(
            cwd=home,
            env={**os.environ, **settings},
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            extra_arguments=["--HistoryManager.enabled=False"],
            # On Windows, this keeps the console's Ctrl-C from passing for a fault of the notebook.
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        self._process: Any = self.manager.provisioner.process  # type: ignore[union-attr]
        self.client = self.manager.client()
        self.client.allow_stdin = False
        if self.manager.transport == "ipc":  # or zmq would try the sockets only every 100 ms
            self.client.context.reconnect_ivl = 10
        self.client.start_channels()
        self.timed_out, self.runs = False, 0
        _running.add(self)
        # Output is lost until its channel is connected. Jupyter's `wait_for_ready` tests the same,
        # and then idles for 0.2 s.
        while not run_sync(self.client.iopub_channel.msg_ready)():
            if not self.answers():
                self.close()
                raise RuntimeError("the kernel did not start")

    def kill(self) -> None:
        """Stop the kernel, and any process that it started, at once. Safe from any thread."""
        if (process := self._process).poll() is None:
            with suppress(OSError, psutil.Error):
                if sys.platform != "win32":
                    os.killpg(process.pid, signal.SIGKILL)
                else:  # it has no groups to kill; the youngest go first, while their parents live
                    for child in reversed(psutil.Process(process.pid).children(recursive=True)):
                        child.kill()
            process.kill()
            process.wait()  # until then, Windows would not let its folder be removed

    def answers(self, code: str = "") -> bool:
        """Run `code` quietly. False, without delay, if the kernel is dead."""
        request = self.client.execute(code, silent=True)
        for _ in range(3000):  # a busy machine can take minutes to start a kernel
            if self._process.poll() is not None:
                break
            with suppress(Empty):
                reply = run_sync(self.client.get_shell_msg)(timeout=0.1)
                if reply["parent_header"].get("msg_id") == request:
                    return bool(reply["content"]["status"] == "ok")
        return False

    def close(self) -> None:
        """Stop the kernel and remove its files."""
        self.kill()
        self.client.stop_channels()
        run_sync(self.manager.shutdown_kernel)(now=True)
        self.home.cleanup()
        _running.discard(self)

    def execute(self, notebook: Any, preamble: str, time_limit: float) -> Any:
        """`notebook`, executed after the code in `preamble`, up to its first error."""

        def stop() -> None:
            self.timed_out = True
            self.kill()

        if not self.answers(preamble):
            raise KernelStopped("the kernel died before the notebook's first cell")
        self.runs += 1
        manager = NotebookExecutionManager(notebook, progress_bar=False, autosave_cell_every=0)
        runner = PapermillNotebookClient(
            manager,
            km=self.manager,
            log=self.manager.log,
            store_widget_state=False,
            record_timing=False,
            iopub_timeout=120,  # on a busy machine, the default 4 s would pass for a dead kernel
            on_cell_executed=_show_error,
        )
        runner.kc = self.client
        alarm = threading.Timer(time_limit, stop)
        alarm.daemon = True
        alarm.start()
        try:
            manager.notebook_start()
            runner.execute()
            manager.notebook_complete()
        except (RuntimeError, TimeoutError):  # nbclient's DeadKernelError is a RuntimeError
            self.kill()
            late = f"stopped at the time limit of {time_limit:g} s; raise --timeout"
            died = "the kernel died, perhaps out of memory"
            raise KernelStopped(late if self.timed_out else died) from None
        finally:
            alarm.cancel()
        return manager.nb


_running: set[Kernel] = set()
_warm: dict[int, Kernel] = {}  # by thread


def stop_kernels() -> None:
    """Kill this process's kernels and remove their files."""
    for kernel in list(_running):
        kernel.kill()
        kernel.home.cleanup()


def _started() -> Kernel:
    try:
        return Kernel()
    except RuntimeError:  # on TCP, two kernels can pick the same port
        return Kernel()


@contextmanager
def ready_kernel(fresh: bool) -> Iterator[Kernel]:
    """A `fresh` kernel, closed after use; or this thread's warm one, replaced if it has died."""
    if fresh:
        with closing(_started()) as kernel:
            yield kernel
        return
    thread = threading.get_ident()
    if thread in _warm and not _warm[thread].answers():
        _warm.pop(thread).close()
    if thread not in _warm:
        _warm[thread] = _started()
    yield _warm[thread]
