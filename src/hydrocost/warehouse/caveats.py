"""Reads what must be said beside a source's costs. It is apart from policies.py, which is slow to import."""

import json

from hydrocost.raw import read_descriptors
from hydrocost.warehouse.connection import Connection, records


def load_caveats(connection: Connection) -> dict[str, str]:
    """Load the caveat of each loaded source that has one.

    The warehouse of an earlier hydrocost stores none, and its sources have the packaged caveat of their id.
    """
    caveats = {}
    for row in records(connection, "FROM sources ORDER BY source_id"):
        source_id, stored = row["source_id"], row.get("policy")
        policy = json.loads(stored) if stored else read_descriptors().get(source_id, {})
        if caveat := policy.get("model", {}).get("caveat"):
            caveats[source_id] = caveat
    return caveats
