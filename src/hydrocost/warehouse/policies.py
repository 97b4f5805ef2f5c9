"""Reads from the warehouse how each source's rows are used."""

from hydrocost.raw import read_descriptors
from hydrocost.sources.policy import Policy, read_packaged_policy
from hydrocost.warehouse.connection import Connection, records


def load_policies(connection: Connection) -> dict[str, Policy]:
    """Load the policy of each source, loaded or only packaged. The packaged ones come first.

    The warehouse of an earlier hydrocost stores none, and its sources have the packaged policy of their id.
    """
    packaged = {source_id: read_packaged_policy(source_id) for source_id in read_descriptors()}
    sources = records(connection, "FROM sources ORDER BY source_id")
    return packaged | {
        row["source_id"]: Policy.model_validate_json(row["policy"]) for row in sources if row.get("policy")
    }


def list_remote_sources(connection: Connection) -> list[str]:
    """List the sources of remote sites, which cost many times the usual price."""
    return [source_id for source_id, policy in load_policies(connection).items() if policy.model.remote]
