"""Compiles a block of a case, for the tests that look at its matrix."""

import epm
from epm.model import cut_into_blocks
from epm.model.part import Options
from epm.solver.matrices.compile import compile_block


def first_block(tables):
    read = epm.read(tables)
    return compile_block(read, Options(), *cut_into_blocks(read, Options())[0])
