-- The costs of a plant that a later edition of the same publication gives too, with that edition.
CREATE TEMP TABLE superseded_costs AS
WITH editions AS (
    SELECT observation_id, source_id, source_ref,
        first_value(source_id) OVER (
            PARTITION BY project_id, scope, series_name
            ORDER BY is_current_edition DESC, edition_year DESC NULLS LAST, origin = 'workspace' DESC, source_id DESC
        ) AS latest_source_id
    FROM shared_observations
    JOIN (
        SELECT source_id, origin, is_current_edition, edition_year, policy ->> '$.model.series' AS series_name
        FROM sources
    ) USING (source_id)
    WHERE series_name IS NOT NULL
)
FROM editions WHERE source_id <> latest_source_id;
