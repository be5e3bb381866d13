"""Anneal an exported model with dwave-samplers, for BenchmarkBesideDwave.

Reads the model from standard input. For each number of sweeps it prints the seconds spent
sampling and the number of reads that reached the target energy.
"""

import json
import sys

import dimod
from dwave.samplers import SimulatedAnnealingSampler


def main() -> None:
    target, reads, hot, cold = float(sys.argv[1]), int(sys.argv[2]), float(sys.argv[3]), float(sys.argv[4])
    model = dimod.BinaryQuadraticModel.from_serializable(json.load(sys.stdin))
    beta_range = (1 / hot, 1 / cold) if hot else None
    for sweeps in map(int, sys.argv[5:]):
        samples = SimulatedAnnealingSampler().sample(
            model, num_reads=reads, num_sweeps=sweeps, beta_range=beta_range, seed=1
        )
        print(samples.info["timing"]["sampling_ns"] / 1e9, int((samples.record.energy <= target).sum()))


if __name__ == "__main__":
    main()
