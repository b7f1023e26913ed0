"""Where the classes that older pickles name by their modules are now."""

from __future__ import annotations

import sys

#: These held only classes that their package exports.
_ALGORITHMS = """
    _algorithm _annealing _ant_colony _automatic _balas _bound_sets _branch_and_cut
    _cardinality_sequence _concave_sequences _expanding_core _form_sequences _greedy_sequence
    _impulse_sequence _kitting_sequence _local_stochastic _location_sequences _nemhauser_ullmann
    _priced_knapsacks _priced_sites _queue_greedy _regular_grid _reliability_sequence _schedules
    _searched _semenova_chayka _separable_ordering _sequence_front _shortest_paths _shrinking_tree
    _stage_window _struchenkov _surrogate_sequence _yukhymenko _zone_search
"""
_REFERENCE = """
    _additive _concave _fronts _greedy_sequence _heuristics _impulses _kitting _local_stochastic
    _location_sequences _nemhauser_ullmann _permutations _redundancy _regular_grid
    _representatives _schedules _separable _sequences _struchenkov _vertices _yukhymenko
"""

#: By package: each former module, and the path from the package to the present one.
_MOVED = {
    "discopt.algorithms": dict.fromkeys(_ALGORITHMS.split(), ""),
    "discopt.reference": dict.fromkeys(_REFERENCE.split(), ""),
    "discopt.problems": {
        "_allocation": ".knapsack._allocation",
        "_concave_location": ".nonlinear._concave_location",
        "_concave_program": ".nonlinear._concave_program",
        "_costs": ".nonlinear._costs",
        "_facility_location": ".location._facility_location",
        "_generalized_assignment": ".assignment._generalized",
        "_graph_partition": ".assignment._graph_partition",
        "_integer_program": ".mip._integer_program",
        "_kitting": ".nonlinear._kitting",
        "_knapsack": ".knapsack._knapsack",
        "_layout": ".location._layout",
        "_linear_assignment": ".assignment._linear",
        "_linear_form": ".assignment._linear_form",
        "_matrix": ".numbers._matrix",
        "_polytope": ".nonlinear._polytope",
        "_product_location": ".location._product_location",
        "_quadratic_assignment": ".assignment._quadratic",
        "_redundancy": ".nonlinear._redundancy",
        "_trajectory": ".nonlinear._trajectory",
    },
}


def keep_former_modules(package: str) -> None:
    """Let pickle find the package's modules under their former names too."""
    for former, present in _MOVED[package].items():
        sys.modules[f"{package}.{former}"] = sys.modules[package + present]
