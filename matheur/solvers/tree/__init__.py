"""A compiled branch-and-bound for small programs, whose bounds hold despite rounding.

It is a depth-first search (Dakin, 1965) over a dense tableau, with no cuts. Each node is solved
by the bounded dual simplex method from its parent's basis. Reduced-cost fixing and propagation
then drop columns and rows, so that the tableau soon shrinks to a small core.

The tableau only guides the search. Nodes are pruned, and variables fixed, by bounds that are
computed from the program's own numbers (Neumaier and Shcherbina, 2004), and each solution is
checked against those too. So a wrong pivot can cost time, but not change the answer.
"""
