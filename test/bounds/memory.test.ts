// Bounds on memory, which no export shows. So these tests hold the source's own classes.
import { describe, expect, test } from 'vitest';
import { SeriesCache } from '../../src/support/series-cache.js';

describe('SeriesCache', () => {
  function start() {
    const cache = new SeriesCache(() => ({}));
    const usual = { key: 'a', provider: 'p', variant: 'on', failed: false, cause: 'static', extras: [] };
    return (changes = {}) => cache.get({ ...usual, ...changes });
  }

  test.each([
    { key: 'b' },
    { provider: 'q' },
    { variant: 'off' },
    { failed: true },
    { cause: 'split' },
    { extras: [['team', 'a']] },
    { extras: [['team', undefined]] },
  ])('keeps an outcome with %o apart, and remembers both', (changes) => {
    const get = start();
    const [usual, other] = [get(), get(changes)];
    expect(other).not.toBe(usual);
    expect(get()).toBe(usual);
    expect(get(changes)).toBe(other);
  });

  test('is emptied each time that it has 10,000 outcomes', () => {
    const get = start();
    for (const round of [1, 2]) {
      const first = get();
      for (let id = 2; id < 10_000; id++) get({ variant: `${round}-${id}` });
      expect(get()).toBe(first);
      get({ variant: `${round}-last` });
      expect(get()).not.toBe(first);
    }
  });

  test('searches at most 16 outcomes that differ only in their cause', () => {
    const get = start();
    const values = Array.from({ length: 17 }, (_, cause) => get({ cause }));
    expect(values.map((value, cause) => get({ cause }) === value)).toEqual([...Array(16).fill(true), false]);
  });
});
