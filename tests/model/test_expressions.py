"""Linear expressions, and the rows that they become."""

import numpy as np
import pytest

from epm.case.time import Stretch
from epm.model.block import summed
from epm.model.expressions import Expression, Series, added, weighted_sum
from epm.model.neighbours import Neighbours, earlier, recent
from epm.solver.matrices.rows import stack

STEPS = np.array([4, 5, 6])
SIZE = Expression(((0, 1.0),))
GAS = Series(STEPS, Expression(((np.array([1, 2, 3]), 1.0),)))
SUN = Series(np.array([5]), Expression(((np.array([4]), 1.0),)))


def rows(term, steps=None):
    """Returns the factors of the five columns in each row, and then its constant."""
    matrix, constants = stack([(term, steps)], np.arange(5))
    return np.c_[matrix.toarray(), constants].tolist()


def test_the_terms_of_one_variable_are_merged():
    assert rows(7 - (3 * SIZE - 2) / 2 + SIZE) == [[-0.5, 0, 0, 0, 0, 8]]
    assert stack([(SIZE - SIZE, None)], np.arange(5))[0].nnz == 0
    assert added([1, 2.5]) == 3.5


def test_a_single_value_counts_in_every_step_and_a_series_is_zero_where_it_is_absent():
    shares = np.array([0.1, 0.2, 0.3])
    assert rows(GAS[STEPS] + 2 * SUN[STEPS] - shares * SIZE + 10 * shares, STEPS) == [
        [-0.1, 1, 0, 0, 0, 1],
        [-0.2, 0, 1, 0, 2, 2],
        [-0.3, 0, 0, 1, 0, 3],
    ]
    assert (SUN.at(4), SUN.at(5).column, SUN.at(6), SUN[np.array([4, 6])]) == (0, 4, 0, 0)


def test_a_constant_of_a_series_is_absent_with_it():
    both = summed([Series(np.array([4]), 9.0), SUN])
    assert both.steps.tolist() == [4, 5]
    assert rows(both[STEPS], STEPS) == [[0, 0, 0, 0, 0, 9], [0, 0, 0, 0, 1, 0], [0] * 6]


def test_a_sum_over_steps_is_one_row():
    energy = weighted_sum([(Series(STEPS, GAS[STEPS] - SIZE + 1), 0.5)], np.array([9, 9, 9, 9, 2.0, 4, 6]))
    assert rows(2 * energy) == [[-12, 2, 4, 6, 0, 12]]
    with pytest.raises(TypeError, match="sum over steps"):
        rows(GAS[STEPS] - energy, STEPS)


@pytest.mark.parametrize(
    ("relation", "sense"), [(SIZE >= 3, ">="), (np.float64(3) <= SIZE, ">="), (np.array([3]) == SIZE, "==")]
)
def test_a_known_side_is_subtracted_whichever_side_it_is_on(relation, sense):
    assert (rows(relation.body, STEPS[:1]), relation.sense) == ([[1, 0, 0, 0, 0, -3]], sense)


def test_a_product_of_variables_and_a_chain_of_relations_raise():
    with pytest.raises(TypeError, match="not linear"):
        SIZE * SIZE
    with pytest.raises(TypeError, match="one relation at a time"):
        _ = 0 <= SIZE <= 1


def test_neighbours_wrap_and_cross_the_boundary_of_the_block():
    days, block = [Stretch(range(4), wraps=True), Stretch(range(4, 8), wraps=False)], np.array([0, 1, 4, 5])
    before = Neighbours(block, days, earlier)
    assert (before.steps.tolist(), before.others.tolist()) == ([0, 1, 5], [[3, 0, 4]])
    assert (before.taken, before.given) == ([3], [1, 5])
    last_hours = Neighbours(block, days, lambda places: recent(3, np.ones(8), places))
    assert last_hours.others.tolist() == [[0, 1, 4, 5], [3, 0, -1, 4]]


def test_a_sum_over_series_weighs_each_by_its_own_steps():
    energy = weighted_sum([(GAS, 1), (SUN, 10), (Series(STEPS, np.array([1.0, 0, 2])), 2), (GAS, 0)], np.arange(7.0))
    assert rows(energy) == [[0, 4, 5, 6, 50, 32]]
