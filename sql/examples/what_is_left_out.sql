-- Why costs are kept out of fitting and scoring.
SELECT
    source_id,
    CASE
        WHEN basis = 'modelled' THEN 'modelled'
        WHEN unconverted_reason IS NOT NULL THEN split_part(unconverted_reason, '.', 1)
        WHEN scope = 'unknown' THEN 'scope unknown'
        ELSE 'flagged'
    END AS cause,
    count(*) AS costs
FROM costs
WHERE NOT trainable
GROUP BY ALL
ORDER BY ALL;
