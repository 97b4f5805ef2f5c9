-- A record that is linked to no other is a project of its own.
CREATE VIEW project_records AS
SELECT record_id, project_id, source_id, source_ref, project_name, country, district, province, developer,
    capacity_kw, head_m, flow_m3s, turbine, plant_type, NULL::DOUBLE AS match_score
FROM costs
ANTI JOIN stored_records USING (record_id)
UNION ALL
FROM stored_records;
