"""`maintlab reproduce`: run the papers' notebooks, and write their pages and the scorecard."""

import csv
import io
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from maintlab import bundle
from maintlab.numerics import Progress, silent
from maintlab.reports.folder import OutputFolder
from maintlab.runner.html import render_page
from maintlab.runner.kernel import Job
from maintlab.runner.workers import run_jobs
from maintlab.study import published
from maintlab.study.verdicts import VERDICTS
from maintlab.text import csv_text
from maintlab.validation import InputError, suggest


def _lessons() -> dict[str, Job]:
    paths = sorted((bundle.NOTEBOOKS / "course").glob("*.ipynb"))
    return {f"course/{p.stem}": Job(f"course/{p.name}", home="../index.html") for p in paths}


def reproduce(
    papers: Sequence[str], out: Path, course: bool = False, progress: Progress = silent
) -> tuple[Counter[str], dict[str, str]]:
    """Build the study in `out`. Returns the count of each verdict, and each failure's cause."""
    for paper in papers:
        if paper not in published.PAPERS:
            raise InputError(f"there is no paper {paper!r}; {suggest(paper, published.PAPERS)}")
    papers = list(dict.fromkeys(papers or published.PAPERS))
    jobs = {name: Job(f"papers/{name}.ipynb", {"out": "."}) for name in papers}
    jobs |= _lessons() if course else {}
    failures, titles, scores = {}, {}, {}
    with OutputFolder(out) as folder:
        folder.check_free(["index.html", "scorecard.csv"])
        folder.check_free(f"{name}.{kind}" for name in jobs for kind in ("html", "ipynb"))
        progress(f"Running {len(jobs)} notebooks", 0)
        for done, (name, outcome) in enumerate(run_jobs(jobs.items()), 1):
            scorecard = outcome.files.pop(f"{name}/scorecard.csv", b"").decode()
            scores[name], titles[name] = list(csv.DictReader(io.StringIO(scorecard))), outcome.title
            folder.write({**outcome.files, **outcome.pages(name)})
            if outcome.error or (name in papers and not scorecard):
                failures[name] = outcome.error or "it stopped before its scorecard"
            progress(f"Built {name}", done / len(jobs))
        summaries: list[dict[str, Any]] = [
            published.inputs(name)
            | {"name": name, "tally": Counter(row["verdict"] for row in scores[name])}
            for name in papers
        ]
        totals = Counter({v: sum(paper["tally"][v] for paper in summaries) for v in VERDICTS})
        index = render_page(
            __package__,
            "study.html",
            title="Four maintenance papers, recomputed",
            papers=summaries,
            totals=totals,
            verdicts=VERDICTS,
            failures=failures,
            lessons={name: titles[name] for name in jobs if name not in papers},
        )
        table = csv_text(row for name in papers for row in scores[name])
        folder.write({"scorecard.csv": table.encode("utf-8-sig"), "index.html": index.encode()})
    return totals, failures
