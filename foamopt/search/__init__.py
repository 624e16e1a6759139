"""The search for the best discrete design: multi-start continuation, and then a local search.

    survey the uniform mixture: which symmetries has the problem, and does it want conduction or a barrier?
    start 1: optimise from the layout with the plain mixture rule, and round
    unless that rounding is as good as its mixed design, which nothing that can be built would beat:
        repeat while the search has failed so far, or further starts are cheap and pay:
            begin from a uniform mixture (or draw some plain shapes)
            for a rising penalty, and an ever sharper projection:
                optimise until the objective settles
            round, and repair a broken bound by whole cells
    improve the best design by whole cells

The penalty is SIMP for a conductor and RAMP for a barrier, each for any number of materials. The search sees
the flow only through `flow.Flow`, and all its tuning numbers are in `parameters.py`.
"""
