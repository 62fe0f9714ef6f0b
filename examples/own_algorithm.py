"""An algorithm of one's own, scored against exact fronts: python own_algorithm.py [lib-01 ...]"""

import sys

import mmrlrp
import numpy as np
from mmrlrp.workbench import Workbench


def search(bench: Workbench) -> None:
    """Local search builds the first plans. Then mutate the best plans until the budget ends the loop."""
    rng, depots = bench.rng, len(bench.arrays.rent)
    bench.improve(bench.blank(12), rng.dirichlet(np.full(3, 0.5), 12) / bench.scale)
    while True:
        best = bench.best()
        children = rng.choice(best.plans, 20) if len(best.plans) else bench.blank(20)
        for child in children:
            stops = rng.choice(len(child)), rng.choice(child.shape[1], 2)
            if rng.random() < 0.5:
                child["point"][stops] = child["point"][stops][::-1]
            else:
                child["depot"][stops] = rng.integers(depots)
        spread = np.ptp(best.values, axis=0) if len(best.plans) else 0.0
        weights = rng.dirichlet(np.full(3, 0.5), 20) / (spread + 1e-3 * bench.scale)
        bench.deliver(children[2:], weights[2:])
        bench.improve(children[:2], weights[:2])


if __name__ == "__main__":
    for name in sys.argv[1:] or ["lib-01", "lib-09", "lib-23"]:
        truth = mmrlrp.read_front(name)
        found = Workbench(truth.instance, evaluations=2000, seed=1).run(search)
        exact, mine = mmrlrp.compare(truth, found).to_frame().hypervolume
        print(f"{name}: {len(found.plans)} plans, with {mine / exact:.1%} of the exact front's hypervolume")
