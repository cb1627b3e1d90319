import math
from fractions import Fraction

from hypothesis import given
from hypothesis import strategies as st

from ctgtheory.usercode.floats import has_plain_reading, meant


@given(st.integers(-(10**4), 10**4), st.integers(1, 10**5))
def test_a_quotient_of_whole_numbers_is_read_back(top, bottom):
    assert meant(top / bottom) == Fraction(top, bottom) and has_plain_reading(top / bottom)


def test_what_is_left_of_a_whole_percentage_is_read_back():
    for percent in range(100):
        assert meant(1 - percent / 100) == Fraction(100 - percent, 100)
        assert meant((1 + percent / 100) - 1) == Fraction(percent, 100)


@given(st.integers(1, 10**9), st.integers(-30, 30))
def test_a_decimal_is_kept_as_written(digits, power):
    assert meant(float(f"{digits}e{power}")) == Fraction(f"{digits}e{power}")


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_a_reading_is_within_a_few_last_places_and_keeps_the_sign(value):
    assert abs(meant(value) - Fraction(value)) <= 8 * Fraction(math.ulp(value))
    assert meant(-value) == -meant(value) and (meant(value) > 0) == (value > 0)


def test_a_near_miss_is_not_rounded_away():
    assert meant(1 + 1e-12) != 1 and meant(0.333333333) != Fraction(1, 3)
    assert not any(map(has_plain_reading, [math.pi, math.log(3), math.sqrt(7)]))
