import pytest

from lvlt.formats.values.emission import bandwidth_code, bandwidth_from_code, check_emission_class


@pytest.mark.parametrize(
    ("text", "normal"),
    [("g7w", "G7W"), ("G7W––", "G7W--"), ("20m0 w7d ew", "20M0W7DEW"), ("---", "---")],
)
def test_classes_of_emission(text, normal):
    assert check_emission_class(text) == normal


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Z7W", "first symbol .* “Z”"),
        ("G5W", "second symbol .* “5”"),
        ("G7G", "third symbol"),
        ("G7WZN", "fourth symbol"),
        ("G7WDA", "fifth symbol"),
        ("G7WD", "3 or 5 symbols"),
        ("020MG7W", "bandwidth code"),
    ],
)
def test_the_wrong_symbol_is_named(text, cause):
    with pytest.raises(ValueError, match=cause):
        check_emission_class(text)


@pytest.mark.parametrize(
    ("mhz", "code"), [(1.4, "1M40"), (5, "5M00"), (20, "20M0"), (100, "100M"), (0.18, "180K")]
)
def test_bandwidth_codes(mhz, code):
    assert (bandwidth_code(mhz), bandwidth_from_code(code)) == (code, mhz)


def test_bandwidth_is_rounded_to_three_figures():
    assert [bandwidth_code(mhz) for mhz in (0.1805, 9.996, 0.9999)] == ["181K", "10M0", "1M00"]
