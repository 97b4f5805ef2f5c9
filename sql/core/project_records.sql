-- A record that is linked to no other is a project of its own.
CREATE TABLE project_records AS
SELECT record_id, coalesce(project_id, record_id) AS project_id,
    source_records.* EXCLUDE (record_id, in_register), match_score
FROM source_records
LEFT JOIN staged_record_projects USING (record_id);
