-- The steps that look like a change of unit, and those that series_notes declares to be breaks.
-- In a hyperinflation the rate and prices rise together, and over several years; a change of unit does neither.
CREATE TABLE series_breaks AS
WITH measured AS (
    SELECT
        *,
        -- A slip by ten must show though the rest moves a little. Each missing year allows a quarter more.
        8 * pow(1.25, to_year - from_year - 1) AS largest_rise,
        coalesce(jump / reference_jump < 5, neighbouring_jump >= 1.5 AND jump < 50 * neighbouring_jump, false)
            AS is_inflation,
        CASE series WHEN 'price_level_ratio' THEN 1 / 8 ELSE 1 / 3 END AS largest_fall,
        changes_currency OR jump <= largest_fall OR (jump >= largest_rise AND NOT is_inflation) AS jumps
    FROM series_steps
),
suspected AS (
    SELECT
        step.*,
        -- An index that parts from its rate is blamed only where the rate is not.
        step.jumps OR (
            step.series <> 'exchange_rate'
            AND step.jump / step.reference_jump NOT BETWEEN 1 / step.largest_rise AND step.largest_rise
            AND rate.jumps IS NOT TRUE
        ) AS is_suspect
    FROM measured AS step
    LEFT JOIN measured AS rate
        ON rate.series = 'exchange_rate' AND rate.subject = step.currency AND rate.to_year = step.to_year
),
noted AS (
    SELECT step.*, note.treatment, note.reason AS noted_reason
    FROM suspected AS step
    LEFT JOIN (
        FROM series_notes JOIN sources_by_precedence USING (source_id) WHERE treatment IN ('break', 'real')
    ) AS note
        ON note.series = step.series
            AND step.subject = CASE note.series WHEN 'exchange_rate' THEN note.currency ELSE note.country END
            AND step.from_year < note.to_year AND step.to_year > note.from_year
            AND coalesce(step.jump / note.jump, 1) BETWEEN 0.8 AND 1.25
    WHERE step.is_suspect OR note.treatment IS NOT NULL
    QUALIFY row_number() OVER (
        PARTITION BY step.series, step.subject, step.to_year ORDER BY note.rank, note.treatment, note.reason
    ) = 1
)
SELECT
    series, country, CASE WHEN country IS NULL THEN currency END AS currency, from_year, to_year, jump,
    reference_jump,
    CASE treatment WHEN 'break' THEN 'known' WHEN 'real' THEN 'real' ELSE 'unexplained' END AS status,
    format(
        'The {} series of {} {} between {} and {}: {}.',
        series, subject, CASE treatment WHEN 'real' THEN 'jumps' ELSE 'breaks' END, from_year, to_year,
        coalesce(
            rtrim(noted_reason, '.'),
            CASE
                WHEN changes_currency THEN 'it changes currency'
                ELSE format('it moves by a factor of {:.4g}', jump)
                    || coalesce(format(', where {:.4g} is expected', reference_jump), '')
            END || '. Correct the figure or, if it is right, confirm it in raw/series_notes.csv in the workspace'
        )
    ) AS reason,
    source_id
FROM noted
WHERE is_suspect OR treatment = 'break'
ORDER BY series, subject, to_year;
