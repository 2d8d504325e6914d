"""Run one notebook with papermill: a shipped one in a warm kernel, a user's in a fresh process."""

import json
import os
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, TypeVar

from maintlab import bundle
from maintlab._version import __version__
from maintlab.recording import LOG
from maintlab.runner import reads
from maintlab.runner.html import Page, notebook_page

Key = TypeVar("Key")  # by which a sender tells its jobs apart
_KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}


@dataclass(frozen=True)
class UserNotebook:
    """A notebook's `text`, and the `path` at which its sender has it."""

    path: Path
    text: str


@dataclass(frozen=True)
class Job:
    """A notebook with all that it needs: a worker may share no disk with its sender.

    A shipped `notebook` is given by name. `files_at` is where the sender keeps the `files`.
    """

    notebook: str | UserNotebook
    parameters: Mapping[str, Any] = field(default_factory=dict)
    files: Mapping[str, bytes] = field(default_factory=dict)
    time_limit: float = 900
    page: Page = field(default_factory=Page)
    files_at: Path | None = None
    version: str = ""


@dataclass(frozen=True)
class Outcome:
    """Why a run failed; its notebook, page and files; what it handed over; and what it `read`.

    `read` gives each path that a user's notebook depends on, with its `reads.state`.
    """

    error: str = ""
    notebook: bytes = b""
    html: bytes = b""
    title: str = ""
    files: dict[str, bytes] = field(default_factory=dict)
    result: dict[str, Any] = field(default_factory=dict)
    recorded: dict[str, Any] = field(default_factory=dict)
    read: dict[str, object] = field(default_factory=dict)


def _prepared(job: Job, parameters: Mapping[str, Any]) -> Any:
    """The notebook with its parameters, on our own kernel, with nothing left of an earlier run."""
    import nbformat
    from papermill.parameterize import parameterize_notebook

    own = job.notebook
    text = (
        own.text if isinstance(own, UserNotebook) else (bundle.NOTEBOOKS / own).read_text("utf-8")
    )
    notebook = nbformat.v4.upgrade(nbformat.reads(text, 4))
    notebook.metadata.update(kernelspec=_KERNEL, papermill={})
    notebook.metadata.pop("widgets", None)
    for cell in notebook.cells:
        cell.metadata.update(tags=cell.metadata.get("tags", []), papermill={})
    notebook.cells = [c for c in notebook.cells if "injected-parameters" not in c.metadata.tags]
    return parameterize_notebook(notebook, dict(parameters)) if parameters else notebook


def _with_paths(value: Any, paths: Mapping[str, str]) -> Any:
    if isinstance(value, Mapping):
        return {key: _with_paths(item, paths) for key, item in value.items()}
    if isinstance(value, list):
        return [_with_paths(item, paths) for item in value]
    return paths.get(value, value) if isinstance(value, str) else value


def _setting(job: Job, scratch: Path) -> tuple[Path, Mapping[str, Any]]:
    """The working folder and parameters. A user's notebook runs where it lies, if it is here."""
    if not isinstance(job.notebook, UserNotebook) or not job.notebook.path.is_file():
        return scratch, job.parameters
    is_kept = job.files_at and all((job.files_at / name).is_file() for name in job.files)
    root = job.files_at if job.files_at and is_kept else scratch
    paths = {name: str(root / name) for name in job.files}
    return job.notebook.path.parent, _with_paths(job.parameters, paths)


def _preamble(job: Job, folder: Path, log: Path, runs: int) -> str:
    """Code that readies a kernel, after `runs` earlier notebooks, and leaves no name behind."""
    code = f"import gc, os; os.chdir({str(folder)!r}); os.environ[{LOG!r}] = {str(log)!r}\n"
    if isinstance(job.notebook, UserNotebook):
        library = str(Path(__file__).parents[1])
        code += Path(reads.__file__).read_text("utf-8") + f"watch({str(log)!r}, {library!r})"
    elif runs:
        # A reset collects garbage. Going through the libraries' own objects for it would add a
        # tenth to each report, so they are set aside once the first notebook has loaded them.
        code += "get_ipython().reset(); gc.freeze()" if runs == 1 else "get_ipython().reset()"
    return f"exec({code!r}, {{}})"


def _error(notebook: Any) -> str:
    """Why an executed notebook stopped, if it did."""
    for cell in notebook.cells:
        for output in cell.get("outputs", []):
            if output.output_type == "error" and "raises-exception" not in cell.metadata.tags:
                if output.ename in ("InputError", "AssertionError") and output.evalue:
                    return str(output.evalue)
                return f"{output.ename} in cell {cell.execution_count}: {output.evalue}"
    return ""


def _handed_over(log: Path) -> Outcome:
    lines = [json.loads(line) for line in log.read_text("ascii").splitlines()]
    kinds = "result", "record", "read", "wrote"
    results, records, read, wrote = ([x for own, x in lines if own == kind] for kind in kinds)
    # A file counts as it was when it was read, so that an edit during the run is noticed. But
    # the notebook's own changes are no reason to run it again.
    written = {path for path, _ in wrote}
    return Outcome(
        result=results[0] if results else {},
        recorded={key: value for values in records for key, value in values.items()},
        read={
            path: reads.state(path) if path.rstrip(os.sep) in written else then
            for path, then in read
        },
    )


def run_job(job: Job) -> Outcome:
    """Run one notebook. Its failure is reported in the outcome."""
    import nbformat

    from maintlab.runner.kernel import KernelStopped, ready_kernel

    if job.version not in ("", __version__):
        return Outcome(
            f"the worker has maintlab {__version__}, not {job.version}; install the same"
        )
    is_users = isinstance(job.notebook, UserNotebook)
    with (
        ready_kernel(fresh=is_users) as kernel,
        tempfile.TemporaryDirectory(dir=kernel.home.name, ignore_cleanup_errors=True) as temporary,
    ):
        scratch, log = Path(temporary, "work"), Path(temporary, "log")
        scratch.mkdir()
        log.touch()
        for name, content in job.files.items():
            (scratch / name).parent.mkdir(parents=True, exist_ok=True)
            (scratch / name).write_bytes(content)
        folder, parameters = _setting(job, scratch)
        try:
            preamble = _preamble(job, folder, log, kernel.runs)
            notebook = kernel.execute(_prepared(job, parameters), preamble, job.time_limit)
        except KernelStopped as stop:
            return Outcome(str(stop))
        paths = {p.relative_to(scratch).as_posix(): p for p in scratch.rglob("*") if p.is_file()}
        files = {name: path.read_bytes() for name, path in paths.items() if name not in job.files}
        outcome = _handed_over(log)
        title, html, pictures = notebook_page(notebook, job.page, folder)
    read = {str(path): reads.state(str(path)) for path in pictures} | outcome.read
    read = {path: read[path] for path in sorted(read) if not path.startswith(kernel.home.name)}
    error = _error(notebook)
    if error and is_users and folder == scratch:
        error += " (this worker does not have the notebook's folder)"
    return replace(
        outcome,
        error=error,
        notebook=nbformat.writes(notebook).encode(),
        html=html.encode(),
        title=title,
        files=files,
        read=read,
    )
