import { FINGERPRINT_LENGTH } from '../../../../lib/ledger/seen';
import { fieldOf } from '../../nodes';
import { onPostgres, sql } from '../../postgres';
import { workflow as onDataTables } from '../hourly-metering';

/** Cuts a string of fingerprints into rows. As bytes, each cut takes constant time. */
const EACH_FINGERPRINT = `WITH given AS MATERIALIZED (SELECT convert_to($1, 'UTF8') AS bytes),
prints AS (
  SELECT convert_from(substr(bytes, at, ${FINGERPRINT_LENGTH}), 'UTF8') COLLATE "C" AS fingerprint
  FROM given, generate_series(1, length(bytes), ${FINGERPRINT_LENGTH}) AS at
)`;

// With a unique key on each ID, a run looks up its own IDs and reads no history at all.
const readSeen = sql(
	`${EACH_FINGERPRINT}
SELECT
  coalesce(string_agg(fingerprint, '') FILTER (WHERE level = ''), '') AS fingerprints,
  coalesce(json_agg(json_build_array(fingerprint, nullif(level, '')::json)) FILTER (WHERE level <> ''), '[]')::text AS levels
FROM prints,
  LATERAL (SELECT level FROM billing_seen WHERE fingerprint = prints.fingerprint OFFSET 0) AS seen`,
	[fieldOf('List IDs', 'fingerprints')],
);

const rememberIds = sql(
	`${EACH_FINGERPRINT}
INSERT INTO billing_seen (fingerprint, level, seen_at)
SELECT fingerprint, '', $3 FROM prints
UNION ALL
SELECT pair ->> 0, pair ->> 1, $3 FROM json_array_elements($2::json) AS pair
ORDER BY 1, 2
ON CONFLICT DO NOTHING`,
	['fingerprints', 'levels', 'seen_at'].map((field) => fieldOf('Total', `seen.${field}`)),
);

export const workflow = onPostgres(onDataTables, {
	replace: { 'Read seen IDs': readSeen, 'Remember IDs': rememberIds },
	returnRows: ['Claim usage'],
});
