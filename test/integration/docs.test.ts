import { spawnSync } from 'node:child_process';
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { basename } from 'node:path';
import { expect, test } from 'vitest';
import { codeBlocks } from '../support/docs.js';

test('every TypeScript sample in the docs type-checks against the built package', () => {
  // Inside the project, where the package and its peers resolve by name.
  const folder = '.cache/samples';
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  const samples = codeBlocks('ts');
  samples.forEach(({ file, code }, index) => writeFileSync(`${folder}/${basename(file, '.md')}-${index}.ts`, code));
  writeFileSync(
    `${folder}/tsconfig.json`,
    JSON.stringify({ extends: '../../examples/tsconfig.json', include: ['*.ts'] }),
  );

  const { status, stdout } = spawnSync('npx', ['tsc', '-p', folder], { encoding: 'utf8' });
  expect(samples.length).toBeGreaterThan(0);
  expect({ status, stdout }).toEqual({ status: 0, stdout: '' });
});
