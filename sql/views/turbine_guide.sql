-- Micro-hydro workshops build crossflow and Pelton turbines. Among Nepal's larger contracts the highest
-- Francis works under 187 m.
CREATE TABLE turbine_guide AS
SELECT position::BIGINT AS position, up_to_kw::DOUBLE AS up_to_kw, up_to_head_m::DOUBLE AS up_to_head_m, turbine
FROM (
    VALUES (1, 100, 50, 'crossflow'), (2, 100, NULL, 'pelton'),
        (3, NULL, 30, 'kaplan'), (4, NULL, 190, 'francis'), (5, NULL, NULL, 'pelton')
) AS guide (position, up_to_kw, up_to_head_m, turbine);
