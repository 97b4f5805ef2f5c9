-- Whether a row of model_parts, model_terms, model_ranges or model_cautions applies to a site.
CREATE MACRO applies_to(model_row, place) AS coalesce(
    (model_row['country'] IS NULL OR model_row['country'] = place['nation'])
    AND (model_row['turbine'] IS NULL OR model_row['turbine'] = place['machine'])
    AND (model_row['above_kw'] IS NULL OR place['kw'] > model_row['above_kw'])
    AND (model_row['up_to_kw'] IS NULL OR place['kw'] <= model_row['up_to_kw'])
    AND (model_row['above_head_m'] IS NULL OR place['head'] > model_row['above_head_m'])
    AND (model_row['up_to_head_m'] IS NULL OR place['head'] <= model_row['up_to_head_m'])
    AND (model_row['after_year'] IS NULL OR place['in_year'] > model_row['after_year'])
    AND (model_row['up_to_year'] IS NULL OR place['in_year'] <= model_row['up_to_year']),
    false
);
