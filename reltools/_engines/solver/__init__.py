"""The certified solver. It knows nothing of channels or sources.

Every quantity rests on one concave problem: choose weights p on some *letters* i to optimise a
weighted power mean, over *columns* j, of Z_j = Σ_i p_i K_ij. A `Program` supplies K and the power
for each pair of slopes (ρ, ν). Its optimum, signed so that more is better, is the *gain* V(ρ, ν).

========== ==========================================================================
program    what a problem must supply, and the tilted law that weights p induce
newton     interior-point Newton steps in p, and in ν and ρ where those are free
letters    runs `newton` in chunks and on the few letters in use, and certifies the outcome
scale      tightens a tolerance where the whole objective is small
bracket    a one-dimensional concave search that cannot fail, and mixes across kinks
budget     min over ν of V + ν·budget
converse   the strong converse exponent, a concave search over −1 ≤ ρ ≤ 0
========== ==========================================================================

Bounds come from `Program.certify` alone, and hold at any p. Everything else only proposes points,
so a failure of Newton's method costs time or tightness, never truth. Arrays carry a leading batch
axis: the points of a curve are solved together.
"""
