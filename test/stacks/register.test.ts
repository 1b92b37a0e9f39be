// The agent and the package in one folder, as an operator installs them, and an app in another.
import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { build } from 'vite';
import { beforeAll, describe, expect, test } from 'vitest';
import { createApp, env, run, tarball, temporaryFolder } from '../package/app.js';
import { recipe } from '../support/docs.js';
import { AGENT, createStack, QUICK_EXPORT, requestCounts, sharedStack, tenOfEach, UNDER_AGENT } from './stack.js';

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

test('on server SDK 1.13, it warns once and records nothing', async () => {
  const old = createApp(['@openfeature/server-sdk@1.13']);
  writeFileSync(join(old, 'app.cjs'), COMMONJS);
  const { serve, exported, folder } = await createStack([AGENT]);
  const NODE_OPTIONS = `--require ${createRequire(`${folder}/`).resolve('openfeature-otel-hooks/register')}`;
  const { url, output } = await serve([...UNDER_AGENT, join(old, 'app.cjs')], { ...QUICK_EXPORT, NODE_OPTIONS });
  for (const variant of tenOfEach('good')) expect((await fetch(`${url}/${variant}`)).status).toBe(200);

  const served = () => exported.points.find(({ name }) => name.startsWith('http.server'))?.value;
  await expect.poll(served, { timeout: 30_000 }).toBe(10);
  expect(exported.points.filter(({ name }) => name.startsWith('feature_flag'))).toEqual([]);
  expect(output().match(/.*(Hook|Error|openfeature-otel-hooks).*/g)).toEqual([
    expect.stringContaining('1.19 or later'),
  ]);
});

describe('the docs’ NODE_OPTIONS', () => {
  /** Prints the app's hooks, and then starts a process in another folder. */
  const PROGRAM = `console.log(require('@openfeature/server-sdk').OpenFeature.getHooks().length);
    require('node:child_process').execSync('node -p 2', { cwd: '/', stdio: 'inherit' });`;

  function outputOf(folder, script, more = {}) {
    writeFileSync(join(folder, 'app.cjs'), PROGRAM);
    const { stdout, stderr } = spawnSync('bash', ['-ec', script], {
      cwd: folder,
      env: { ...env, ...more },
      encoding: 'utf8',
    });
    return stdout + stderr;
  }

  test('let a child process start in another folder', () => {
    expect(outputOf(createApp([tarball(), '@openfeature/server-sdk@1.23']), `${recipe('Preload')}node app.cjs`)).toBe(
      '1\n2\n',
    );
  });

  test('work under Yarn’s Plug’n’Play', () => {
    const yarn = createApp(['@yarnpkg/cli-dist@4']);
    const folder = temporaryFolder();
    writeFileSync(join(folder, 'package.json'), '{}');
    const registry = run(yarn, 'npm', 'config', 'get', 'registry').trim();
    const settings = {
      PATH: `${join(yarn, 'node_modules/.bin')}:${env.PATH}`,
      YARN_ENABLE_TELEMETRY: '0',
      YARN_GLOBAL_FOLDER: join(yarn, 'cache'),
      YARN_NPM_REGISTRY_SERVER: registry,
      YARN_UNSAFE_HTTP_WHITELIST: new URL(registry).hostname,
    };
    const packages = `openfeature-otel-hooks@${tarball()} @openfeature/server-sdk@1.23 @openfeature/core@1 @opentelemetry/api@1.9`;
    const install = `yarn add ${packages} >install.log || cat install.log\n`;
    expect(outputOf(folder, `${install}${recipe('Preload under Yarn')}node app.cjs; yarn node app.cjs`, settings)).toBe(
      '1\n2\n1\n2\n',
    );
  });
});
