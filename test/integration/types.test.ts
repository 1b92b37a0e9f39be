// The types are a promise too. After a change that is meant, run `npm test -- --update`, and say in the changelog what it
// means for users.
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';

test.each(['dist/index.d.ts', 'dist/index.d.cts'])('%s is as it was last reviewed', async (file) => {
  const withoutComments = readFileSync(file, 'utf8').replaceAll(/^ *(\/\*.*?\*\/|\/\/.*?)$\n?/gms, '');
  // The two builds put their imports in different orders.
  const sorted = withoutComments.replace(/^(import .*\n)+/, (imports) => imports.split(/^/m).sort().join(''));
  await expect(sorted).toMatchFileSnapshot('declarations.snap');
});
