"""`maintlab init`: a working folder."""

from pathlib import Path

from maintlab.cli import workspace
from maintlab.cli.terminal import command_line, say
from maintlab.text import count


def init(folder: Path, student: bool) -> int:
    """Copy what `folder` lacks, and say how to begin."""
    written, kept = workspace.init(folder, student)
    left = f"; left {len(kept)} that were already there" if kept else ""
    say(f"Copied {count(len(written), 'file')} to {folder}{left}.")
    if student and any("course" in name.parts for name in kept):
        say("Lessons that were there may hold solutions; give students a new folder.", error=True)
    example = str(folder / "examples" / "bearings.yaml")
    say(f"Try: {command_line(['maintlab', 'solve', example])}")
    return 0
