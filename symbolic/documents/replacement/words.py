"""What the prose says of a policy and of its costs."""

from __future__ import annotations

import re

from ..statements.links import Statement

AGE, BLOCK, PERIODIC = "age replacement", "block replacement", "periodic replacement with minimal repair"
PLANNED, FAILURE, EXTRA = "planned", "failure", "extra"

_NAMES = {
    AGE: r"age[- ](?:based |dependent )?(?:preventive )?(?:replacement|policy|maintenance)"
    r"|replacement (?:at|by) age"
    r"|(?:reemplazo|sustitución|substituição) por (?:edad|idade)|remplacement (?:selon|à) l.âge"
    r"|wymian\w+ według wieku"
    r"|altersabhängige\w* erneuerung|замен\w+ по (?:наработке|возрасту)",
    BLOCK: r"block[- ](?:based )?(?:replacement|policy)|constant[- ]interval replacement|(?:reemplazo"
    r"|substituição) (?:en|em|por) blo\w+"
    r"|remplacement (?:en|par) bloc|blockerneuerung|wymian\w+ blokow\w+",
    PERIODIC: r"minimal(?:ly)?[- ]repair\w*|repaired minimally|rep\w+ m[ií]nim[ao]|réparation minimale"
    r"|minimal\w* (?:reparatur|instandsetzung)"
    r"|napraw\w+ minimaln\w+",
}
_VARIED = re.compile(
    r"discount|imperfect|inspect|opportun|warrant|lead time|down ?time|salvage|resal|modified|extended"
    r"|generali[sz]ed"
    r"|random (?:age|time|replacement)|shock|profit|revenue|availab|finite (?:time|horizon|span)|approximat"
    r"|neglect|ignor"
    r"|simplif(?:ying|ication)|major|catastroph|idle|undetected|used unit|operating cost|running cost"
    r"|discrete|upper bound|lower bound"
    r"|at most one|one[- ](?:cycle|time)|single cycle|naive|wrong|mistake",
    re.IGNORECASE,
)
_RATE = re.compile(
    r"cost rate|per (?:unit|hour|day|week|month|year|time)|average cost|long[- ](?:run|term)|unit time"
    r"|por unidad|par unité"
    r"|por unidade|kostenrate|jednostk\w+ czasu|единиц\w+ времени",
    re.IGNORECASE,
)
_ROLES = {
    PLANNED: r"(?<!un)(?:planned|scheduled)|preventi|non-?failed|before fail|periodic|block|new (?:unit"
    r"|one)|planow|профилакт",
    FAILURE: r"(?<!non-)(?<!non)(?<!before )fail|correcti|un(?:planned|scheduled)|break|emergency|repair"
    r"|fall[ao]|falha|panne|ausfall|awari|отказ",
}
_EXTRA = re.compile(r"addition|extra|penalt|further|surcharge|on top|plus|adicional|zusätz", re.IGNORECASE)
_CLAUSE = r"[,;.¶]|\b(?:and|while|whereas|but|or)\b"
_SUBSCRIPTS = {PLANNED: ("p", "pm", "pr", "prev"), FAILURE: ("f", "u", "cm", "m", "mr", "fail", "corr")}


def policies_named(prose: str) -> list[str]:
    """Those of the last sentence that names any."""
    for sentence in reversed(re.split(r"[.!?]\s|¶", prose)):
        if found := [name for name, words in _NAMES.items() if re.search(words, sentence, re.IGNORECASE)]:
            return found
    return []


def varies(prose: str) -> bool:
    """Whether the policy may be other than the textbook's."""
    return bool(_VARIED.search(prose))


def speaks_of_rate(prose: str) -> bool:
    return bool(_RATE.search(prose))


def role_by_subscript(sub: str) -> str:
    return next((role for role, subs in _SUBSCRIPTS.items() if sub.lower() in subs), "")


def role_by_words(mention: Statement) -> str:
    """From the clause in which a cost's letter is brought in."""
    lead, trail = mention.formula.lead, mention.formula.trail
    if "respectiv" in trail or lead.strip(" ,") == "and" or re.fullmatch(r"\s*(?:,|and)\s*", trail):
        return ""
    before, after = re.split(_CLAUSE, lead)[-1], re.split(_CLAUSE, trail)[0]
    is_after = re.match(r"\s*(?:is|be|denotes?|the|for|per|if|when|at|on|upon|[:=–—-])(?![a-z])", after)
    for said in (after, before) if is_after else (before,):
        found = [role for role, words in _ROLES.items() if re.search(words, said, re.IGNORECASE)]
        if _EXTRA.search(f"{before} {after * bool(is_after)}"):
            return EXTRA
        if found:
            return found[0] if len(found) == 1 else ""
    return ""


def is_rescaled(sentence: str) -> bool:
    """Such a rate differs from the textbook's by a factor."""
    return bool(
        re.search(r"in units of|normali[sz]|dimensionless|relative|scaled|divid", sentence, re.IGNORECASE)
    )
