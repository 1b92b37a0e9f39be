import { describe, expect, test } from 'vitest';
import { diagnose } from '../../src/cli/commands/absence.js';

describe('a side with no requests is explained', () => {
  const use = (more) => ({ key: 'Checkout', variants: { old: 1, new: 1 }, notFound: 0, isMeasured: true, ...more });
  const keys = ['search', 'chekout', 'check', 'out', 'a', 'b', 'c'].map((key) => use({ key }));

  test.each([
    { flags: [], doubt: { reason: 'no-metrics' } },
    { flags: keys, doubt: { reason: 'no-flag', name: 'Checkout', near: ['chekout', 'check', 'out', 'search', 'c'] } },
    { flags: [use({ variants: { '': 1 } })], doubt: { reason: 'unnamed-variants' } },
    { flags: [use({ variants: {}, notFound: 1 })], doubt: { reason: 'not-found' } },
    { flags: [use({ variants: {} })], doubt: { reason: 'no-variant', name: 'new', near: [] } },
    { flags: [use({ isMeasured: false })], doubt: { reason: 'not-measured' } },
    { flags: [use()], last: 0, doubt: { reason: 'too-early' } },
    {
      flags: [use({ variants: { old: 1, nev: 1, _OTHER: 1 } })],
      doubt: { reason: 'no-variant', name: 'new', near: ['nev', 'old'] },
    },
    {
      flags: [use({ variants: { new: 1 } })],
      baseline: 'old',
      doubt: { reason: 'no-variant', name: 'old', near: ['new'] },
    },
    { flags: [use({ variants: { '': 1, new: 1 }, notFound: 1 })], doubt: { reason: 'stopped' } },
    { flags: [use({ isMeasured: false })], served: ['old'], doubt: { reason: 'not-served' } },
    { flags: [use({ key: 'checkout' })], served: ['old'], doubt: { reason: 'not-served' } },
    { flags: [use({ key: 'checkout' })], doubt: { reason: 'no-flag', name: 'Checkout', near: ['checkout'] } },
    { flags: [], served: ['new'], doubt: { reason: 'no-baseline' } },
  ])('as $doubt.reason: %#', ({ flags, served = [], baseline, last = 1, doubt }) => {
    expect(diagnose({ flag: 'Checkout', variant: 'new', baseline }, { first: 1, last }, served, flags)).toEqual(doubt);
  });
});
