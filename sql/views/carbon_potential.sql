-- At the load factor of the paper's Table 2.
CREATE VIEW carbon_potential AS
FROM carbon_potential_at((
    SELECT figure / 100 FROM assumptions JOIN sources USING (source_id)
    WHERE origin = 'bundled' AND parameter = 'Load factor of the state potential'
));
