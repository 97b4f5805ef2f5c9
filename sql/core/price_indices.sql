-- One index value for each country, series and year.
CREATE TABLE price_indices AS
SELECT country, series, year, index_value, months, coalesce(provisional, months < 12, false) AS provisional,
    source_id, source_ref
FROM staged_price_indices
JOIN sources_by_precedence USING (source_id)
QUALIFY rank = min(rank) OVER (PARTITION BY country, series, year)
ORDER BY country, series, year;
