"""Seeded claims, on which the prover and the cross-check must never disagree.

Some are true by their construction, which shares no code with the product. Run this file for a long trial:
`python tests/formulas.py COUNT [FIRST SEED]`.
"""

import random
import sys
from collections import Counter
from multiprocessing import Pool
from typing import NamedTuple

from symbolic.judging.claims import Judge
from symbolic.judging.decide import DISAGREE
from symbolic.judging.letters import lone_claim

# Functions of the positive number @, each with its derivative.
OF_AGE = [
    ("F(@)", "f(@)"),
    ("R(@)", "(-f(@))"),
    (r"\bar{F}(@)", r"(-\lambda(@) R(@))"),
    (r"\Lambda(@)", r"\lambda(@)"),
    ("ET(@)", "R(@)"),
    (r"\lambda(@)", r"\lambda'(@)"),
    ("f(@)", "f'(@)"),
]
ELEMENTARY = [
    ("(@)", "1"),
    ("(@)^2", "2 (@)"),
    ("e^{-(@)}", "(-e^{-(@)})"),
    (r"e^{-a \cdot (@)}", r"(-a e^{-a \cdot (@)})"),
    (r"\ln(1 + @)", r"\frac{1}{1 + @}"),
    (r"\sqrt{@}", r"\frac{1}{2 \sqrt{@}}"),
    (r"\frac{1}{1 + @}", r"(-\frac{1}{(1 + @)^2})"),
    ("(@)^{b}", r"b \cdot (@)^{b - 1}"),
]
ARGUMENTS = [("@", "1")] * 4 + [
    (r"2 \cdot @", "2"),
    ("@ + a", "1"),
    ("a @", "a"),
    ("@ / b", "(1/b)"),
    ("@^2", "(2 @)"),
    (r"\sqrt{@}", r"\frac{1}{2 \sqrt{@}}"),
    ("1 / @", "(-1 / @^2)"),
]
SAME = [
    ("F(@)", "(1 - R(@))"),
    ("R(@)", r"e^{-\Lambda(@)}"),
    ("f(@)", r"(\lambda(@) \bar{F}(@))"),
    (r"\Lambda(@)", r"(-\ln R(@))"),
    (r"\lambda(@)", r"\frac{f(@)}{1 - F(@)}"),
    ("ET(@)", r"(\int_0^{@} R(u) du)"),
    ("F(@)", r"(\int_0^{@} f(u) \, du)"),
    ("R(@)", r"P(T > @)"),
    ("R(@)", r"(\int_{@}^\infty f(u) du)"),
    ("F'(@)", "f(@)"),
]
AGES = [
    "x",
    "t",
    "y",
    "x + t",
    "2 x",
    "x / 2",
    "a x",
    "x^2",
    "1",
    "3",
    "x + 1",
    "a",
    r"\mu",
    r"\sqrt{t}",
    "x t",
]
CONTEXTS = ["#", "2 #", "# + x", "a - #", r"\frac{#}{1 + a}", r"\frac{1}{1 + #}", "(#)^2", "e^{-#}", "# R(t)"]
ENDS = [
    "0",
    "0",
    "1",
    r"\infty",
    r"\infty",
    r"\mu",
    r"\lambda(0)",
    r"\lambda(\infty)",
    "2",
    "1/a",
    r"-\infty",
]
CLASSES = [r"T \in IFR", r"T \in DFR", r"\lambda'(t) > 0", r"\lambda'(x) < 0", r"\lambda(\infty) = \infty"]
RELATIONS = ["<", r"\le", ">", r"\ge"]
BOUNDS = [
    ("R(x + t)", "R(x) R(t)"),
    (r"\Lambda(@)", r"(@) \lambda(@)"),
    (r"\lambda(@) ET(@)", "F(@)"),
    ("ET(@)", "(@) R(@)"),
    ("ET(@)", "@"),
    ("ET(@)", r"\mu"),
    ("F(@)", r"\Lambda(@)"),
    ("R(@)", r"\frac{\mu}{@}"),
    (r"\lambda(@)", r"\lambda(0)"),
    (r"\lambda(@)", "f(@)"),
    ("e^{-(@)}", "1 - (@)"),
    (r"\ln(1 + @)", "@"),
]


class Generated(NamedTuple):
    formula: str
    assume: tuple[str, ...] = ()
    is_true: bool = False


def at(template, argument):
    return template.replace("@", argument)


def factor(draw):
    outer, slope = draw.choice(OF_AGE if draw.random() < 0.6 else ELEMENTARY)
    inner, rate = draw.choice(ARGUMENTS)
    return at(outer, inner), at(slope, inner) + ("" if rate == "1" else rf" \cdot {rate}")


def function(draw):
    """With its derivative, by the rules for a sum, a product and a quotient."""
    (u, du), (v, dv) = factor(draw), factor(draw)
    return draw.choice(
        [
            (u, du),
            (u, du),
            (f"{u} + {v}", f"{du} + {dv}"),
            (f"{u} - {v}", f"{du} - {dv}"),
            (f"{u} {v}", rf"{du} \cdot {v} + {u} \cdot {dv}"),
            (rf"\frac{{{u}}}{{{v}}}", rf"\frac{{{du} \cdot {v} - {u} \cdot {dv}}}{{({v})^2}}"),
        ]
    )


def call(draw):
    age, context = draw.choice(AGES), draw.choice(CONTEXTS)
    left, right = (context.replace("#", at(side, age)) for side in draw.sample(draw.choice(SAME), 2))
    return Generated(f"{left} = {right}", is_true=True)


def derivative(draw):
    (value, slope), letter = function(draw), draw.choice("xty")
    operator = draw.choice([r"\frac{d}{d@} [#]", r"\frac{\partial}{\partial @} \left(#\right)"])
    return Generated(at(f"{operator.replace('#', value)} = {slope}", letter), is_true=True)


def integral(draw):
    value, slope = function(draw)
    low, high = draw.sample(["x", "t", "1", "2", "a"], 2)
    ends = draw.choice([f"{at(value, high)} - ({at(value, low)})", f"[{at(value, 's')}]_{low}^{high}"])
    return Generated(
        rf"\int_{low}^{high} \left({at(slope, 's')}\right) ds = {ends}", ("x > 0", "t > 0"), True
    )


def improper(draw):
    body = at(function(draw)[draw.randrange(2)], "s")
    said = draw.choice([f"= {draw.choice(ENDS)}", f"= {draw.choice(ENDS)}", r"< \infty", "> 0"])
    return Generated(rf"\int_{draw.choice('001')}^\infty ({body}) ds {said}")


def limit(draw):
    body, end = at(function(draw)[0], "x"), draw.choice([r"\infty", "0^+"])
    assume = draw.sample(CLASSES, draw.choice([0, 0, 1]))
    return Generated(rf"\lim_{{x \to {end}}} \left({body}\right) = {draw.choice(ENDS)}", tuple(assume))


def inequality(draw):
    one, age = draw.choice(OF_AGE + ELEMENTARY)[0], draw.choice(AGES)
    left, right = draw.choice([(at(one, "x"), at(one, draw.choice(AGES))), draw.choice(BOUNDS)])
    assume = ["x > 0", "t > 0", "y > 0", *draw.sample(CLASSES, draw.randrange(2))]
    assume += draw.sample(["x < y", "x > t", "a > 1", "a < 1", "x > 1"], draw.randrange(2))
    return Generated(at(f"{left} {draw.choice(RELATIONS)} {right}", age), tuple(assume))


SLIPS = [("+", "-"), ("F(", "R("), ("R(", "F("), ("f(", r"\lambda("), ("2 (", "("), ("(-", "("), ("^2", "^3")]


def slipped(draw, claim):
    """One misprint, which may or may not make it false."""
    text = claim.formula
    places = [(k, old, new) for old, new in SLIPS for k in range(len(text)) if text.startswith(old, k)]
    if not places:
        return claim
    k, old, new = draw.choice(places)
    return Generated(text[:k] + new + text[k + len(old) :], claim.assume)


def generated(seed):
    draw = random.Random(seed)
    shares = {call: 5, derivative: 5, limit: 2, integral: 1, improper: 1, inequality: 1}
    claim = draw.choices(list(shares), list(shares.values()))[0](draw)
    claim = slipped(draw, claim) if claim.is_true and draw.random() < 0.5 else claim
    return claim._replace(assume=(*claim.assume, "a > 0", "b > 0"))


def trial(seed):
    """The verdict's word, and what is at fault with it, if anything is."""
    claim = generated(seed)
    file = lone_claim(claim.formula, (), claim.assume, ())
    try:
        verdict = Judge(file, 3).judge(file.claims[0])
    except Exception as error:
        return "error", f"{seed}: {claim}: {error!r}"
    wrong = claim.is_true and verdict.verdict == "refuted"
    at_fault = (
        wrong or verdict.verdict == "unreadable" or DISAGREE in " ".join((verdict.reason, *verdict.notes))
    )
    return verdict.verdict, f"{seed}: {claim}: {verdict.verdict}, {verdict.reason}" if at_fault else None


if __name__ == "__main__":
    count, first = (*map(int, sys.argv[1:]), 0)[:2]
    words, faults = Counter(), 0
    with Pool(maxtasksperchild=100) as pool:
        for word, fault in pool.imap_unordered(trial, range(first, first + count), 10):
            words[word] += 1
            if fault:
                faults += 1
                print(fault, flush=True)
    print(f"{faults} faults in {count} claims: {dict(words)}")
    sys.exit(1 if faults else 0)
