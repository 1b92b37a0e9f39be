import { FlagdCore } from '@openfeature/flagd-core';
import { expect, test } from 'vitest';
import { cohortOf } from '../../src/requests/metrics/cohorts.js';

const USERS = 16_000;
/** With 15 degrees of freedom, chance passes this once in 10,000 times. */
const CHI_SQUARE_LIMIT = 44.3;

function unevenness(ids) {
  const counts = Array(16).fill(0);
  for (const id of ids) counts[cohortOf(id)]++;
  return counts.reduce((total, count) => total + (count - ids.length / 16) ** 2 / (ids.length / 16), 0);
}

const flagd = new FlagdCore();
const fractional = [
  ['new', 10],
  ['old', 90],
];
const checkout = { state: 'ENABLED', variants: { new: 1, old: 0 }, defaultVariant: 'old', targeting: { fractional } };
flagd.setConfigurations(JSON.stringify({ flags: { checkout } }));

/** GrowthBook's two ways to split users are both of FNV-1a. */
const fnv = (text) =>
  [...text].reduce((hash, one) => Math.imul(hash ^ one.charCodeAt(0), 0x01000193), 0x811c9dc5) >>> 0;
const SPLITS = {
  everyone: () => true,
  flagd: (targetingKey) => flagd.resolveNumberEvaluation('checkout', 0, { targetingKey }).variant === 'new',
  'GrowthBook 1': (id) => fnv(`${id}checkout`) % 1000 < 100,
  'GrowthBook 2': (id) => fnv(String(fnv(`checkout${id}`))) % 10_000 < 1000,
};
const IDS = {
  'user-1': (number) => `user-${number}`,
  '1': String,
  '16': (number) => String(16 * number),
  'u1@example.test': (number) => `u${number}@example.test`,
};

test.each(Object.keys(IDS).flatMap((form) => Object.keys(SPLITS).map((split) => [form, split])))(
  'ids such as %s spread evenly over the cohorts, for %s',
  (form, split) => {
    const ids = Array.from({ length: USERS }, (_, number) => IDS[form](number)).filter(SPLITS[split]);
    expect(ids.length).toBeGreaterThan(USERS / 12);
    expect(unevenness(ids)).toBeLessThan(CHI_SQUARE_LIMIT);
  },
);
