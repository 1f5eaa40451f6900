"""Each closed form against a direct numerical search on the paper's definition."""

import numpy as np
import pytest
from pytest import approx

from reltools import ConvergenceWarning
from reltools.channel import forms, minimisers
from tests import paper
from tests.paper import CHANNEL, LAM, NU, law, maximise, mean_log, minimise, on_x, on_y, unit

R, S, P_X, P_Y, BACKWARD = law(2), law(3), law(4, 3), law(5, 4), law(6, axis=0)
ODDS = LAM / (1 - LAM)


def near(law):
    return approx(law, abs=2e-5)


def triple(q, p_x, backward):
    return mean_log(q, q / (p_x[:, None] ** (1 - LAM) * backward**LAM * paper.channel_weight()))


@pytest.mark.parametrize("lam", [0.01, 0.4, 0.8])
@pytest.mark.parametrize("in_t1", [True, False])
def test_the_family_step(lam, in_t1):
    t = (1.3, 0.3, 0.5, 0.2) if in_t1 else (0.2, 0.7, 0.4, 0.4 + lam / (1 - lam))
    value, best = minimise(lambda q: paper.surrogate(paper.channel_theta, q, R, t, lam))
    assert minimisers.joint_for_family(CHANNEL, R, lam, NU, t=t) == near(best)
    assert forms.family_minimum(CHANNEL, R, lam, NU, t=t) == approx(value)


@pytest.mark.parametrize("t", [(0.2, 0.7, 0.4, 0.1), (3, 0.1, 0, 2), (0, 0, 0, 0)])
def test_the_family_minimum_with_no_closed_form(t):
    value, _ = minimise(lambda q: paper.surrogate(paper.channel_theta, q, R, t))
    assert forms.family_minimum(CHANNEL, R, LAM, NU, t=t) == approx(value)


def test_the_search_with_no_closed_form_warns_when_it_stops_short(monkeypatch):
    monkeypatch.setattr("reltools._engines.half_steps._MAX_ROUNDS", 2)
    with pytest.warns(ConvergenceWarning, match="no closed form"):
        forms.family_minimum(CHANNEL, R, LAM, NU, t=(0.2, 0.7, 0.4, 0.1))


def test_the_joint_laws_of_the_named_algorithms():
    _, best = minimise(lambda q: triple(q, P_X, unit(q, 0)))
    assert minimisers.joint_for_marginal(CHANNEL, P_X, LAM, NU) == near(best)
    _, best = minimise(lambda q: triple(q, q.sum(1), BACKWARD))
    assert minimisers.joint_for_conditional(CHANNEL, BACKWARD, LAM, NU) == near(best)
    _, best = minimise(lambda q: triple(q, P_X, BACKWARD))
    assert minimisers.joint_for_pair(CHANNEL, P_X, BACKWARD, LAM, NU) == near(best)


def test_the_laws_read_from_a_joint():
    _, best = minimise(lambda p: triple(R, p, BACKWARD), 3)
    assert minimisers.marginal_for_joint(R) == near(best)
    _, best = minimise(lambda backward: triple(R, P_X, backward), axis=0)
    assert minimisers.conditional_for_joint(R) == near(best)


@pytest.mark.parametrize("rho", [-0.4, 0.01, 2])
def test_arimotos_half_steps(rho):
    _, best = maximise(lambda backward: paper.channel_arimoto(P_X, backward, rho), axis=0)
    assert minimisers.conditional_for_marginal(CHANNEL, P_X, rho, NU) == near(best)
    _, best = maximise(lambda p: paper.channel_arimoto(p, BACKWARD, rho), 3)
    assert minimisers.marginal_for_conditional(CHANNEL, BACKWARD, rho, NU) == near(best)


def test_the_half_steps_of_algorithm_11():
    t2, t3, u = 0.6, 1.1, 1 - LAM

    def weight(p, p_hat):
        first = on_x(p) ** (u * (1 + t2)) * unit(p, 1) ** (u * t2)
        second = on_y(p_hat) ** (u * t3) * unit(p_hat, 0) ** (u * t3 + LAM)
        return (first * second * paper.channel_weight()) ** (1 / (1 + u * (t2 + t3)))

    t = (1 + t2, t2, t3, t3 + ODDS)
    assert minimisers.joint_for_family_pair(CHANNEL, R, S, LAM, NU, t=t) == near(unit(weight(R, S)))
    _, best = maximise(lambda p_hat: weight(R, p_hat).sum())
    assert minimisers.family_hat_for_joint(CHANNEL, R, LAM, NU, t2=t2) == near(best)
    _, best = maximise(lambda p: weight(p, S).sum())
    assert minimisers.family_joint_for_hat(CHANNEL, S, LAM, NU, t3=t3) == near(best)


def test_the_minimisers_on_the_way_to_the_error_exponent():
    rho = 0.7

    def over_forward(extra):
        def objective(forward):
            q = P_X[:, None] * forward
            return paper.channel_theta(q, -rho) + rho * mean_log(q, extra(q))

        return minimise(objective, axis=1)[1]

    best = over_forward(lambda q: on_y(q) / P_Y)
    assert minimisers.forward_for_output(CHANNEL, P_Y, rho) == near(best)
    best = over_forward(lambda q: BACKWARD / unit(q, 0))
    assert minimisers.forward_for_conditional(CHANNEL, BACKWARD, rho) == near(best)
    tilted = P_X @ paper.channel_weight(-rho) ** (1 / (1 + rho))
    _, best = maximise(lambda p_y: tilted @ p_y ** (rho / (1 + rho)), 4)
    assert minimisers.output_for_marginal(CHANNEL, P_X, rho, NU) == near(best)


def test_the_closed_form_at_slope_one():
    value, _ = minimise(lambda q: paper.channel_theta(q, 1))
    found = forms.theta(CHANNEL, minimisers.joint_at_slope_one(CHANNEL, NU), 1, NU)
    assert value - 1e-5 < found <= value


@pytest.mark.parametrize("lam", [1 - 1e-14, 1])
def test_equal_rows_keep_their_shares_at_slope_one(lam):
    joint = minimisers.joint_for_marginal([[0.3, 0.7]] * 2, [0.2, 0.8], lam)
    assert joint == approx(np.outer([0.2, 0.8], [0.3, 0.7]), abs=1e-14)
