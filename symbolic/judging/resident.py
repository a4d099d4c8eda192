"""What a worker keeps between jobs: a Judge, with its derivations, for each recent model."""

from __future__ import annotations

import pickle
from functools import lru_cache

from ..models.records import Claim, ModelFile
from .claims import Judge
from .letters import NoModel
from .verdict import Edit, Verdict

_MODELS = 16


class _Resident(Judge):
    """A correction builds on what the refutation left in the Judge, which may have been another worker's."""

    def __init__(self, file: ModelFile, seconds: float):
        super().__init__(file, seconds)
        self._judged_here: set[Claim] = set()

    def judge(self, claim: Claim, proof_only: bool = False) -> Verdict:
        verdict = super().judge(claim, proof_only)
        if verdict.verdict == "refuted":
            self._judged_here.add(claim)
        return verdict

    def corrected(self, claim: Claim, verdict: Verdict, edit: Edit | None = None) -> Verdict:
        if claim not in self._judged_here:
            self.judge(claim)
        return super().corrected(claim, verdict, edit)


@lru_cache(maxsize=_MODELS)
def _file(model: bytes) -> ModelFile:
    return pickle.loads(model)


@lru_cache(maxsize=_MODELS)
def judge_of(model: bytes, seconds: float) -> Judge:
    return _Resident(_file(model), seconds)


def warm_up() -> None:
    """Build the parser and load the solver, so that the first claim does not pay for them."""
    Judge(ModelFile(NoModel())).judge(Claim("", "a^2 + 1 > a", symbols=("a",)))
