import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { build, preview } from 'vite';
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { launchChromium } from '../support/chromium.js';
import {
  AGENT,
  countsOf,
  createStack,
  expectOutcomes,
  NODE_SDK,
  otel,
  QUICK_EXPORT,
  requestCounts,
  sharedStack,
  startSeriesStore,
  tenOfEach,
  totalOf,
  UNDER_AGENT,
} from './stack.js';

const SERVER = ['@openfeature/server-sdk@1.23', '@opentelemetry/api@1.9'];
const NEST = ['core', 'common', 'platform-express'].map((name) => `@nestjs/${name}@11`);
const patient = { timeout: 30_000 };

const requestsOf = ({ spans }) =>
  spans
    .filter(({ isRoot, name }) => isRoot && name.startsWith('GET'))
    .map(({ attributes }) =>
      Object.keys(attributes)
        .filter((name) => name.startsWith('flag.'))
        .join(),
    );

test.each([
  ['fastify', ['fastify@5', '@fastify/otel@0.21']],
  [
    'nestjs',
    [
      ...NEST,
      '@openfeature/nestjs-sdk@0.2',
      ...otel('0.69', 'instrumentation-nestjs-core'),
      ...otel('0.71', 'instrumentation-express'),
    ],
  ],
])('in %s, the hook alone gives the server span the flags of the whole request', async (name, packages) => {
  const { serve, exported } = await createStack([...SERVER, ...NODE_SDK, ...packages]);
  await fetch((await serve(['node', `${name}.mjs`])).url);

  await expect.poll(() => requestsOf(exported), patient).toEqual(['flag.evaluation.a,flag.evaluation.b']);
  expect(exported.spans.filter(({ isRoot, events }) => !isRoot && events.length > 0)).not.toEqual([]);
});

const NEXT = [
  'next@16.5',
  'react@19',
  'react-dom@19',
  '@vercel/otel@2.3',
  'typescript@6.0',
  '@types/react@19',
  '@types/node@20',
  ...otel('0.223', 'exporter-metrics-otlp-http', 'exporter-logs-otlp-http'),
];
const NEXT_START = ['next', 'start', '--hostname', '127.0.0.1', '--port', '0'];

test('in Next.js, each request gets its flag once, and a hook in a shared module gives one warning', async () => {
  const { run, serve, exported } = await createStack([...SERVER, ...NEXT], 'next');
  await run(['next', 'build']);
  async function visit(env) {
    const server = await serve(NEXT_START, {
      OTEL_BSP_SCHEDULE_DELAY: '100',
      ...env,
    });
    for (let round = 0; round < 4; round++)
      for (const path of ['/', '/api']) await (await fetch(server.url + path)).text();
    return server;
  }

  for (const env of [{}, { LIST_PROCESSOR: '1' }]) {
    const right = await visit(env);
    await expect
      .poll(() => requestsOf(exported), patient)
      .toEqual(Array(4).fill(['flag.evaluation.a', 'flag.evaluation.b']).flat());
    await expect
      .poll(() => ({ ...countsOf(exported), requests: totalOf(exported, 'feature_flag.request.ended') }), patient)
      .toEqual({ evaluations: 8, active: 0, requests: 8 });
    expect(right.output()).not.toMatch(/TelemetryHook|FlagSpanProcessor/);
    await right.stop();
    Object.assign(exported, { spans: [], points: [] });
  }

  const bare = await visit({ NO_READER: '1' });
  for (let count = 0; count < 2; count++) await fetch(`${bare.url}/log`);
  await expect.poll(() => requestsOf(exported), patient).toHaveLength(10);
  expect(bare.output()).toContain('no meter provider with a reader');
  expect(exported).toMatchObject({ points: [], logs: [] });
  await bare.stop();

  const wrong = await visit({ HOOK_IN_SHARED_MODULE: '1' });
  await expect.poll(() => wrong.output().match(/recorded twice/g), patient).toHaveLength(1);
});

test('the recipe for Next.js gives the histogram with an instance’s id, and flags on error logs', async () => {
  const { run, serve, paste, exported, folder } = await createStack([...SERVER, ...NEXT], 'next');
  rmSync(join(folder, 'instrumentation.ts'));
  paste('Next.js', 'instrumentation.js');
  await run(['next', 'build']);
  const store = await startSeriesStore();
  await fetch(`${(await serve(NEXT_START, store.env)).url}/log`);

  await expect
    .poll(() => store.read('feature_flag.request.ended'), patient)
    .toMatchObject([{ instance: expect.any(String), isCumulative: true, value: 1 }]);
  expect(exported.logs).toMatchObject([{ body: 'it failed', attributes: { 'flag.evaluation.a': 'on' } }]);
});

describe('in Next.js with a proxy.js', () => {
  const stack = sharedStack([...SERVER, ...NEXT, AGENT], 'next-proxy');
  beforeAll(() => stack.run(['next', 'build']).then(() => {}));

  test.each([
    { sdk: '@vercel/otel', env: {}, types: { route: '500', refused: '503' } },
    {
      sdk: '@vercel/otel, unsampled',
      env: { OTEL_TRACES_SAMPLER: 'always_off' },
      types: { route: '500', refused: '503' },
    },
    {
      sdk: 'the agent',
      env: { ...QUICK_EXPORT, UNDER_AGENT: '1', NODE_OPTIONS: UNDER_AGENT.slice(1).join(' ') },
      types: { route: '_OTHER', refused: '_OTHER' },
    },
  ])('under $sdk, each request counts once, with the outcome and the time of its response', async ({ env, types }) => {
    const { url } = await stack.serve(NEXT_START, env);
    const get = (path) =>
      fetch(url + path, { redirect: 'manual' })
        .then((reply) => reply.text())
        .catch(String);
    for (const [index, variant] of tenOfEach('good', 'failing', 'hanging').entries()) {
      const reply = get(`/api?variant=${variant}${index % 2 ? '&again' : ''}`);
      if (variant !== 'hanging') await reply;
    }
    for (const variant of ['redirected', 'refused', 'thrown']) await get(`/api?variant=${variant}`);
    expect(await get('/file.txt?variant=static')).toBe('static\n');

    await expectOutcomes(stack.exported, {
      'good success': 10,
      [`failing ${types.route}`]: 10,
      'hanging open': 10,
      'redirected success': 1,
      [`refused ${types.refused}`]: 1,
      [`thrown ${types.route}`]: 1,
      'static success': 1,
    });
    const failed = stack.exported.points.find(
      ({ attributes, sum }) => sum && attributes['feature_flag.result.variant'] === 'failing',
    );
    expect(failed.sum / failed.value).toBeGreaterThan(0.29);
  });
});

/** Builds the stack's page and serves it, with its OTLP going to the stack's receiver. */
async function openSite({ folder, url }) {
  const config = { root: folder, logLevel: 'error', preview: { host: '127.0.0.1', port: 0, proxy: { '/v1': url } } };
  await build(config);
  const site = await preview(config);
  onTestFinished(() => site.close());
  return { page: await (await launchChromium()).newPage(), address: site.resolvedUrls.local[0] };
}

test('with Honeycomb’s web SDK, the advised ignore keeps vitals and errors out of the histogram', async () => {
  const stack = await createStack(['@openfeature/web-sdk@1.10', '@honeycombio/opentelemetry-web@1.5'], 'honeycomb');
  const { exported } = stack;
  stack.paste('Honeycomb', 'recipe.js');
  const { page, address } = await openSite(stack);
  async function countsOf(search) {
    await page.goto(address + search);
    Object.assign(exported, { spans: [], points: [] });
    await page.waitForFunction(() => performance.getEntriesByName('first-contentful-paint').length > 0);
    await page.getByText('Save').click();
    async function flagged() {
      await page.evaluate('flush()');
      return exported.spans.filter(({ attributes }) => attributes['flag.evaluation.editor']).map(({ name }) => name);
    }
    await expect.poll(flagged, patient).toEqual(expect.arrayContaining(['FCP', 'LCP', 'save', 'exception']));
    return requestCounts(exported, 'editor');
  }

  expect(await countsOf('?advised')).toEqual({ beta: 1 });
  expect(await countsOf('')).toEqual({ beta: expect.toSatisfy((count) => count >= 3), 'beta failed': 1 });
});

test('in React, the advised options turn the renders of a page load into one event', async () => {
  const packages = [
    'react@19',
    'react-dom@19',
    '@openfeature/react-sdk@1.4',
    '@opentelemetry/api@1.9',
    ...otel('0.223', 'sdk-logs', 'exporter-logs-otlp-http'),
  ];
  const stack = await createStack(packages, 'react');
  const { page, address } = await openSite(stack);
  async function bodiesOf(search) {
    await page.goto(address + search);
    for (const text of ['Hello 0', 'Hi 1']) await page.getByText(text).click();
    await page.getByText('Hi 2').dblclick();
    await expect.poll(() => page.title(), patient).toBe('flushed');
    return stack.exported.logs.splice(0).map(({ body }) => body);
  }

  const plain = await bodiesOf('');
  expect(plain).toContain('greeting: provider_not_ready');
  expect(plain.filter((body) => body === 'greeting: casual').length).toBeGreaterThan(1);
  expect(await bodiesOf('?advised')).toEqual(['greeting: casual']);
});
