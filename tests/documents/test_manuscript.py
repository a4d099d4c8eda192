import json
import random
import re
from itertools import combinations

import pytest
from helpers import ROOT, ROUNDS, RandomModel

import symbolic
from symbolic.documents.statements import names

DATA = ROOT / "tests" / "data"
MATRIX = r"$$P = \begin{bmatrix} 0 & p_{12} & p_{13} \\ 1 & 0 & 0 \\ 1 & 0 & 0 \end{bmatrix}$$" + "\n"


def verdicts(audit):
    return [(finding.line, finding.verdict.verdict) for finding in audit.claims]


@pytest.mark.parametrize("name", ["macros.tex", "letters.md", "decomposition.tex"])
def test_manuscripts_in_other_styles(name):
    """A comment on each line of these files gives the verdicts that belong there."""
    lines = enumerate((DATA / name).read_text().split("\n"), 1)
    expected = [(number, word) for number, line in lines for word in re.findall("proved|refuted", line)]
    assert verdicts(symbolic.audit(DATA / name)) == expected


def test_what_was_inferred_is_said_and_corrections_use_the_authors_letters():
    audit = symbolic.audit(DATA / "letters.md")
    assert "state 2 is preventive, from P(x)" in audit.inferred[1]
    assert {"m stands for the mean times", "r stands for the rewards"} <= set(audit.inferred)
    assert "r_{2}" in audit.claims[-1].verdict.correction


def test_definitions_and_conditions_are_skipped_with_a_reason():
    audit = symbolic.audit(DATA / "macros.tex")
    reasons = {skipped.line: skipped.reason for skipped in audit.skipped}
    assert reasons[12] == "defines the graph" and reasons[19] == "defines M"
    assert "condition" in reasons[29] and "silenced" in reasons[37]
    assert [finding.line for finding in audit.claims if finding.criterion == "availability"] == [32, 33]


def test_a_misprinted_definition_is_blamed_at_its_own_line(write):
    audit = symbolic.audit(write("m.md", MATRIX + "$$\\pi_1 = 1/m$$\nwhere\n$$m = 1 + p_{12} p_{13}$$"))
    assert verdicts(audit) == [(2, "refuted"), (4, "refuted")]
    assert audit.claims[1].verdict.correction == "m = 1 + p_{12} + p_{13}"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (r"If $z_3 = 0$, then $\beta = ET_3 z_1$.", ["proved"]),
        (r"Suppose that $z_3 = 0$. Then $$\beta = ET_3 z_1 \eqno(4)$$", ["proved"]),
        (r"We have $\beta = ET_3 z_1$ when $z_3 = 0$.", ["proved"]),
        (r"If $z_3 = 0$, then $\beta = -ET_3 z_1$.", ["refuted"]),
        (r"If $z_3 = 0$, all is simple. In general $\beta = ET_3 z_1$.", ["refuted"]),
        (r"For $z_3 = 0$ $$C_1 = ET_3 z_3.$$ Next, $\beta = ET_3 z_1$.", ["proved", "refuted"]),
        (r"At the optimum $$g(x) = \frac{z_1 + B_1 \lambda(x)}{1 + B \lambda(x)}$$", []),
        (r"$$g'(x) = R(x) (\alpha H(x) + \beta + \gamma \lambda(x)) / M(x)$$", ["refuted"]),
        (r"At the optimum $$g(x) = \frac{z_1 - B_1 \lambda(x)}{1 + B \lambda(x)}$$", ["refuted"]),
        (r"In the case $ET_3 = 0$, $$B = p_{12} ET_2.$$", []),
        (r"With $F(t) = 1 - e^{-t}$ we get $h(x) = \beta + \gamma$.", ["proved"]),
    ],
)
def test_a_special_case_is_not_taken_for_a_general_claim(write, text, expected):
    assert [verdict for _, verdict in verdicts(symbolic.audit(write("m.md", MATRIX + text)))] == expected


def test_a_wrong_index_in_a_short_formula_is_no_new_definition(write):
    audit = symbolic.audit(write("m.md", MATRIX + "$$C = ET_2$$\n$$C_1 = ET_3 z_3$$\n$$A_1 = z_2$$"))
    assert verdicts(audit) == [(2, "refuted"), (3, "proved"), (4, "refuted")]


def test_an_environment_of_the_authors_own(write):
    own = r"\newenvironment{eq}[1]{\begin{equation}\label{#1}}{\end{equation}}" + "\n"
    text = own + MATRIX + "\\begin{eq}{c}\nC = ET_3 \\IEEEyesnumber\n\\end{eq}"
    assert verdicts(symbolic.audit(write("m.tex", text))) == [(4, "proved")]


def test_input_files_are_read_only_under_the_documents_folder(write):
    write("secret.tex", "$C = ET_3$")
    write("paper/parts/one.tex", "\n$$C = ET_2 + ET_3$$ \\input{main}")
    audit = symbolic.audit(
        write("paper/main.tex", MATRIX + "\\input{parts/one}\n\\input{../secret}\n$C = ET_3$")
    )
    assert [(f.file.rpartition("/")[2], f.line) for f in audit.claims] == [("one.tex", 2), ("main.tex", 4)]
    assert "includes itself" in audit.inferred[0] and "outside" in audit.inferred[1]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("% symbolic: operating 1\n$a = b$", "m.tex:1: .*no transition matrix.*--model"),
        (MATRIX + "% symbolic: asume z_1 > 0", r"m.tex:2: .*did you mean 'assume'"),
        (MATRIX + "% symbolic: assume y > 0", "m.tex:2: .*no symbol y"),
    ],
)
def test_bad_input_says_what_to_do(write, text, words):
    with pytest.raises(symbolic.InputError, match=words):
        symbolic.audit(write("m.tex", text))


def test_matrices_of_two_graphs_leave_the_document_without_a_model(write):
    other = MATRIX.replace(r"1 & 0 & 0 \\", r"p_{21} & 0 & p_{23} \\")
    audit = symbolic.audit(write("m.tex", MATRIX + other + "$C = ET_2$, $1 + 2 = 4$"))
    assert "lines 1 and 2" in audit.inferred[0] and verdicts(audit) == [(3, "refuted")]


def test_runaway_macros_cost_only_their_own_formula(write):
    bomb = "\\def\\a{\\a\\a}\\newcommand{\\b}[1]{\\b{#1#1}}\n$C = \\a$ $C = \\b{1}$ $C = ET_3$"
    assert verdicts(symbolic.audit(write("m.tex", MATRIX + bomb))) == [(3, "proved")]


@pytest.mark.parametrize("encoding", ["utf-16", "utf-8-sig", "cp1250"])
def test_a_manuscript_means_the_same_however_it_is_saved(write, encoding):
    text = (DATA / "macros.tex").read_text().replace("A pump", "Łódź").replace("\n", "\r\n")
    assert verdicts(symbolic.audit(write("m.tex", text.encode(encoding)))) == verdicts(
        symbolic.audit(DATA / "macros.tex")
    )


@pytest.mark.parametrize("name", ["macros.tex", "letters.md"])
def test_the_emitted_file_gives_the_same_verdicts(run, tmp_path, name):
    status, out, _ = run(
        "audit", DATA / name, "--json", "--emit", tmp_path / "claims.toml", "-o", tmp_path / "a.md"
    )
    again = [verdict.verdict for verdict in symbolic.load(tmp_path / "claims.toml").verify()]
    assert status == 1 and again == [claim["verdict"] for claim in json.loads(out)["claims"]]
    assert "refuted" in (tmp_path / "a.md").read_text()


SLIPS = (
    (" + ", " - "),
    (" - ", " + "),
    ("z_1", "z_2"),
    ("ET_2", "ET_3"),
    ("F(x)", "R(x)"),
    ("C_1", "B_1"),
    ("= ", "= 2 + "),
)


@pytest.mark.parametrize("seed", range(3 * ROUNDS))
def test_our_own_report_passes_and_a_planted_slip_is_found_at_its_line(four, tmp_path, seed):
    path, rng = tmp_path / "report.tex", random.Random(seed)
    (RandomModel(seed, 4, keeps_age=seed % 2).model if seed else four).report(path)
    audit, lines = symbolic.audit(path), path.read_text().split("\n")
    assert audit.ok and len(audit.claims) > 30
    for finding in audit.claims:
        line = lines[finding.line - 1]
        # A random graph may have a term that is 0 in disguise, where a slip would change nothing.
        right = line.partition("= ")[2].partition(r"\label")[0]
        slips = [slip for slip in SLIPS if slip[0] in right and not seed] or [SLIPS[-1]]
        old, new = rng.choice(slips) if "bmatrix" not in line else ("bmatrix} ", "bmatrix} 1 + ")
        at = line.index(old, line.index("= "))
        lines[finding.line - 1] = line[:at] + new + line[at + len(old) :]
    path.write_text("\n".join(lines))
    flagged = {finding.line for finding in symbolic.audit(path).claims if not finding.verdict.holds}
    assert flagged == {finding.line for finding in audit.claims}


def test_a_transpose_that_extraction_turned_into_1_is_not_refuted(four, write):
    audit = symbolic.audit(write("m.md", "The shares solve\n\n$$P^{1} \\cdot \\Pi = \\Pi$$\n"), four)
    assert not audit.claims
    assert "power of 1" in audit.skipped[0].reason


def spelling(text):
    return "".join(map(str, names.spelling(text))) or text


def ledger_coverage(name, audit, verdicts):
    """How many of a ledger's identities the audit finds with the same verdict, and how many there are."""
    claims = [c for c in symbolic.load(name)._file.claims if not (c.example or c.over) and "=" in c.formula]
    identities = [c for c in claims if not re.search(r"\\iff|\\implies|g has", c.formula)]
    found = {}
    for finding in audit.claims:
        for text in (finding.formula, finding.verdict.formula):
            found.setdefault(spelling(text).removeprefix(spelling("Z =")), set()).add(finding.verdict.verdict)

    def matches(claim):
        sides = re.split(r";| > 0| \\[gl]eq 0", claim.formula)[0].split(" = ")
        links = (" = ".join(sides[i : j + 1]) for i, j in combinations(range(len(sides)), 2))
        return any(
            verdicts[claim.id].verdict in found.get(spelling(part), ()) for part in (claim.formula, *links)
        )

    return sum(map(matches, identities)), len(identities), [c.id for c in identities if not matches(c)]


@pytest.mark.parametrize(
    ("name", "refuted_lines"),
    [
        ("knopik-migawa-2019", {81, 85, 161, 165, 189}),
        ("migawa-2021", {108, 112, 133, 134, 135, 136, 137, 143, 154, 263, 277, 313, 323}),
        ("borowski-2023", {184, 316}),
    ],
)
def test_the_papers_with_no_model_and_no_edits(paper, ledger, name, refuted_lines):
    audit = symbolic.audit(paper(name))
    assert {finding.line for finding in audit.claims if not finding.verdict.holds} == refuted_lines
    same, total, missed = ledger_coverage(name, audit, ledger(name))
    print(name, same, total, missed)
    assert same >= 0.9 * total


@pytest.mark.parametrize(
    ("name", "refuted_lines"),
    [("knopik-migawa-2018", {166, 182}), ("finkelstein-shafiee", {96, 144, 301, 313, 325})],
)
def test_the_other_papers_with_their_models(paper, ledger, name, refuted_lines):
    audit = symbolic.audit(paper(name), model=name)
    assert {finding.line for finding in audit.claims if not finding.verdict.holds} == refuted_lines
    print(name, *ledger_coverage(name, audit, ledger(name)))


@pytest.mark.parametrize("seed", range(4 * ROUNDS))
def test_a_damaged_manuscript_gets_an_audit_or_one_clear_error(four, write, seed):
    rng = random.Random(seed)
    for _ in range(12):
        name = rng.choice(["macros.tex", "letters.md", "decomposition.tex"])
        pieces = re.findall(r"\\[a-zA-Z]+|.|\n", (DATA / name).read_text())
        for _ in range(rng.choice([2, 10, 40])):
            pieces[rng.randrange(len(pieces))] = rng.choice(
                ["", rng.choice(pieces), rng.choice("${}&=\\%[]")]
            )
        path = write(name, "".join(pieces))
        try:
            audit = symbolic.audit(path, rng.choice([None, four]))
        except symbolic.InputError as error:
            assert name in str(error)
        else:
            assert all(
                1 <= one.line <= len(path.read_text().split("\n")) for one in audit.claims + audit.skipped
            )
