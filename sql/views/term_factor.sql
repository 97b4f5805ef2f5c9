-- What a term's coefficients are multiplied by at a site. least and greatest pass over a limit that is NULL.
CREATE MACRO term_factor(model_row, place) AS
    pow(place['kw'], model_row['capacity_power'])
    * pow(coalesce(place['head'], 1), model_row['head_power'])
    * pow(coalesce(place['flow'], 1), model_row['flow_power'])
    * CASE WHEN model_row['regressor'] IS NULL THEN 1 ELSE
        least(model_row['held_to'], greatest(model_row['held_from'], CASE model_row['regressor']
            WHEN 'ln_capacity' THEN ln(place['kw'])
            WHEN 'ln_head' THEN ln(coalesce(place['head'], 1))
            WHEN 'ln_flow' THEN ln(coalesce(place['flow'], 1))
            ELSE place['in_year']
        END)) - model_row['centre']
    END;
