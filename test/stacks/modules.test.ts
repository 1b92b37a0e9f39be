// Set-ups that lose a part of the telemetry. Each is run as it fails, and then as docs/frameworks.md advises.
import { cpSync } from 'node:fs';
import { get } from 'node:http';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import {
  AGENT,
  createStack,
  QUICK_EXPORT,
  settingsOf,
  startSeriesStore,
  totalOf,
  UNDER_AGENT,
  WITH_LOADER,
} from './stack.js';

const SERVER = ['@openfeature/server-sdk@1.23', '@opentelemetry/api@1.9', 'express@5', 'pino@10'];
const FLAG = 'flag.evaluation.algorithm';
const EVALUATIONS = 'feature_flag.evaluation_requests_total';
const REQUESTS = 'feature_flag.request.ended';
const until = (read) => expect.poll(read, { timeout: 30_000 });

/** Each on a connection of its own, so that a cluster's workers take turns. */
async function send(url, count) {
  for (let sent = 0; sent < count; sent++) {
    const response = await new Promise((resolve) => get(`${url}/shop`, { agent: false }, resolve));
    expect(await text(response)).toBe('fast');
  }
}

/** Sends 20 requests, and says what has arrived of them, and what the hook has warned of. */
async function partsOf({ serve, exported }, command, env = {}) {
  const app = await serve(command, { ...QUICK_EXPORT, ...env });
  await send(app.url, 20);
  // What is missing cannot be waited for. Spans and logs go out sooner than the next metrics.
  await sleep(1500);
  await app.stop();
  const { spans, logs, points } = { ...exported };
  Object.assign(exported, { spans: [], logs: [], points: [] });
  return {
    evaluations: totalOf({ points }, EVALUATIONS),
    spans: spans.filter(({ isRoot, attributes }) => isRoot && attributes[FLAG] === 'fast').length,
    requests: totalOf({ points }, REQUESTS),
    route: points.find(({ name }) => name === REQUESTS)?.attributes['http.route'],
    logs: logs.filter(({ attributes }) => attributes[FLAG] === 'fast').length,
    warnings: app.output().match(/(TelemetryHook|FlagSpanProcessor):.*/g) ?? [],
  };
}

const WHOLE = { evaluations: 20, spans: 20, requests: 20, route: '/shop', logs: 20, warnings: [] };
/** Only a framework's instrumentation knows the route. */
const WHOLE_WITH_NO_ROUTE = { ...WHOLE, route: undefined };
const ONLY_HTTP = { ...WHOLE_WITH_NO_ROUTE, logs: 0 };
const NO_SPANS = { ...ONLY_HTTP, spans: 0, requests: 0, warnings: [expect.stringContaining('loader hook')] };

test('an ES module needs the loader hook, and a bundle needs its packages left out', async () => {
  const stack = await createStack([...SERVER, AGENT, 'hono@4', '@hono/node-server@2', 'esbuild@0.28']);
  stack.paste('loader.mjs', 'loader.mjs');
  for (const { app, without, withLoader } of [
    { app: 'modules/http.mjs', without: NO_SPANS, withLoader: WHOLE_WITH_NO_ROUTE },
    { app: 'modules/hono.mjs', without: NO_SPANS, withLoader: WHOLE_WITH_NO_ROUTE },
    { app: 'modules/express.mjs', without: ONLY_HTTP, withLoader: WHOLE },
  ]) {
    expect(await partsOf(stack, [...UNDER_AGENT, app]), app).toEqual(without);
    expect(await partsOf(stack, [...WITH_LOADER, app]), app).toEqual(withLoader);
  }

  const bundle = ['esbuild', 'modules/express.mjs', '--bundle', '--platform=node', '--outfile=bundle.cjs'];
  await stack.run(bundle);
  expect(await partsOf(stack, [...UNDER_AGENT, 'bundle.cjs'])).toEqual(ONLY_HTTP);
  await stack.run([...bundle, '--packages=external']);
  expect(await partsOf(stack, [...UNDER_AGENT, 'bundle.cjs'])).toEqual(WHOLE);

  expect(await partsOf(stack, [...WITH_LOADER, 'modules/express.mjs'], { OTEL_METRICS_EXPORTER: 'none' })).toEqual({
    ...WHOLE_WITH_NO_ROUTE,
    evaluations: 0,
    requests: 0,
    warnings: [expect.stringContaining('OTEL_METRICS_EXPORTER')],
  });
});

test('the loader hook also works under the agent 0.82, on Node 24', async () => {
  const stack = await createStack([
    '@openfeature/server-sdk@1.23',
    'express@5',
    'pino@10',
    'node@24',
    AGENT.replace('0.81', '0.82'),
  ]);
  stack.paste('loader.mjs', 'loader.mjs');
  expect(await partsOf(stack, [...WITH_LOADER, 'modules/express.mjs'])).toEqual(WHOLE);
});

test('SvelteKit needs the loader hook', async () => {
  const kit = ['@sveltejs/kit@2', '@sveltejs/adapter-node@5', '@sveltejs/vite-plugin-svelte@7', 'svelte@5', 'vite@8'];
  const stack = await createStack([...SERVER, AGENT, ...kit]);
  cpSync(join(stack.folder, 'modules/sveltekit'), stack.folder, { recursive: true });
  stack.paste('loader.mjs', 'loader.mjs');
  await stack.run(['vite', 'build']);
  const env = { HOST: '127.0.0.1', PORT: '0' };
  expect(await partsOf(stack, [...UNDER_AGENT, 'build/index.js'], env)).toEqual(NO_SPANS);
  expect(await partsOf(stack, [...WITH_LOADER, 'build/index.js'], env)).toEqual(WHOLE_WITH_NO_ROUTE);
});

test('with no service.instance.id, processes and threads overwrite each other’s evaluations, but not their requests', async () => {
  const { serve, paste, exported } = await createStack([...SERVER, AGENT]);
  paste('loader.mjs', 'loader.mjs');
  const { OTEL_NODE_RESOURCE_DETECTORS: advised } = settingsOf('Run an ES module');
  for (const { app, detectors, evaluations, requests } of [
    { app: 'modules/cluster.mjs', detectors: 'env', evaluations: 5, requests: 10 },
    { app: 'modules/cluster.mjs', detectors: advised, evaluations: 10, requests: 10 },
    { app: 'modules/threads.mjs', detectors: 'env', evaluations: 20, requests: 10 },
    { app: 'modules/threads.mjs', detectors: advised, evaluations: 30, requests: 10 },
  ]) {
    const store = await startSeriesStore();
    const env = { ...QUICK_EXPORT, ...store.env, OTEL_NODE_RESOURCE_DETECTORS: detectors };
    const { url, stop } = await serve([...WITH_LOADER, app], env);
    await send(url, 10);
    await sleep(1500);
    await until(() => ({ evaluations: store.total(EVALUATIONS), requests: store.total(REQUESTS) })).toEqual({
      evaluations,
      requests,
    });
    await stop();
  }
  const flagsOnSpans = exported.spans.flatMap(({ attributes }) =>
    Object.keys(attributes).filter((name) => name.startsWith('flag.')),
  );
  expect(flagsOnSpans).toEqual(Array(40).fill(FLAG));
});

test('Elastic’s EDOT needs cumulative metrics and its log sending turned on', async () => {
  // It asks for central configuration only if it is given an address for that.
  const { serve, exported } = await createStack([...SERVER, '@elastic/opentelemetry-node@1.18']);
  for (const { settings, isCumulative, logs } of [
    { settings: {}, isCumulative: false, logs: [] },
    { settings: settingsOf('EDOT'), isCumulative: true, logs: ['fast'] },
  ]) {
    const store = await startSeriesStore();
    const command = ['node', '--import', '@elastic/opentelemetry-node', 'modules/express.mjs'];
    const { url, stop } = await serve(command, { ...QUICK_EXPORT, ...store.env, OTEL_LOG_LEVEL: 'warn', ...settings });
    await send(url, 1);
    await sleep(1500);
    await until(() => store.read(REQUESTS)).toMatchObject([{ isCumulative, value: 1 }]);
    expect(exported.logs.map(({ attributes }) => attributes[FLAG])).toEqual(logs);
    await stop();
  }
});
