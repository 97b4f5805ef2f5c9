"""A refresh from the command line, which loads Dagster only when there is work to do."""

from hydrocost.releases.journal import REFRESH, locked, record_success, recording_failure
from hydrocost.releases.publishing import Publication, confirm_unchanged
from hydrocost.workspace import Workspace


def refresh(workspace: Workspace, force: bool = False, allow_row_loss: bool = False) -> Publication:
    if not force:
        with locked(workspace, REFRESH), recording_failure(workspace, REFRESH):
            if publication := confirm_unchanged(workspace):
                record_success(workspace, REFRESH, publication)
                return publication

    from hydrocost.pipelines import assets, jobs

    return assets.publication_of(jobs.refresh(workspace, force, allow_row_loss))
