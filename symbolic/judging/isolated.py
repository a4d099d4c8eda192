"""A Judge whose work is done in a worker process, so that no claim can take the run down."""

from __future__ import annotations

import logging
import threading
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, partial
from operator import methodcaller
from typing import Any, TypeVar

from .. import limits
from ..models.records import Claim, ModelFile
from .budget import budget
from .claims import Judge
from .pool import POOL
from .shipping import shipped
from .stopped import INTERNAL, Stopped, unexpected
from .theory import Theory
from .verdict import Edit, Verdict
from .worker import Request

Result = TypeVar("Result")
# A short time for claims is not meant for the steps between them.
_LEAST_STEP_SECONDS = 2.0
_log = logging.getLogger(__name__)


class IsolatedJudge:
    """Setting `cancelled` from another thread ends the job in hand with CancelledError."""

    def __init__(
        self, file: ModelFile, seconds: float = limits.CLAIM_SECONDS, cancelled: threading.Event | None = None
    ):
        self.file, self.seconds, self._cancelled = file, seconds, cancelled or threading.Event()
        self._local = Judge(file, seconds)

    def spelled_out(self, claim: Claim) -> Claim:
        return self._local.spelled_out(claim)

    def theories(self, claim: Claim, n: int | None = None) -> list[Theory]:
        """In this process, to look up names. Reading a formula can hang, so that is a job for `run`."""
        return self._local.theories(claim, n)

    def judge(self, claim: Claim, proof_only: bool = False) -> Verdict:
        try:
            return self._call(methodcaller("judge", claim, proof_only), self.seconds)
        except Stopped as stop:
            return Verdict("undecided", stop.reason)

    def corrected(self, claim: Claim, verdict: Verdict, edit: Edit | None = None) -> Verdict:
        """Whatever stops the search leaves the verdict as it is."""
        try:
            # A worker that did not refute the claim itself does that first.
            return self._call(methodcaller("corrected", claim, verdict, edit), 2 * self.seconds)
        except Stopped as stop:
            return despite(verdict, stop)

    def run(self, job: Callable[..., Result], *arguments: object) -> Result:
        """`job(judge, *arguments)` with the worker's Judge, under a budget. Raises Stopped if it fails."""
        seconds = max(self.seconds, _LEAST_STEP_SECONDS)
        return self._call(partial(_within, seconds, job, arguments), seconds)

    @cached_property
    def _model(self) -> bytes:
        """Without the claims, so that the worker knows the model again when it comes with others."""
        return shipped(replace(self.file, claims=(), expected={}, unchecked=(), figures=()))

    def _call(self, job: Callable[[Judge], Any], allowance: float) -> Any:
        try:
            return POOL.run(self._request(job, allowance), self._cancelled)
        except Stopped as stop:
            _log.debug("%s\n%s", stop.reason, stop.details)
            raise

    def _request(self, job: Callable[[Judge], Any], allowance: float) -> Request:
        try:
            return Request(self._model, self.seconds, shipped(job), allowance)
        except Exception as error:
            reason = f"{INTERNAL}the model cannot be copied to the worker process: {error}"
            raise Stopped(reason, details=unexpected(error).details) from None


def despite(verdict: Verdict, stop: Stopped) -> Verdict:
    """A verdict whose explanation was cut short. Only a fault of ours is worth a note."""
    if stop.reason.startswith(INTERNAL):
        return verdict.noting(f"{stop.reason}, in the search for a correction")
    return verdict


def _within(
    seconds: float, job: Callable[..., Result], arguments: tuple[object, ...], judge: Judge
) -> Result:
    with budget(seconds):
        return job(judge, *arguments)
