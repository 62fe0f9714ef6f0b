"""PICEA-g-td, the paper's evolutionary algorithm, and all that it runs on.

Read `algorithms/picea_g_td.py` first: it is the algorithm, in one short loop. Imports run down this list.

    solve.py        a run from instance to front, for which warm_up.py loads the kernels
    algorithms/     PICEA-g-td, its two baselines, and the race for one objective's best plan
    search/         what they share: breeding on threads, stopping, replaying, handing the plans over
    paper_form/     a child by the paper's chromosome and operators
    memetic/        a child by local search
    horizon/        annealing several periods at once
    routing/        annealing one period's routes
    deliveries/     the best quantities for fixed routes
    jit/            how the kernels are compiled

The other files are what these pass around: a candidate plan with its tours and scores, the archive of the
best ones, and the scale and units of the objectives.
"""
