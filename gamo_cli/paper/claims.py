"""A statement of the paper's, and how it fares."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from enum import Enum
from typing import Any

from gamo_cli.paper.evidence import SampleMean


class ClaimVerdict(Enum):
    """How a statement fares, from best to worst. The values are the report's words."""

    HOLDS = "holds"
    IN_PART = "holds in part"
    UNDECIDED = "undecided"  # too few runs to tell
    FAILS = "does not hold"


@dataclass(frozen=True, kw_only=True)
class Claim:
    """What the paper says, what gamo finds, and the verdict."""

    statement: str
    published: str  # the paper's value or finding
    computed: str  # gamo's
    verdict: ClaimVerdict
    rule: str  # how the verdict is reached

    def as_row(self) -> dict[str, str]:
        """Return its row of claims.csv."""
        return {
            "claim": self.statement,
            "published": self.published,
            "computed": self.computed,
            "verdict": self.verdict.value,
            "rule": self.rule,
        }


def holds_if(condition: object, in_part_if: object = False) -> ClaimVerdict:
    """Return the verdict on a statement that is true or false, or that may be true only in a weaker form."""
    if condition:
        return ClaimVerdict.HOLDS
    if in_part_if:
        return ClaimVerdict.IN_PART
    return ClaimVerdict.FAILS


def holds_if_above(higher: SampleMean, lower: SampleMean) -> ClaimVerdict:
    """Return the verdict on "the first is above the second". It is undecided if sampling could explain the gap."""
    if not higher.differs_from(lower):
        return ClaimVerdict.UNDECIDED
    return holds_if(higher.mean > lower.mean)


def all_of(verdicts: Iterable[ClaimVerdict]) -> ClaimVerdict:
    """Return the verdict on a statement that needs all of its parts: the worst of theirs."""
    return max(verdicts, key=list(ClaimVerdict).index)


def any_of(verdicts: Iterable[ClaimVerdict]) -> ClaimVerdict:
    """Return the verdict on a statement that needs just one of its parts: the best of theirs."""
    return min(verdicts, key=list(ClaimVerdict).index)


def named_values(values: Mapping[Any, Any], number_format: str = "") -> str:
    """Return the values with their names, as in "sb 6.2, brg 6.2"."""
    return ", ".join(f"{name} {value:{number_format}}" for name, value in values.items())
