-- The pairs of records that are one plant, side by side.
CREATE VIEW match_links AS
SELECT one.project_id, pair.record_id, pair.other_record_id, status, pair.match_score, evidence,
    one.project_name, other.project_name AS other_project_name, one.country,
    one.capacity_kw, other.capacity_kw AS other_capacity_kw, one.district, other.district AS other_district,
    one.developer, other.developer AS other_developer, one.source_id, other.source_id AS other_source_id
FROM match_pairs AS pair
JOIN stored_records AS one ON one.record_id = pair.record_id
JOIN stored_records AS other ON other.record_id = pair.other_record_id
WHERE status IN ('linked', 'forced');
