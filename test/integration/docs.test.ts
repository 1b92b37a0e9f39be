import { spawnSync } from 'node:child_process';
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { basename } from 'node:path';
import { expect, test } from 'vitest';
import { TELEMETRY_RULES } from '../../src/options/validate.js';
import { codeBlocks, inlineCode } from '../support/docs.js';

/** Inline code that sets an option or holds a function. It must compile as an option of the hook. */
function inlineSamples() {
  const imports = "import { TelemetryHook } from 'openfeature-otel-hooks';";
  return inlineCode()
    .filter(({ code }) => code.includes('=>') || /^(\w+): /.exec(code)?.[1] in TELEMETRY_RULES)
    .map(({ file, code }) => ({ file, code: `${imports} new TelemetryHook({ ${code} });` }));
}

test('every TypeScript sample in the docs type-checks against the built package', () => {
  // Inside the project, where the package and its peers resolve by name.
  const folder = '.cache/samples';
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  const samples = [...codeBlocks('ts'), ...inlineSamples()];
  samples.forEach(({ file, code }, index) => writeFileSync(`${folder}/${basename(file, '.md')}-${index}.ts`, code));
  writeFileSync(
    `${folder}/tsconfig.json`,
    JSON.stringify({ extends: '../../examples/tsconfig.json', include: ['*.ts'] }),
  );

  const { status, stdout } = spawnSync('npx', ['tsc', '-p', folder], { encoding: 'utf8' });
  expect(Math.min(codeBlocks('ts').length, inlineSamples().length)).toBeGreaterThan(0);
  expect({ status, stdout }).toEqual({ status: 0, stdout: '' });
});
