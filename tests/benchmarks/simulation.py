"""Thousands of the simulator's seeds."""

from tests.benchmarks.report import report
from tests.simulator.run import simulate


def simulator(options):
    violations = 0
    for seed in range(options.first_seed, options.first_seed + options.seeds):
        try:
            simulate(seed)
        except AssertionError as error:
            violations += 1
            print(error, end="\n\n", flush=True)
    report(f"Simulator: violations in {options.seeds:,} seeds", violations, at_most=0)
