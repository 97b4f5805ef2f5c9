-- What whole projects in Nepal cost for each kW, by size, in rupees of 2019.
SELECT
    CASE WHEN capacity_kw <= 100 THEN 'micro' WHEN capacity_kw < 1000 THEN 'mini' ELSE 'small and larger' END AS size,
    count(*) AS plants,
    round(median(cost_per_kw)) AS median_npr_per_kw
FROM costs_in('NPR', 2019)
WHERE country = 'NPL' AND scope = 'whole_project' AND trainable
GROUP BY size
ORDER BY min(capacity_kw);
