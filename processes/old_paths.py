"""Keeps the old import path of each module that has moved working.

Importing an old path gives the very module that is at the new one. When you move a module, add a row to `MOVED`.
The table serves both packages. It is here because `gateway` may import `processes`, and not the reverse.
"""

import sys
from importlib import import_module
from importlib.abc import Loader
from importlib.machinery import ModuleSpec
from types import ModuleType

__all__ = ()

MOVED = {
    "gateway.cli.complaining": "gateway.cli.complaints",
    "gateway.cli.sharing": "gateway.cli.export",
    "gateway.cli.telling": "gateway.cli.mail",
    "gateway.comparing": "gateway.office.case_preview",
    "gateway.complaint_report": "gateway.office.complaint_report",
    "gateway.complaints": "gateway.office.complaints",
    "gateway.console.complaining": "gateway.console.complaints",
    "gateway.console.crews": "gateway.console.jobs",
    "gateway.console.editing": "gateway.console.registry_forms",
    "gateway.console.finishing": "gateway.console.job_form",
    "gateway.console.posting": "gateway.console.letters",
    "gateway.console.previews": "gateway.console.import_previews",
    "gateway.console.sharing": "gateway.console.export",
    "gateway.console.starting": "gateway.console.start_form",
    "gateway.endings": "gateway.sweeps.contract_ends",
    "gateway.feed": "gateway.registry.feed",
    "gateway.finding": "gateway.registry.search",
    "gateway.imports.answers": "gateway.imports.set_and_map",
    "gateway.imports.by_hand": "gateway.imports.amend",
    "gateway.imports.catalog": "gateway.registry.catalog",
    "gateway.imports.completing": "gateway.imports.merge.defaults",
    "gateway.imports.delimited": "gateway.imports.formats.csv_file",
    "gateway.imports.exporting": "gateway.imports.export",
    "gateway.imports.facts": "gateway.imports.merge.installation",
    "gateway.imports.history": "gateway.imports.merge.contracts",
    "gateway.imports.notices": "gateway.imports.d1_m2_input",
    "gateway.imports.reviser": "gateway.imports.merge.base",
    "gateway.imports.revising": "gateway.imports.merge.plan",
    "gateway.imports.revision": "gateway.imports.merge.revision",
    "gateway.imports.sheet": "gateway.imports.formats.sheet",
    "gateway.imports.sips": "gateway.imports.formats.sips",
    "gateway.imports.vocabulary": "gateway.registry.vocabulary",
    "gateway.imports.workbook": "gateway.imports.formats.xlsx_file",
    "gateway.intake.ordering": "gateway.intake.timer_order",
    "gateway.intake.placing": "gateway.intake.case_lookup",
    "gateway.intake.pleas": "gateway.intake.cut_stops",
    "gateway.intake.queueing": "gateway.intake.batch",
    "gateway.intake.undecided": "gateway.sweeps.answer_limits",
    "gateway.intake.wholeness": "gateway.intake.file_complete",
    "gateway.jobs": "gateway.office.jobs",
    "gateway.letter_texts": "gateway.effects.letter_texts",
    "gateway.letters": "gateway.effects.consumer_letters",
    "gateway.mail.smtp": "gateway.host.smtp",
    "gateway.marks": "gateway.host.mount_marks",
    "gateway.meters": "gateway.office.meter_input",
    "gateway.passwords": "gateway.host.passwords",
    "gateway.postal": "gateway.registry.addresses",
    "gateway.prorations": "gateway.effects.prorations",
    "gateway.pulse": "gateway.host.daemon_status",
    "gateway.recalls": "gateway.effects.crew_recalls",
    "gateway.records": "gateway.registry.columns",
    "gateway.starting": "gateway.office.start_process",
    "gateway.store.answers": "gateway.store.import_answers",
    "gateway.store.changes": "gateway.store.feed",
    "gateway.store.endings": "gateway.store.contract_ends",
    "gateway.store.erasing": "gateway.store.retention",
    "gateway.store.finder": "gateway.store.search_index",
    "gateway.store.folders": "gateway.store.mount_marks",
    "gateway.store.forgotten": "gateway.store.lost_in_restore",
    "gateway.store.importing": "gateway.store.import_writes",
    "gateway.store.restoring": "gateway.store.restore",
    "gateway.store.staging": "gateway.store.import_staging",
    "gateway.store.suspensions": "gateway.store.suspension_ends",
    "gateway.suspensions": "gateway.sweeps.suspension_ends",
    "gateway.undecided": "gateway.office.undecided_files",
    "gateway.upkeep.answers": "gateway.upkeep.restore_outbox",
    "gateway.upkeep.places": "gateway.upkeep.folder_checks",
    "gateway.wire.names": "gateway.store.sent_file_names",
    "processes.consumers": "processes.consumer_notices",
    "processes.details": "processes.request_details",
    "processes.electricity.announcing": "processes.electricity.d1_m2_terms",
    "processes.electricity.asked": "processes.electricity.common.requested_terms",
    "processes.electricity.bonus": "processes.electricity.common.social_bonus",
    "processes.electricity.consumers": "processes.consumer_notices",
    "processes.electricity.decree": "processes.electricity.common.decree",
    "processes.electricity.powers": "processes.electricity.common.powers",
    "processes.electricity.selfconsumption": "processes.electricity.common.self_consumption",
    "processes.electricity.suspensions": "processes.electricity.common.uncounted_suspensions",
    "processes.electricity.undoing": "processes.electricity.e2_target",
    "processes.electricity.withdrawn": "processes.electricity.e1_target",
    "processes.foresight": "processes.dry_run",
    "processes.gaps": "processes.missing_data",
    "processes.mistakes": "processes.reposicion_target",
    "processes.notices": "processes.distributor_started",
    "processes.orders": "processes.work_orders",
    "processes.protection": "processes.essential_supply",
    "processes.returning": "processes.restored_contract",
    "processes.tables": "processes.code_tables",
    "processes.waiting": "processes.queued_requests",
}


class _Finder:
    """Python asks it for any module that it has not found on disk."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        return ModuleSpec(name, _Loader()) if name in MOVED else None


class _Loader(Loader):
    def exec_module(self, module: ModuleType) -> None:
        """An import gives whatever is in `sys.modules` once this returns."""
        sys.modules[module.__name__] = import_module(MOVED[module.__name__])


sys.meta_path.append(_Finder())
