-- Where sources give the same rate or index, the lowest rank wins. No two sources share one.
CREATE TEMP VIEW sources_by_precedence AS
SELECT source_id, row_number() OVER (ORDER BY rate_rank, source_id) AS rank
FROM sources;
