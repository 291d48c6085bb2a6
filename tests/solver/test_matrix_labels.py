"""The labels of a compiled part give the key of each row and column, and keep each array of steps only once."""

import pickle

import numpy as np
from kit import case, plant

import epm
from epm.model import cut_into_blocks
from epm.model.part import Options
from epm.solver.matrices.compile import compile_block
from epm.solver.matrices.labels import Labels


def test_runs_of_one_head_are_joined_and_empty_ones_left_out():
    runs = [(("A",), np.array([1, 2])), (("A",), np.array([5])), (("B",), np.zeros(0, int)), (("C",), np.array([0]))]
    keys = [("A", 1), ("A", 2), ("A", 5), ("C", 0)]
    for labels in Labels.of_runs(runs, range(10, 14)), Labels(keys, np.arange(10, 14)):
        assert (labels.keys, labels.tails.tolist(), labels.at.tolist()) == (keys, [1, 2, 5, 0], [10, 11, 12, 13])
        found = [(head, steps.tolist(), at.tolist()) for head, steps, at in labels.runs()]
        assert found == [(("A",), [1, 2, 5], [10, 11, 12]), (("C",), [0], [13])]


def test_plants_share_their_steps_even_in_another_process():
    read = epm.read(case([100, 60], plant("Coal", 100, 10), plant("Gas", 100, 50)))
    block = pickle.loads(pickle.dumps(compile_block(read, Options(), *cut_into_blocks(read, Options())[0])))
    (_, coal, _), (_, gas, _) = block.columns["output"].runs()
    assert coal is gas
