-- The doubtful pairs. The first three columns are those of links.csv, so that a saved copy can be filled in.
CREATE VIEW match_review AS
SELECT NULL::VARCHAR AS decision, pair.record_id, pair.other_record_id, pair.match_score, reason, evidence,
    one.project_name, other.project_name AS other_project_name, one.country,
    one.capacity_kw, other.capacity_kw AS other_capacity_kw, one.district, other.district AS other_district,
    one.developer, other.developer AS other_developer, one.source_id, other.source_id AS other_source_id
FROM match_pairs AS pair
JOIN stored_records AS one ON one.record_id = pair.record_id
JOIN stored_records AS other ON other.record_id = pair.other_record_id
WHERE status = 'doubtful'
ORDER BY pair.match_score DESC, pair.record_id, pair.other_record_id;
