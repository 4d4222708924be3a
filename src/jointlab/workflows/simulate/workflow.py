"""The `simulate` operation: solve what has changed, and store each result as soon as it is there."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial

from jointlab.context import Context, recorded_job
from jointlab.errors import JointlabError
from jointlab.fitting.refit import fit
from jointlab.fitting.request import FitRequest
from jointlab.flags import UNCALIBRATED
from jointlab.parallel.workers import kept_workers
from jointlab.store import jobs, simulations
from jointlab.tables.table import Row
from jointlab.wording import listed
from jointlab.workflows.simulate.calibration import Calibration, MaterialKey, calibrate, material_key
from jointlab.workflows.simulate.cases import SimulationCase, choose_sources, plan_cases
from jointlab.workflows.simulate.report import SimulationReport, Standing, refused_row, solved_row
from jointlab.workflows.simulate.request import SimulateRequest
from jointlab.workflows.simulate.solving import PackedSolution, read_paths, run_all, solve_and_pack
from jointlab.workflows.simulate.storing import ReadyCase, SimulatedSpecimens


def simulate_specimens(context: Context, request: SimulateRequest) -> SimulationReport:
    """A case that is refused, or does not converge, stores nothing and stops no other. If none can start, it raises."""
    sources = choose_sources(context, request.filters, "specimen", "jointlab query lists the specimens.")
    cases = plan_cases(sources, request)
    if all(case.problem for case in cases):
        *others, last = _grouped({case: case.problem for case in cases if case.problem})
        for problem in others:
            context.observer.refuse(problem)
        raise last
    with recorded_job(context, "simulate", {"filters": list(request.filters)}) as job, kept_workers():
        run = _SimulationRun(context, request, job.id)
        calibrations = calibrate(context, request, cases, run.stored.calibrations)
        ready = run.get_ready(cases, calibrations)
        _warn(context, request, ready)
        run.solve(run.reuse(ready))
        fit(replace(context, job_id=job.id), FitRequest(["kind=simulated"]))
        for problem in _grouped(run.problems):
            context.observer.refuse(problem)
        rows = [run.rows.get(case) or refused_row(case, run.problems[case]) for case in cases]
        fitted = [one for one in calibrations.values() if isinstance(one, Calibration)]
        report = SimulationReport(rows, list(request.sweep), fitted, run.counts)
        job.outcome = report.outcome()
    return report


class _SimulationRun:
    """Each case ends in `rows` or in `problems`."""

    def __init__(self, context: Context, request: SimulateRequest, job_id: int) -> None:
        self._context, self._request, self._job_id = context, request, job_id
        self.rows: dict[SimulationCase, Row] = {}
        self.problems: dict[SimulationCase, JointlabError] = {}
        self.counts: Counter[Standing] = Counter()
        self.stored = SimulatedSpecimens(context.author)
        with context.store.reading() as tx:
            self.stored.catch_up(tx)

    def get_ready(
        self, cases: Sequence[SimulationCase], calibrations: Mapping[MaterialKey, Calibration | JointlabError]
    ) -> list[ReadyCase]:
        ready = []
        for case in cases:
            found = calibrations.get(key) if (key := material_key(case)) else case.problem
            if isinstance(found, JointlabError):
                self.problems[case] = found
            elif case.model:
                ready.append(ReadyCase(case, case.model, found))
        return ready

    def reuse(self, cases: Sequence[ReadyCase]) -> list[list[ReadyCase]]:
        """Take what has been solved before. Gives the other cases, with those of equal inputs together."""
        unsolved = defaultdict(list)
        for ready in cases:
            if (known := self.stored.by_hash.get(ready.input_hash)) is None:
                unsolved[ready.input_hash].append(ready)
                continue
            with self._context.store.reading() as tx:
                specimen = self.stored.up_to_date(tx, ready)
                own = (specimen and simulations.in_use(tx, specimen.id)) or known
                files = {} if specimen else simulations.files(tx, known.id)
            if specimen:
                self.rows[ready.case] = solved_row(ready, own.record.outputs, specimen)
                self.counts["up to date"] += 1
            else:
                self._keep(ready, PackedSolution(known.record.outputs, files), "reused")
        return list(unsolved.values())

    def solve(self, groups: Sequence[Sequence[ReadyCase]]) -> None:
        tasks = [partial(solve_and_pack, first.model, first.case.inputs, first.constant) for first, *_ in groups]
        seconds = sum(first.model.seconds for first, *_ in groups)
        with closing(run_all(self._context, self._request, "Simulating", tasks, seconds)) as outcomes:
            for done, outcome in enumerate(outcomes):
                for at, ready in enumerate(groups[done]):
                    if isinstance(outcome, JointlabError):
                        self.problems[ready.case] = JointlabError(
                            outcome.cause, outcome.remedy or "Nothing was stored."
                        )
                    else:
                        self._keep(ready, outcome, "reused" if at else "solved")
                with self._context.store.writing() as tx:
                    jobs.update(tx, self._job_id, done=done + 1, total=len(groups))

    def _keep(self, ready: ReadyCase, solution: PackedSolution, standing: Standing) -> None:
        solution = read_paths(ready.model, solution, ready.case.at)
        with self._context.store.writing() as tx:
            specimen = self.stored.keep(tx, ready, solution)
        self.rows[ready.case] = solved_row(ready, solution.outputs, specimen)
        self.counts[standing] += 1
        if kinds := sorted({override.kind for override in specimen.overrides} - {"exclude"}):
            self._context.observer.warn(
                f"{specimen.label}: its overrides ({', '.join(kinds)}) still apply. Check them."
            )


def _grouped(problems: Mapping[SimulationCase, JointlabError]) -> list[JointlabError]:
    """Each problem once, with the cases that have it as its place."""
    alike = defaultdict(list)
    for case, problem in problems.items():
        alike[type(problem), problem.cause, problem.remedy].append(case.label)
    return [kind(cause, remedy, listed(labels)) for (kind, cause, remedy), labels in alike.items()]


def _warn(context: Context, request: SimulateRequest, cases: Sequence[ReadyCase]) -> None:
    about: dict[str, dict[str, None]] = defaultdict(dict)
    for ready in cases:
        said = list(ready.case.assumptions)
        if UNCALIBRATED.name in ready.flags:
            why = "no calibration test has the same moduli and strengths" if request.calibrate else "give --calibrate"
            said.append(f"uncalibrated, so the load may be far off: {why}.")
        if ready.case.is_other_material:
            said.append(f"{ready.model.name} is not made for this main_material, and has not been checked on it.")
        for statement in said:
            about[statement][ready.case.source.label] = None
    for statement, labels in about.items():
        context.observer.warn(f"{listed(list(labels))}: {statement}")
    if outside := {name: None for one in cases if one.calibration for name in one.calibration.outside(one.case)}:
        context.observer.warn(f"Some results are extrapolated from the calibration tests, in {', '.join(outside)}.")
    for caveat in {ready.model.caveat for ready in cases} - {""}:
        context.observer.warn(caveat)
