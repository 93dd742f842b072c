"""The numbers that tune branch and cut. None of them can make a bound false."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Parameters:
    """The defaults were tuned on the benchmarks; tests switch single parts off.

    A *patience* (r, s) ends a loop of cuts once r rounds have closed no more than the share s of the gap.
    """

    # Reductions.
    drop_implied: bool = True
    replace_arcs: bool = True
    contraction_growths: tuple[int, ...] = (0, 2)
    """One pass for each: a vertex goes if it adds at most this many arcs."""
    witness_search: int = 40
    """Labels that the search for a witness settles before it gives up."""
    least_share_implied: float = 0.02
    """Contraction is repeated while it shows this share of the clusters to be implied."""

    # Pricing.
    dense_degree: int = 40
    """A graph with more arcs for each vertex is not contracted; its columns are priced instead."""
    core_degree: int = 12
    """Columns of each vertex in the first core."""
    most_entering: int = 4
    """Columns of each vertex that one pricing adds."""
    rounds_per_pricing: int = 6
    pricing_gain: float = 0.2
    """Pricing ends when it closes less than this share of the gap, and has left few arcs."""
    thinned_degree: int = 100
    """Few is at most this many for each vertex."""
    idle_pricings: int = 5
    """With more arcs left, it ends after more than this many slow pricings in a row."""
    patient_clusters: int = 50
    """A tree grows steeply with the clusters, so with more than this the root's patience grows too."""

    # The loop of cuts.
    perturbation: float = 1e-6
    """The share by which the simplex method's costs are changed, against ties."""
    root_patience: tuple[int, float] = (5, 0.06)
    node_patience: tuple[int, float] = (1, 0.1)
    most_rounds: float = math.inf
    widest_gap: float = 0.02
    """A gap counts as at most this share of the bound, so that a poor walk does not end the cuts early."""
    cuts_per_round: int = 100
    """Or a quarter of the clusters, if that is more."""
    most_parallel: float = 0.9
    """The largest cosine between two cuts of a round."""
    idle_rounds: int = 1
    """A cut leaves the LP after more solves than this without a multiplier."""
    pool_rows: int = 2000
    """Cuts that have left the LP and are still checked."""
    fixes_between_rounds: bool = True
    """Whether the root fixes columns by reduced cost before its last round."""
    least_share_fixed: float = 0.03
    """The root fixes columns between rounds only if this share of them goes."""
    paths_in_nodes: bool = True
    """Whether fixing by reduced cost counts the paths to and from an arc below the root too."""

    # Connectivity cuts.
    connectivity_cuts: bool = True
    nested_cuts: int = 2
    many_targets: int = 400
    """With more, a cluster that got a cut counts as connected for the rest of the round."""
    appeal_share: float = 0.1
    """An arc's appeal is a half where its reduced cost is this share of the mean."""
    creep: float = 0.01
    """Capacity added to an arc of full appeal, so that a cut has few arcs that the LP could turn to."""
    creeping_degree: float = 8
    """Arcs for each vertex that get such capacity."""
    centre_weight: float = 0.8
    """In-out separation cuts a mix of the point and, with this weight, a running mean of the points."""
    centre_memory: float = 0.7
    centre_gain: float = 0.001
    """The mean is used while three rounds raise the root's bound by this share."""
    round_patience: int = 5_000_000
    """Vertices that the flows of a round may visit in all, though each may visit `least_patience`."""
    least_patience: int = 3000
    voronoi_sets: bool = False
    """Whether a cut's set takes in the unused vertices nearest to it, which a dense graph could turn to."""
    notes_sets: bool = False
    """Whether a cut keeps its set of vertices, as pricing needs."""

    # Parity and zero-half cuts.
    parity_cuts: bool = True
    zero_half_cuts: bool = True
    early_gain: float = 0.006
    """Zero-half cuts would not last while three rounds raise the root's bound by this share."""
    plenty: int = 300
    """Nor are they sought in a round that has this many other cuts."""
    most_parents: int = 100
    most_weight: float = 0.7
    """The most slack of a zero-half cut's parents. Below 1 the cut is violated."""
    tooth_levels: int = 0
    """How often sets are merged in the search for teeth, which become parents too."""
    tooth_slack: float = 0.15
    tooth_rise: float = 0.1
    """Two sets are merged if the point enters their union less than this more often than either."""

    # The first-order method.
    many_columns: int = 5000
    """From here on, the root starts with a dual ascent, in case the time runs out in its first LP."""
    slow_work: float = 1e9
    slow_work_per_entry: float = 4000
    """One solve by the simplex method is slow when its work, in about nanoseconds, passes both."""
    rough_cuts_per_round: int = 3000
    rough_patience: tuple[int, float] = (5, 0.02)
    restarts: int = 3
    steps_per_restart: int = 100
    idle_scale: float = 0.1
    """A column takes half a step where its reduced cost is this share of the median cost."""
    least_value: float = 0.01
    """Smaller values count as 0 in separation."""

    # Branching.
    strong_branching_trials: int = 8
    strong_branching_steps: int = 40
    top_trials: int = 24
    trial_decay: float = 0.6
    """The root tries this many more candidates, and each level below it this share of the last."""
    family_weight: float = 0.3
    """In a pseudo-cost, the record of the candidate's family counts as this many trials."""

    # Walks.
    heuristic_share: float = 0.08
    """Of the second thread's time, for `search` and for diving each, once they stop finding better walks."""
    reward: float = 2.0
    """A heuristic may also take this many times what it had taken at its last improvement."""
    rest_seconds: float = 0.5
    """Until then, the second thread takes no more than that share, even with no node to work on."""
    shortest_search: float = 2.0
    """Seconds that a search may always take."""
    shortest_scouting: float = 20.0
    """The same for a dive with its small tree. On a dense graph, one could go on for many minutes."""
    first_effort: float = 0.05
    """The first search's share of a default one. Each later one has `effort_growth` times more."""
    effort_growth: float = 3
    most_effort: float = 20
    guided_share: float = 0.2
    """The effort of a search on the LP's costs, against that on the true costs."""
    dive_shares: tuple[float, ...] = (0.15, 0.08)
    """A dive takes one of these. It is the share of the fractional quantities that are rounded up at once."""
    nearly_one: float = 0.95
    """A larger fraction is always rounded up."""
    dive_rounds: int = 3
    """Rounds of cuts after each rounding."""
    dive_noise: float = 0.02

    # Small trees near the best tour.
    dive_chance: float = 0.15
    """How often a new dive comes first, whose tour then shows which passages are in doubt."""
    catching_up: float = 0.8
    """A tour that is costlier than the best walk earns time if it cuts the difference to this share."""
    scout_nodes: int = 20
    scout_trials: int = 2
    scout_patience: tuple[int, float] = (2, 0.1)
    first_share_freed: float = 0.2
    growth: float = 1.15
    """The factor for that share after a tree that shows that it holds no better tour."""
    shrinkage: float = 0.9
    """And after one that was left unfinished."""
    least_doubt: float = 0.02
    """A passage that the LP agrees with is freed as readily as one that it takes this much less."""
