// The agent and the package in one folder, as an operator installs them, and an app in another.
import { readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { build } from 'vite';
import { beforeAll, describe, expect, test } from 'vitest';
import { createApp } from '../package/app.js';
import { QUICK_EXPORT, requestCounts, sharedStack, tenOfEach } from './stack.js';

const COMMONJS = readFileSync('test/stacks/apps/unaware/app.cjs', 'utf8');
const cleanUps = [];
let app;

beforeAll(async () => {
  app = createApp(['@openfeature/server-sdk@1.23'], (cleanUp) => cleanUps.push(cleanUp));
  writeFileSync(join(app, 'app.cjs'), COMMONJS);
  writeFileSync(join(app, 'app.mjs'), COMMONJS.replaceAll(/const (.+) = require\((.+)\)/g, 'import $1 from $2'));
  const output = { format: 'cjs', entryFileNames: 'bundle.cjs' };
  await build({
    root: app,
    logLevel: 'error',
    ssr: { noExternal: true },
    build: { ssr: 'app.mjs', minify: true, rolldownOptions: { output } },
  });
  return () => cleanUps.forEach((cleanUp) => cleanUp());
});

describe.each([
  { node: 20, agent: '0.81' },
  { node: 24, agent: '0.82' },
])('under agent $agent on Node $node', ({ node, agent }) => {
  const stack = sharedStack([`node@${node}`, `@opentelemetry/auto-instrumentations-node@${agent}`]);
  beforeAll(() => stack.paste('loader.mjs', 'loader.mjs'));

  test.each(
    ['app.cjs', 'app.mjs', 'dist/bundle.cjs'].flatMap((file) => ['first', 'last'].map((order) => ({ file, order }))),
  )('$file has its flags and its requests, with our entry $order', async ({ file, order }) => {
    const isModule = file.endsWith('.mjs');
    const { resolve } = createRequire(`${stack.folder}/`);
    const entries = ['openfeature-otel-hooks', '@opentelemetry/auto-instrumentations-node'].map((name) =>
      resolve(`${name}/register`),
    );
    if (order === 'last') entries.reverse();
    if (isModule) entries.unshift(join(stack.folder, 'loader.mjs'));
    const NODE_OPTIONS = entries.map((entry) => `${isModule ? '--import' : '--require'} ${entry}`).join(' ');

    const { url, output } = await stack.serve(['node', join(app, file)], { ...QUICK_EXPORT, NODE_OPTIONS });
    await Promise.all(tenOfEach('good', 'failing').map((variant) => fetch(`${url}/${variant}`)));
    const seen = () => ({
      spans: stack.exported.spans.flatMap(({ attributes }) => attributes['flag.evaluation.algorithm'] ?? []).sort(),
      counts: requestCounts(stack.exported, 'algorithm'),
    });
    await expect
      .poll(seen, { timeout: 30_000 })
      .toEqual({ spans: tenOfEach('failing', 'good'), counts: { good: 10, 'failing failed': 10 } });
    expect(JSON.stringify(stack.exported)).not.toContain('ann-1984');
    expect(output()).not.toMatch(/Hook:|Processor:|openfeature-otel-hooks/);
  });

  test('npm, which inherits the entry, runs as before', async () => {
    const env = { NODE_OPTIONS: '--require openfeature-otel-hooks/register', OPENFEATURE_OTEL_OPTIONS: '{' };
    const { stdout, stderr } = await stack.run(['npm', '--version'], env);
    expect(stdout).toMatch(/^[\d.]+\n$/);
    expect(stderr).not.toContain('openfeature-otel-hooks');
  });
});
