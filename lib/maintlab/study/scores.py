"""The verdict on each published value, and the totals that count each thing once."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from maintlab.study.published import Published
from maintlab.study.verdicts import VERDICTS, Cause, could_print


def _cell(value: Any) -> Any:
    return f"{value:.8g}".replace("nan", "") if isinstance(value, float) else value


@dataclass
class Score:
    """A published value beside ours. Until a cause predicts it, a difference is unreproduced."""

    record: Published
    computed: Any
    verdict: str = "unreproduced"
    predicted: Any = None
    notes: list[str] = field(default_factory=list)

    def explain(self, cause: Cause, low: Any, high: Any) -> None:
        """Take the cause's verdict, if what it predicts for this value is what was printed."""
        if self.verdict == "unreproduced" and could_print(self.record.published, low, high):
            self.verdict = cause.verdict
            self.predicted = low if low == high else f"{low:.8g} to {high:.8g}"
            self.notes.append(cause.note)

    def row(self, paper: str) -> dict[str, Any]:
        """Its row of scorecard.csv."""
        return {
            "paper": paper,
            "source": self.record.source,
            "quantity": self.record.quantity,
            "published": self.record.published,
            "computed": _cell(self.computed),
            "verdict": self.verdict,
            "note": " ".join(self.notes),
            "kind": self.record.kind,
            "erratum": self.record.erratum if self.verdict == "erratum" else "",
            "predicted": _cell(self.predicted),
        }


@dataclass(frozen=True)
class Totals:
    """Verdicts on results that need the model, and on claims; and the distinct mistakes."""

    results: Counter[str]
    claims: Counter[str]
    mistakes: list[str]
    others: int  # rows that repeat another, or are arithmetic on printed numbers

    @classmethod
    def of(cls, rows: Iterable[Mapping[str, Any]]) -> "Totals":
        """The totals of these rows of a scorecard."""
        rows = list(rows)
        results = Counter(row["verdict"] for row in rows if row["kind"] == "result")
        claims = Counter(row["verdict"] for row in rows if row["kind"] == "claim")
        mistakes = list(dict.fromkeys(row["erratum"] for row in rows if row["erratum"]))
        return cls(results, claims, mistakes, len(rows) - results.total() - claims.total())

    def __str__(self) -> str:
        verdicts = ", ".join(f"{self.results[verdict]} {verdict}" for verdict in VERDICTS)
        return (
            f"{self.results.total()} independent results: {verdicts}.\n"
            f"Claims that hold: {self.claims['match']} of {self.claims.total()}. "
            f"Distinct mistakes: {len(self.mistakes)}."
        )
