"""`maintlab init`: a working copy of the notebooks and examples."""

import json
from pathlib import Path

from maintlab import bundle
from maintlab.cli.terminal import command_line, say
from maintlab.reports.folder import write_whole
from maintlab.text import count
from maintlab.validation import InputError


def _for_students(content: bytes) -> bytes:
    """A lesson without the cells tagged `solution`, and so without their outputs."""
    notebook = json.loads(content)
    notebook["cells"] = [
        c for c in notebook["cells"] if "solution" not in c["metadata"].get("tags", [])
    ]
    return (json.dumps(notebook, indent=1, ensure_ascii=False) + "\n").encode()


def write_file(path: Path, content: bytes) -> None:
    """Write a whole file or none of it."""
    try:
        write_whole(path, content, path.with_name(f".{path.name}.partial"))
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None


def init(folder: Path, student: bool) -> int:
    """Copy what `folder` lacks, and say how to begin."""
    sources = {path.relative_to(bundle.ROOT): path for path in bundle.NOTEBOOKS.glob("*/*.ipynb")}
    for path in bundle.EXAMPLES.rglob("*.*"):
        sources["examples" / path.relative_to(bundle.EXAMPLES)] = path
    kept = {name for name in sources if (folder / name).exists() or (folder / name).is_symlink()}
    for name in sorted(sources.keys() - kept):
        content = sources[name].read_bytes()
        if student and name.suffix == ".ipynb":
            content = _for_students(content)
        write_file(folder / name, content)
    left = f"; left {len(kept)} that were already there" if kept else ""
    say(f"Copied {count(len(sources) - len(kept), 'file')} to {folder}{left}.")
    if student and any("course" in name.parts for name in kept):
        say("Lessons that were there may hold solutions; give students a new folder.", error=True)
    example = str(folder / "examples" / "bearings.yaml")
    say(f"Try: {command_line(['maintlab', 'solve', example])}")
    return 0
