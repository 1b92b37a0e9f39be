import { readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect, test } from 'vitest';
import { TELEMETRY_RULES } from '../../src/options/validate.js';
import { compile } from '../support/compile.js';
import { codeBlocks, inlineCode, titleOf } from '../support/docs.js';
import { deadLinksIn } from '../support/links.js';

/** Inline code that sets an option or holds a function. It must compile as an option of the hook. */
function inlineSamples() {
  const imports = "import { TelemetryHook } from 'openfeature-otel-hooks';";
  return inlineCode()
    .filter(({ code }) => code.includes('=>') || /^(\w+): /.exec(code)?.[1] in TELEMETRY_RULES)
    .map(({ file, code }) => ({ file, code: `${imports} new TelemetryHook({ ${code} });` }));
}

test('every TypeScript sample in the docs type-checks against the built package', () => {
  const samples = [...codeBlocks('ts'), ...inlineSamples()];
  const files = samples.map(({ file, code }, index) => [`${basename(file, '.md')}-${index}.ts`, code]);
  const { status, stdout } = compile('samples', 'examples/tsconfig.json', Object.fromEntries(files));
  expect(Math.min(codeBlocks('ts').length, inlineSamples().length)).toBeGreaterThan(0);
  expect({ status, stdout }).toEqual({ status: 0, stdout: '' });
});

test('every recipe has a title by which some test runs it', () => {
  const files = readdirSync('test', { recursive: true }).filter((name) => name.endsWith('.ts'));
  const tests = files.map((name) => readFileSync(join('test', name), 'utf8')).join('\n');
  const isUsed = (title) => title !== undefined && (tests.includes(`'${title}'`) || tests.includes(`async ${title}(`));
  expect(codeBlocks('(?:ts|js|yaml)').filter(({ code }) => !isUsed(titleOf(code)))).toEqual([]);
});

test('every link leads to a file, and to a heading of it', () => expect(deadLinksIn('.')).toEqual([]));
