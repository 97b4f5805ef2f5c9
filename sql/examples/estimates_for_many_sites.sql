-- What whole plants of three sizes should cost in Nepal, in rupees of 2024, with their 80% ranges.
SELECT site.kw, round(guess.cost_per_kw) AS npr_per_kw, round(guess.low) AS low, round(guess.high) AS high
FROM (VALUES (50), (2000), (20000)) AS site (kw),
    estimate(site.kw, 'NPL', 'whole_project', currency := 'NPR', year := 2024) AS guess
ORDER BY site.kw;
