"""Numbers as people type them, and the kinds of parameter that read them."""

from fractions import Fraction

import pytest

from gamo_cli.reading.fields import OrPerBit, Real, Switch, UnexpectedValueError, Whole, WordOr, chance
from gamo_cli.reading.numbers import read_number
from gamo_cli.support.errors import InputError


@pytest.mark.parametrize(
    ("text", "number"),
    [
        ("1e5", 100_000),
        ("100_000", 100_000),
        ("1 000 000", 1_000_000),
        ("015", 15),
        ("1/5", Fraction(1, 5)),
        ("5%", Fraction(1, 20)),
        ("0,995", Fraction(995, 1000)),
        ("1/0", None),
        ("inf", None),
    ],
)
def test_spellings_of_a_number(text, number):
    assert read_number(text) == number


def test_what_is_wanted_settles_one_mark_and_unsettles_the_other():
    assert read_number("1,500", whole=True) == 1500
    assert read_number("1.500") == Fraction(3, 2)
    with pytest.raises(InputError, match=r"could mean 1500 or 1\.5"):
        read_number("1.500", whole=True)
    with pytest.raises(InputError, match=r"could mean 1500 or 1\.5"):
        read_number("1,500")


def test_a_word_is_added_to_what_was_expected():
    kind = WordOr("auto", Whole(1, 9))
    assert kind.read("Auto") == "auto"
    assert kind.read("7") == 7
    with pytest.raises(UnexpectedValueError) as raised:
        kind.read("ten")
    assert str(raised.value) == "expected a whole number from 1 to 9, or auto, got 'ten'"


def test_a_chance_per_bit_is_at_most_1():
    rate = OrPerBit(Real(0, 1)).read("2 / l")
    assert rate == "2/L"
    assert chance(rate, 8) == 0.25
    assert chance(rate, 1) == 1


@pytest.mark.parametrize(("written", "state"), [("Yes", True), ("off", False), (1, True), ("0", False), (False, False)])
def test_switches(written, state):
    assert Switch().read(written) is state
