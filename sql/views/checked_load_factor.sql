-- The load factor as given, or an error if it is not a fraction.
CREATE MACRO checked_load_factor(load_factor) AS CASE
    WHEN load_factor <= 0 OR load_factor > 1
        THEN error('load_factor must be a fraction above 0 and at most 1, such as 0.4 for 40%')
    ELSE load_factor::DOUBLE
END;
