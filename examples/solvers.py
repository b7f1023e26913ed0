"""Two knapsack solvers to try ``discopt check`` on. One of them is wrong."""

import discopt
import discopt.testing


def table(problem: discopt.Knapsack) -> int:
    """The best value, by dynamic programming over the weights that can be reached."""
    best = {0: 0}
    for value, weight in zip(problem.values.tolist(), problem.weights.tolist(), strict=True):
        for used, total in list(best.items()):
            if used + weight <= problem.capacity:
                best[used + weight] = max(best.get(used + weight, total + value), total + value)
    return max(best.values())


def greedy(problem: discopt.Knapsack) -> list[int]:
    """A plan that takes the items by value per weight."""
    x = [0] * len(problem.values)
    for i in (-problem.values / problem.weights).argsort():
        x[i] = int(problem.weights @ x + problem.weights[i] <= problem.capacity)
    return x


if __name__ == "__main__":
    print("table is optimal on", discopt.testing.check(table, numbers=["ordinary", "large"]))
