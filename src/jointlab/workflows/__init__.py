"""What changes a store or writes files."""

from typing import TYPE_CHECKING

from jointlab.lazy import lazy_exports

if TYPE_CHECKING:
    from jointlab.fitting.head_start import start_fit_workers as start_fit_workers
    from jointlab.fitting.refit import fit as fit
    from jointlab.reading.sheets import template as template
    from jointlab.workflows.deposit.export import ExportRequest as ExportRequest
    from jointlab.workflows.deposit.export import export_deposit as export_deposit
    from jointlab.workflows.deposit.handover import ingest_paths as ingest_paths
    from jointlab.workflows.edit import edit_specimen as edit_specimen
    from jointlab.workflows.edit import reread_log as reread_log
    from jointlab.workflows.edit import set_removed as set_removed
    from jointlab.workflows.edit_many import drop_fields as drop_fields
    from jointlab.workflows.edit_many import edit_specimens as edit_specimens
    from jointlab.workflows.edit_many import exclude_specimens as exclude_specimens
    from jointlab.workflows.edit_many import remove_specimens as remove_specimens
    from jointlab.workflows.ingest.report import IngestReport as IngestReport
    from jointlab.workflows.ingest.request import ingest_request as ingest_request
    from jointlab.workflows.maintenance.backup import backup_store as backup_store
    from jointlab.workflows.maintenance.backup import restore_store as restore_store
    from jointlab.workflows.maintenance.verify import verify_store as verify_store
    from jointlab.workflows.override import add_overrides as add_overrides
    from jointlab.workflows.override import undo_overrides as undo_overrides
    from jointlab.workflows.publish.workflow import Publication as Publication
    from jointlab.workflows.publish.workflow import publish_version as publish_version
    from jointlab.workflows.reading_options import profile_options as profile_options
    from jointlab.workflows.reading_options import read_options as read_options
    from jointlab.workflows.report.workflow import MAX_CURVES as MAX_CURVES
    from jointlab.workflows.report.workflow import MAX_SPECIMENS as MAX_SPECIMENS
    from jointlab.workflows.report.workflow import ReportRequest as ReportRequest
    from jointlab.workflows.report.workflow import write_report as write_report
    from jointlab.workflows.review.accept import accept_results as accept_results
    from jointlab.workflows.review.batch import BatchReport as BatchReport
    from jointlab.workflows.review.batch import Targets as Targets
    from jointlab.workflows.review.photos import PhotoFile as PhotoFile
    from jointlab.workflows.review.photos import attach_photos as attach_photos
    from jointlab.workflows.review.photos import detach_photo as detach_photo
    from jointlab.workflows.review.photos import media_type_of as media_type_of
    from jointlab.workflows.review.photos import photo_preview as photo_preview
    from jointlab.workflows.simulate.report import simulation_table as simulation_table
    from jointlab.workflows.simulate.request import Sweep as Sweep
    from jointlab.workflows.simulate.request import simulate_request as simulate_request
    from jointlab.workflows.simulate.request import simulation_models as simulation_models
    from jointlab.workflows.simulate.workflow import simulate_specimens as simulate_specimens
    from jointlab.workflows.standalone import inspect_files as inspect_files
    from jointlab.workflows.standalone import reduce_files as reduce_files
    from jointlab.workflows.stress_paths import add_stress_path as add_stress_path
    from jointlab.workflows.stress_paths import original_stress_path as original_stress_path
else:
    __getattr__ = lazy_exports(__name__)
