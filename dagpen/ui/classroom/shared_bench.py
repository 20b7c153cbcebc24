"""A workbench for a class. What a page computes by itself is bounded as a job is."""

from typing import Any

from dagpen.errors import DagpenError
from dagpen.estimation.lasso.estimators import Fit
from dagpen.estimation.running.workers import Workers
from dagpen.evaluation.baselines import Baseline, Choice
from dagpen.model.analysis import Analysis
from dagpen.ui.classroom import turns
from dagpen.ui.classroom.door import visitor
from dagpen.ui.streamlit_internals import end_run_if_outdated
from dagpen.workbench.bench import Workbench
from dagpen.workbench.evidence import Request
from dagpen.workbench.memo import Memo

MOST_WORK = 2e11  # possible edges × samples, of which fewer than 100 save no time
MOST_BASELINE_VARIABLES = 150  # PC and the graphical lasso cannot be interrupted


class SharedBench(Workbench):
    def __init__(self, analysis: Analysis, memo: Memo) -> None:
        super().__init__(analysis, memo, Workers(1, turns.shared.give_way))
        self._owner = visitor()

    def _refuse_if_huge(self, choice: Choice) -> None:
        pairs, samples = self.problem.prior.allowed_pairs, len(self.problem.design.values)
        if pairs * max(samples, 100) > MOST_WORK:
            raise DagpenError(
                f"Trying {pairs:,} possible edges would hold up the class. On the Data page, keep "
                "fewer variables or name the regulators."
            )
        if isinstance(choice, Baseline) and len(self.variables) > MOST_BASELINE_VARIABLES:
            raise DagpenError(
                f"In a class, PC and the graphical lasso take at most {MOST_BASELINE_VARIABLES} "
                f"variables, and these data have {len(self.variables):,}. Keep fewer, or choose "
                "another method."
            )

    def solution(self, choice: Choice) -> Fit:
        self._refuse_if_huge(choice)
        with turns.shared.run(self._owner, end_run_if_outdated):
            return super().solution(choice)

    def awaited(self, request: Request) -> Any:
        with turns.shared.run(self._owner, end_run_if_outdated):
            return super().awaited(request)
