"""One claim without a model, from Python and from the command."""

import json

import pytest

import symbolic


@pytest.mark.parametrize(
    ("formula", "read_as"),
    [
        ("F(T) = 1 - R(T)", "F(T) = 1 - R(T)"),
        ("a(b + c) = ab + ac", r"a \cdot (b + c) = a \cdot b + a \cdot c"),
        (r"\ln 2 x = \ln 2 + \ln x", r"\ln(2 \cdot x) = \ln(2) + \ln(x)"),
    ],
)
def test_read_as_makes_products_calls_and_scopes_plain(formula, read_as):
    plain = symbolic.check(formula).read_as.replace(r"\left", "").replace(r"\right", "")
    assert plain.replace(" ", "") == read_as.replace(" ", "")


@pytest.mark.parametrize(
    "formula",
    [
        r"\int_0^x 1 - F(t) dt = ET(x)",
        r"\frac{d}{dx} F(x) R(x) = f(x)",
        r"\sum_{k=0}^\infty 1/k! = e",
        r"\lim_{x \to 0^+} F(x)/x \ge 0",
        r"[F(t)]_0^x = R(x)",
        r"P(T > x + t \mid T > x) = R(x + t)/R(x)",
        r"F^{-1}(F(x)) = x",
        r"a^2 > a \quad \forall a > 1",
    ],
)
def test_what_was_read_reads_the_same_again(formula):
    first = symbolic.check(formula)
    again = symbolic.check(first.read_as)
    assert first.verdict in ("proved", "refuted")
    assert (again.verdict, again.read_as) == (first.verdict, first.read_as)


def test_the_scope_of_an_assumption_is_named():
    verdict = symbolic.check(r"\lambda(x) ET(x) > F(x)", assume=[r"\lambda'(x) > 0"])
    assert verdict.verdict == "proved" and "at every age" in " ".join(verdict.notes)


def test_a_correction_does_not_make_the_formula_empty():
    verdict = symbolic.check("x^2 = 2x")
    assert (verdict.verdict, verdict.correction) == ("refuted", None)


def test_a_formula_must_be_text():
    with pytest.raises(symbolic.InputError, match="as text"):
        symbolic.check(5)


def test_the_command_gives_one_verdict_and_its_status(run):
    status, out, _ = run("check", r"-h(x) = \ln R(x)", "--let", r"h(x) = \Lambda(x)")
    assert (status, out.split()[0]) == (0, "proved")
    status, out, _ = run("check", "a^2 > a", "--assume", "a > 0", "--json")
    record = json.loads(out)
    assert (status, record["verdict"], record["read_as"]) == (1, "refuted", "a^{2} > a")
    assert record["counterexample"]["a"] in ("1", "1/2")
    assert run("check", "a +")[0] == 1
    assert "Usage" in run("check", "-h")[1]
