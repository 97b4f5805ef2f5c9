-- The published rates that are not used. A restated series is given in its latest unit, so its years before
-- an unexplained fall, or a rise that no devaluation reaches, are in a unit that is not known.
CREATE TABLE withheld_rates AS
WITH unit_changes AS (
    SELECT break.currency, max(break.from_year) AS from_year, max(break.to_year) AS to_year
    FROM series_breaks AS break
    JOIN preferred_rates AS earlier ON earlier.currency = break.currency AND earlier.year = break.from_year
    WHERE break.status = 'unexplained' AND break.jump NOT BETWEEN 1 AND 100
        AND earlier.source_id IN (SELECT source_id FROM sources WHERE restated_rates)
        AND break.source_id IN (SELECT source_id FROM sources WHERE official_rates OR restated_rates)
    GROUP BY ALL
),
withheld AS (
    SELECT currency, year, units_per_usd,
        'the series seems to change unit in ' || to_year || '; see series_breaks' AS reason, source_id,
        source_ref, 1 AS rank
    FROM preferred_rates
    JOIN unit_changes USING (currency)
    WHERE source_id IN (SELECT source_id FROM sources WHERE restated_rates) AND year <= from_year
    UNION ALL BY NAME
    SELECT *, 2 AS rank FROM off_market_rates
)
SELECT * EXCLUDE (rank)
FROM withheld
QUALIFY row_number() OVER (PARTITION BY currency, year ORDER BY rank, source_id, reason) = 1
ORDER BY currency, year;
