// So many tokens would take too long through a hook, so this holds the source's own function.
import { createHash } from 'node:crypto';
import { expect, test } from 'vitest';
import { isName } from '../../src/record/privacy/plain.js';

test('fewer than one in 1,000 random tokens of 16 to 32 characters passes for a name', () => {
  const lower = 'abcdefghijklmnopqrstuvwxyz';
  const [letters, digits] = [lower + lower.toUpperCase(), '0123456789'];
  const alphabets = [
    `${digits}abcdef`,
    lower + digits,
    letters + digits,
    `${letters}${digits}+/`,
    `${letters}${digits}-_`,
  ];
  const tokens = Array.from({ length: 100_000 }, (_, seed) => {
    const alphabet = alphabets[seed % alphabets.length];
    const bytes = createHash('sha512')
      .update(String(seed))
      .digest()
      .subarray(0, 16 + (seed % 17));
    return Array.from(bytes, (byte) => alphabet[byte % alphabet.length]).join('');
  });
  expect(tokens.filter(isName).length).toBeLessThan(100);
});
