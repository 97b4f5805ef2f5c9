-- How far each published equation lies from Nepal's electromechanical contracts, which it never saw.
SELECT model_id, status, model_errors.n, n_out_of_range, round(mape_pct, 1) AS mape_pct,
    round(median_ratio, 2) AS median_ratio
FROM model_errors
JOIN models USING (model_id, scope)
WHERE dataset_id = 'pudasaini_2022' AND model_kind = 'equation' AND protocol = 'unseen'
ORDER BY model_errors.mape_pct;
