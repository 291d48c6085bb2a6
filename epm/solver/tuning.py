"""The solver's tuning constants. They change how long a solve takes, and never what a proven gap means."""

from dataclasses import dataclass


@dataclass
class Tuning:
    """Sizes are rows of the whole model, unless a block is named. Times are seconds. A gap is a share of the NPV."""

    # The choice of `auto`. A direct solve is exact, so it is chosen up to these sizes.
    direct_rows: int = 30_000
    direct_rows_if_suited: int = 150_000  # if its blocks are small, or ramps run on from one block into the next
    small_block_rows: int = 1_000  # such a subproblem takes longer to load than to solve
    direct_rows_if_committed: int = 20_000
    direct_rows_if_integer: int = 10_000
    many_integers: int = 50  # of the plan; HiGHS then spends long at its root node, even in a small model
    direct_rows_if_many_integers: int = 3_000

    # Where `auto` decomposes a model that a direct solve could also price exactly, it goes on to a finer gap
    rows_with_fine_prices: int = 150_000
    gap_for_prices: float = 1e-8
    iterations_for_prices: float = 1.0  # at most, as a share of those that the gap itself took

    # Going from one method to the other
    direct_share_of_time: float = 0.5  # a direct solve holds no plan until it ends, so decomposition gets the rest
    useless_gap: float = 0.01  # a decomposition that fails with a wider gap is followed by a direct solve
    rows_worth_a_direct_solve: int = 400_000  # only to close the gap
    seconds_after_interrupt: float = 10.0  # to find a first plan, or to operate a myopic one
    seconds_to_explain: float = 180.0  # why there is no plan

    # Explaining an infeasible case, and testing the causes of a shortfall
    rows_explained_at_once: int = 100_000  # of a larger model, only one year is explained
    constraints_tried_alone: int = 8
    lifting_rows: int = 30_000  # beyond these three, the tests of causes would take longer than the plan did
    lifting_integers: int = 100
    lifting_nodes: int = 500
    lifting_work: int = 400_000  # rows solved by all the tests; it is not a time, so every machine makes the same tests
    lifting_overhead: int = 1_000  # rows that each solve counts for, beyond its own
    lifting_hard_solve: int = 5  # solves that one counts for, if it has integers or the model is built again
    lifting_seconds: float = 60.0

    # HiGHS
    simplex_rows: int = 300_000  # above this, the interior-point method is faster
    chained_steps_for_simplex: int = 30_000  # a block's boundary values times its steps; above this, IPX starts it
    warm_start_iterations: int = 2_000  # beyond those of a cold solve, after which a warm start is given up

    # Blocks whose days share no constraint are split, up to these
    least_subproblem_columns: int = 4_000  # a smaller one would mostly be loaded, not solved
    most_subproblems: int = 100  # with more, the master would take longer than they save

    # Perturbed costs, which break ties in large subproblems. The size is a share of each cost.
    perturbed_rows: int = 1_000  # of a block, without those that are mere bounds
    perturbation: float = 1e-5
    perturbation_shrinkage: float = 3.0  # beyond what is needed, when a cut is further below the cost than it may be
    least_perturbation: float = 1e-8  # HiGHS does not notice less
    least_gap_if_perturbed: float = 3e-6  # the master cannot tell a cut from an earlier one that is only just below it
    inexact_share_of_gap: float = 0.05  # of the present gap, by which the cuts may lie below the costs

    # The initial plan, from a coarse model
    coarse_hours: tuple[float, ...] = (3.0,)  # of a step; each model gives the initial plan of the one before
    coarse_hours_in_real_year: tuple[float, ...] = (6.0, 24.0)  # a chronological year keeps all its days
    coarse_least_saving: float = 2.5  # times fewer steps
    coarse_least_rows: int = 4_000  # of a block; smaller ones are quick from any plan
    coarse_share_of_time: float = 1 / 3
    coarse_gap: float = 2e-3  # the coarse model itself is further off than this

    # The trust region. Its first radius is a share of a typical zone's demand, plus a share of the link's own value.
    radius: tuple[float, float] = (0.03, 0.05)
    radius_with_storage_links: tuple[float, float] = (0.003, 0.01)  # such subproblems are slow to follow a long step
    radius_growth: float = 1.6  # while a link keeps its direction
    radius_shrinkage: float = 0.5  # when it turns
    radius_widening: float = 3.0  # when no plan within the region would save enough
    least_radius: float = 1e-3  # of the first
    least_saving: float = 0.15  # of the gap, up to a gap of 1 %: the region widens until the master expects this much
    step_length: float = 0.5  # this keeps a little of each asset, whose duals at 0 MW say too little of its worth
    least_lesson: float = 0.02  # of the expected saving: if the proposal's cost moves by less, the step is a full one
    null_step: float = 0.5  # of the expected saving: the region does not move to a trial that loses more than this
    slow_iterations: int = 10  # if the gap keeps `slow_progress` of itself for so long, the region is set aside
    slow_progress: float = 0.97
    idle_iterations: int = 30  # with no progress at all, after which the numbers are at fault

    # Slack on linking constraints. Its price is a multiple of the subproblem's largest cost.
    no_slack: float = 5e-6  # MW or MWh; the master's own plans are no more exact
    slack_price: float = 10.0
    share_slack_price: float = 1_000.0  # a MW of a share is a MW in every hour
    quick_price_rises: int = 2  # these need little proof that slack is the cheapest choice
    most_price_rises: int = 8
    proof_of_slack: float = 0.01  # of the gap; a trial may use slack only because cuts are still missing
    seconds_to_doubt: float = 10.0  # with no feasible trial, after which infeasibility is tested directly

    # Very large penalties, which are capped in the subproblems at the higher of these two
    cost_cap_times_typical: float = 1e5
    cost_cap_for_a_mwh: float = 1e6
    harmless_cost: float = 30.0  # times the cap; a block whose costs are all lower is left as it is

    # Near-zero builds, which are left of earlier trials
    share_of_gap_for_search: float = 0.9  # the rest is room for removing them
    near_zero_builds: tuple[float, ...] = (1.0, 0.1, 0.01)  # MW, tried in turn
    near_plan: float = 0.25  # of a typical zone's demand: the master's own plan is tried if it is this near

    # Integer builds
    relaxation_share_of_gap: float = 1 / 3
    proven_share_of_gap: float = 0.8  # once a trial is this close to the bound, a node's own plan is tried
    nodes_in_round: int = 50  # of the tree; each later round has so many more
    most_nodes_in_round: int = 200
    nodes_between_cuts: int = 4
    neighbours_in_round: int = 3  # plans that are tried between the best node and the incumbent
    neighbour_nodes: int = 30  # of the MIP that finds one
    neighbour_share_of_gap: float = 0.05  # to which that MIP is solved, and which its plan must promise to save
    most_rise: float = 0.01  # of the NPV, that a pseudocost counts: an infeasible side would swamp all others
    seconds_to_round: float = 10.0
    iterations_to_fit: int = 30  # in which the rest of the plan is fitted to the rounded units
    idle_choices: int = 20  # of units, with no progress, after which the numbers are at fault

    # The budget of a search for integer builds, if no gap is given. It is no time, so all machines find one plan.
    node_rows: int = 800_000  # nodes times rows, after which the wider default gap will do
    least_nodes: int = 175  # two rounds of the tree; its nodes are no cheaper for a smaller model
    most_nodes: int = 3_000
    budgets_to_give_up: int = 4  # after which the best plan is kept, whatever its gap

    # Integer commitment, and seasons that run on into one another
    relaxed_share_of_time: float = 0.6
    relaxed_share_of_gap: float = 0.5  # the rest is lost by the relaxation itself
    relaxed_share_of_gap_if_integer: float = 0.05
    joined_rows: int = 20_000  # up to which all the seasons are quick to price together
    joined_rows_if_integer: int = 400_000
    steps_around_joints: tuple[int, ...] = (12, 48, 192)  # on each side of a joint between seasons, tried in turn
    commitment_share_of_gap: float = 0.1  # by which the blocks may miss their own least cost
    commitment_share_of_time: float = 0.8  # the rest is for the prices
    commitment_nodes: int = 50  # more would mostly go into proof
    commitment_window: int = 48  # steps that are made integer at a time
    commitment_margin: int = 24  # steps on each side that may adapt to them
    seconds_to_commit: float = 30.0  # past a time limit or Ctrl-C; until then there is no plan to keep
    seconds_to_search: float = 60.0  # with no time limit, a search for integer commitment could take days

    # Processes that build blocks
    seconds_per_process: float = 1.5  # of building, which repay the start of one more
    most_processes: int = 11  # each holds a copy of the case
    idle_seconds: float = 3.0  # after which a process ends, and its memory is free

    def direct_rows_with(self, integers: int) -> int:
        """The size up to which a MIP is quick to solve whole, if its plan has so many integers."""
        return self.direct_rows_if_many_integers if integers > self.many_integers else self.direct_rows_if_integer


TUNING = Tuning()
