import numpy as np
import pytest

from lvlt.arrangement.spread import widest_pair

SHAPES = {
    "cloud": lambda t, random: random.uniform(0, 500, (2, t.size)),
    "loop": lambda t, random: 60 * np.array([np.cos(t / 60), np.sin(t / 60)]),
    "meander": lambda t, random: np.array([t / 8, 90 * np.sin(t / 40)]),
    "straight": lambda t, random: np.array([t, 0 * t]),
}


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("count", [2, 129, 900])
def test_the_search_finds_what_trying_every_pair_finds(shape, count):
    random = np.random.default_rng(count)
    along = random.uniform(0, 700, count)
    x, y = SHAPES[shape](along, random)
    straight = np.hypot(x - x[:, None], y - y[:, None])
    widest = np.minimum(np.abs(along - along[:, None]), straight).max()

    pair = widest_pair(np.column_stack([along, x, y]), np.arange(count))

    assert min(pair.along_m, pair.straight_m) == pytest.approx(widest, abs=0.006)
    assert pair.straight_m == pytest.approx(straight[pair.first, pair.second], abs=0.006)


def test_only_the_points_named_are_tried():
    places = np.array([[0, 0, 0], [900, 900, 0], [50, 50, 0], [120, 120, 0]], float)
    pair = widest_pair(places, np.array([0, 2, 3]))
    assert (pair.first, pair.second, pair.along_m) == (0, 3, 120)
