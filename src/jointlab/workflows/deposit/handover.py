"""`ingest_paths`: deposits and published versions go to their loader, and all else to the ingest of logs and sheets."""

from dataclasses import replace

from jointlab.context import Context
from jointlab.errors import UsageError
from jointlab.reading import ReadOptions
from jointlab.reading.sheets import Values
from jointlab.workflows.deposit.files import is_package
from jointlab.workflows.ingest.report import IngestReport, Reporter
from jointlab.workflows.ingest.request import IngestRequest
from jointlab.workflows.ingest.workflow import ingest_files


def ingest_paths(context: Context, request: IngestRequest) -> IngestReport:
    deposits = [path for path in dict.fromkeys(request.paths) if is_package(path, request.limits)]
    if not deposits:
        return ingest_files(context, request)
    from jointlab.workflows.deposit.loader import load_deposit

    others = [path for path in request.paths if path not in deposits]
    for_logs = request.sheets or request.pattern or request.values != Values() or request.options != ReadOptions()
    if for_logs and not others:
        remedy = "Load it with --campaign at most, and correct it afterwards with jointlab edit."
        raise UsageError("a deposit is loaded as it is.", remedy, str(deposits[0]))
    reporter = Reporter(context.observer, request.dry_run)
    for path in deposits:
        load_deposit(context, path, request, reporter)
    report = reporter.finish()
    if others:
        rest = ingest_files(context, replace(request, paths=others))
        report.outcomes += rest.outcomes
        report.warnings += rest.warnings
    return report
