-- The value of a row of model_terms at a site.
CREATE MACRO term_value(model_row, place) AS model_row['coefficient'] * term_factor(model_row, place);
