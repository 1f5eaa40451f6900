"""The certified solver. It knows nothing of channels or sources.

Every quantity rests on one problem: choose weights p on some *letters* i to optimise a weighted
power mean, over *columns* j, of Z_j = Σ_i p_i K_ij. A `Program` supplies K and the power for each
pair of slopes (ρ, ν). Its optimum, signed so that more is better, is V(ρ, ν).

================ ====================================================================
batch            points and solutions, with a leading batch axis
kernel           K, and its blocks where symmetry has merged letters
tilted           the joint law that weights induce, and its derivatives
kkt              the optimality conditions, linearised
program          the problem, and what a channel or a source must supply
interior_point   Newton steps in p, and in ν and ρ where those are free
working_set      runs them on the letters in use, and certifies the outcome
tolerance        tightens a tolerance where the whole objective is small
lagrangian       V(ρ, ν)
bracket          a concave search over one slope that cannot fail, and mixes at kinks
budget           min over ν of V + ν·budget
converse         the strong converse exponent, a concave search over −1 ≤ ρ ≤ 0
branch_and_bound a global search over one slope
================ ====================================================================

Bounds come from `Program.certify` alone, and hold at any p. Everything else only proposes points,
so a failure of Newton's method costs time or tightness, never truth. The points of a curve are
solved together.
"""
