"""Which cost is which, and costs on another scale."""

import symbolic


def verdicts(write, text):
    return {one.line: one.verdict.verdict for one in symbolic.audit(write("m.md", text)).claims}


def test_two_costs_keep_their_roles(write):
    text = r"""A unit with hazard rate $\lambda(t)$ and cumulative hazard $\Lambda(t)$ gets a minimal repair
at each failure, and is replaced periodically. The cost rate is
$$Q(\tau) = \frac{a\Lambda(\tau) + b}{\tau},$$
and the optimum satisfies $\tau\lambda(\tau) - \Lambda(\tau) = @$.
"""
    assert verdicts(write, text.replace("@", "b/a"))[4] == "proved"
    assert verdicts(write, text.replace("@", "a/b")).get(4) != "proved"


def test_a_rate_in_units_of_a_cost_is_not_refuted(write):
    text = r"""# Age replacement
Let $c_p$ be the cost of a preventive replacement, $c_f$ that of a failure, and $\kappa = c_f/c_p$.
@ cost rate is
$$c(t) = \frac{1 + (\kappa - 1)F(t)}{\int_0^t R(x)\,dx}.$$
"""
    assert verdicts(write, text.replace("@", "The"))[4] == "refuted"
    assert 4 not in verdicts(write, text.replace("@", "In units of $c_p$, the"))
