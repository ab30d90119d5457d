"""What one call at a best point shows besides its value."""

from typing import NamedTuple

from gamo_cli.objective.calling.caller import Caller
from gamo_cli.objective.repairs import Repair, can_change_its_point, repair_in_last_call


class CloseLook(NamedTuple):
    repair: Repair = None
    constraints: list[float] | None = None


def look_at_last_call(caller: Caller) -> CloseLook:
    """Return what the last call showed of its first point."""
    repair = repair_in_last_call(caller) if can_change_its_point(caller) else None
    if not caller.objective.constrained:
        return CloseLook(repair)
    _value, *constraints = caller.seen.last_numbers[0].tolist()
    return CloseLook(repair, constraints)
