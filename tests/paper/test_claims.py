"""How the verdict on a statement follows from its parts."""

import pytest

from gamo_cli.paper.claims import ClaimVerdict, all_of, any_of, holds_if_above
from gamo_cli.paper.evidence import SampleMean


@pytest.mark.parametrize(
    ("mean", "verdict"),
    [(21, ClaimVerdict.HOLDS), (20, ClaimVerdict.UNDECIDED), (-20, ClaimVerdict.UNDECIDED), (-21, ClaimVerdict.FAILS)],
)
def test_an_order_is_decided_beyond_four_standard_errors_of_the_gap(mean, verdict):
    assert holds_if_above(SampleMean(mean, error=3), SampleMean(0, error=4)) is verdict


def test_an_undecided_part_is_worse_than_one_that_holds_and_better_than_one_that_fails():
    assert all_of([ClaimVerdict.HOLDS, ClaimVerdict.UNDECIDED]) is ClaimVerdict.UNDECIDED
    assert all_of([ClaimVerdict.FAILS, ClaimVerdict.UNDECIDED]) is ClaimVerdict.FAILS
    assert any_of([ClaimVerdict.HOLDS, ClaimVerdict.UNDECIDED]) is ClaimVerdict.HOLDS
    assert any_of([ClaimVerdict.FAILS, ClaimVerdict.UNDECIDED]) is ClaimVerdict.UNDECIDED
