"""What Dagster's own tools load: the definitions for HYDROCOST_WORKSPACE, else for ./workspace."""

from hydrocost.pipelines.location import definitions_for
from hydrocost.workspace import Workspace

defs = definitions_for(Workspace.locate())
