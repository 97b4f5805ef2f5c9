-- Under the workspace's own assumptions.
CREATE VIEW project_lcoe AS FROM project_lcoe_under();
