-- Where sources give the same rate or index, the lowest rank wins: the user's own figures, then the bundled
-- tables, then the World Bank's.
CREATE TEMP VIEW sources_by_precedence AS
SELECT
    source_id,
    row_number() OVER (
        ORDER BY source_id = 'wdi', origin = 'bundled', source_id <> 'user_rates', source_id
    ) AS rank
FROM sources;
