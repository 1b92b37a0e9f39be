// What counts as a request, and as a failed one, under real instrumentations.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { connect } from 'node:http2';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import {
  AGENT,
  createStack,
  expectOutcomes,
  NODE_SDK,
  QUICK_EXPORT,
  requestCounts,
  sharedStack,
  tenOfEach,
  UNDER_AGENT,
  WITH_LOADER,
} from './stack.js';
import { callGrpc } from './grpc.js';

const SERVER = ['@openfeature/server-sdk@1.23', '@opentelemetry/api@1.9'];
const expectCounts = (exported, counts) =>
  expect.poll(() => requestCounts(exported, 'algorithm'), { timeout: 30_000 }).toEqual(counts);

test('in Hono, started inside a span, each request has its own flags, before and after that span ends', async () => {
  const { serve, exported } = await createStack([
    ...SERVER,
    ...NODE_SDK,
    'hono@4',
    '@hono/otel@1.1',
    '@hono/node-server@2',
  ]);
  const { url } = await serve(['node', 'hono.mjs'], QUICK_EXPORT);
  const get = async (path) => (await fetch(url + path)).json();
  for (let round = 0; round < 2; round++) {
    expect(await get('/algorithm/fast')).toEqual({ algorithm: 'fast' });
    expect(await get('/other/on')).toEqual({ other: 'on' });
    expect(await get('/algorithm/slow')).toEqual({ algorithm: 'slow' });
    if (round === 0) await get('/started');
  }
  await expectCounts(exported, { fast: 2, slow: 2 });
});

test('in Yoga and in a tRPC batch, the error handler’s mark fails the request', async () => {
  const { serve, paste, exported } = await createStack([
    ...SERVER,
    AGENT,
    'graphql-yoga@5',
    'graphql@16',
    '@trpc/server@11',
  ]);
  paste('Marked failures', 'recipe.mjs');
  paste('loader.mjs', 'loader.mjs');
  const { url } = await serve([...WITH_LOADER, 'marked.mjs'], QUICK_EXPORT);
  for (const variant of Array(5).fill(['fast', 'slow']).flat()) {
    const body = JSON.stringify({ query: `{ price(variant: "${variant}") }` });
    const yoga = await fetch(`${url}/graphql`, {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body,
    });
    const trpc = await fetch(`${url}/stock,price?batch=1&input=${JSON.stringify({ 1: variant })}`);
    expect(yoga.status).toBe(200);
    expect(trpc.status).toEqual(variant === 'slow' ? 207 : 200);
  }
  await expect
    .poll(() => ({ yoga: requestCounts(exported, 'yoga'), trpc: requestCounts(exported, 'trpc') }), { timeout: 30_000 })
    .toEqual({ yoga: { fast: 5, 'slow failed': 5 }, trpc: { fast: 5, 'slow failed': 5 } });
});

describe.each(['always_on', 'always_off'])('with only requests: true, and the sampler %s,', (OTEL_TRACES_SAMPLER) => {
  const stack = sharedStack([
    ...SERVER,
    AGENT,
    '@grpc/grpc-js@1',
    '@apollo/server@5',
    'graphql@16',
    'bullmq@6',
    'bullmq-otel@2',
    'ioredis@5',
    'koa@3',
    'fastify@5',
    'hono@4',
    '@hono/node-server@2',
  ]);
  const serve = (args, env = {}) =>
    stack.serve([...UNDER_AGENT, '--import', './hook.mjs', ...args], { ...QUICK_EXPORT, OTEL_TRACES_SAMPLER, ...env });
  const CALLS = tenOfEach('good', 'failing', 'hanging');
  const eachOnce = (type) => ({ 'good success': 10, [`failing ${type}`]: 10, 'hanging open': 10 });

  test.each(['Price', 'Prices'])(
    'each gRPC call of %s is a success, a failure with its status, or open',
    async (method) => {
      callGrpc((await serve(['grpc.cjs'])).url, method, [
        ...CALLS,
        'INTERNAL',
        'NOT_FOUND',
        'INVALID_ARGUMENT',
        'details',
      ]);
      await expectOutcomes(stack.exported, {
        ...eachOnce('UNKNOWN'),
        'INTERNAL INTERNAL': 1,
        'NOT_FOUND success': 1,
        'INVALID_ARGUMENT success': 1,
        'details UNKNOWN': 1,
      });
    },
  );

  test('each call of Apollo Server is a success, a failure, or open', async () => {
    const { url } = await serve(['apollo.cjs']);
    for (const variant of CALLS) {
      const body = JSON.stringify({ query: `{ price(variant: "${variant}") }` });
      const reply = fetch(url, { method: 'POST', headers: { 'content-type': 'application/json' }, body });
      if (variant === 'hanging') reply.catch(() => {});
      else expect((await reply).status).toBe(200);
    }
    await expectOutcomes(stack.exported, eachOnce('_OTHER'));
  });

  test('each job of BullMQ is a success, a failure, or open, though all miss a flag', async () => {
    const socket = join(stack.folder, 'redis.sock');
    const redis = spawn('redis-server', ['--port', '0', '--unixsocket', socket, '--save', ''], {
      cwd: stack.folder,
      stdio: 'ignore',
    });
    await once(redis, 'spawn');
    onTestFinished(() => redis.kill('SIGKILL') && once(redis, 'exit'));
    await expect.poll(() => existsSync(socket), { timeout: 10_000 }).toBe(true);

    const { url } = await serve(['bullmq.mjs'], { REDIS_SOCKET: socket });
    for (const variant of CALLS) await fetch(`${url}/${variant}`);
    await expectOutcomes(stack.exported, eachOnce('_OTHER'));
  });

  test.each(['koa', 'fastify', 'hono'])('each of 200 downloads from %s by curl is a success', async (framework) => {
    const { url } = await serve(['downloads.cjs', framework]);
    await stack.run(['bash', '-ec', `for count in {1..200}; do curl -sfo /dev/null ${url}; done`]);
    await expectOutcomes(stack.exported, { 'good success': 200 });
  });

  test('OTEL_TRACES_EXPORTER=none gives one warning, also in a gRPC server', async () => {
    const off = { OTEL_TRACES_EXPORTER: 'none' };
    const [web, rpc] = [await serve(['hanging.cjs'], off), await serve(['grpc.cjs'], off)];
    for (const variant of tenOfEach('good', 'good')) await fetch(`${web.url}/${variant}`);
    callGrpc(rpc.url, 'Price', tenOfEach('good', 'good'));
    for (const { output } of [web, rpc])
      await expect
        .poll(() => output().match(/OTEL_TRACES_EXPORTER must not be none/g), { timeout: 30_000 })
        .toHaveLength(1);
  });
});

describe('the recipe', () => {
  const stack = sharedStack([...SERVER, AGENT, 'express@5', 'ws@8']);
  const serve = (app, hook = './hook.mjs', env = {}) =>
    stack.serve([...UNDER_AGENT, '--import', hook, app], { ...QUICK_EXPORT, ...env });
  const VARIANTS = ['good', 'good', 'failing', 'hanging'];
  const EACH_ONCE = { 'good success': 2, 'failing _OTHER': 1, 'hanging open': 1 };

  function serveUnspanned() {
    stack.paste('Work with no span', 'as-request.mjs');
    stack.paste('Streams', 'stream.mjs');
    return serve('unspanned.cjs');
  }

  test('for work with no span measures node:http2', async () => {
    const { url } = await serveUnspanned();
    const session = connect(await (await fetch(`${url}/http2`)).text()).on('error', () => {});
    for (const variant of VARIANTS) session.request({ ':path': `/${variant}` }).on('error', () => {});
    await expectOutcomes(stack.exported, EACH_ONCE);
  });

  test('for work with no span measures each WebSocket message', async () => {
    const { url } = await serveUnspanned();
    const WebSocket = createRequire(`${stack.folder}/`)('ws');
    const socket = new WebSocket(url).on('error', () => {});
    await once(socket, 'open');
    for (const variant of VARIANTS) socket.send(variant);
    await expectOutcomes(stack.exported, EACH_ONCE);
  });

  test('for work with no span measures what goes on after the response', async () => {
    const { url } = await serveUnspanned();
    for (const variant of VARIANTS) await fetch(`${url}/later/${variant}`);
    await expectOutcomes(stack.exported, EACH_ONCE);
  });

  test('for streams measures the opening, also where that fails, and not the lifetime', async () => {
    const { url } = await serveUnspanned();
    const [first] = VARIANTS.map((variant) =>
      fetch(`${url}/events/${variant}`)
        .then((reply) => reply.text())
        .catch(String),
    );
    expect(await first).toBe('data: first\n\n');
    await expectOutcomes(stack.exported, EACH_ONCE);
    expect(Math.max(...stack.exported.points.map(({ sum = 0 }) => sum))).toBeLessThan(3);
  });

  test('is not needed for a service behind this one: its failures show there, if it reads the flag', async () => {
    const { url } = await serve('fallback.cjs', './hook.mjs', { READ_BEHIND: '1' });
    for (const variant of ['good', 'unknown', 'failing']) expect((await fetch(`${url}/${variant}`)).status).toBe(200);
    await expectCounts(stack.exported, { good: 1, unknown: 1, 'failing failed': 1 });
  });

  test.each([
    { where: 'here', env: {}, outcomes: ['failing degraded', 'good ok', 'unknown ok'] },
    { where: 'there', env: { READ_BEHIND: '1' }, outcomes: ['failing failed', 'good ok', 'unknown rejected'] },
  ])('is not needed for the outcomes of a call, with the flag read $where', async ({ env, outcomes }) => {
    const { url } = await serve('fallback.cjs', './hook.mjs', env);
    for (const variant of ['good', 'unknown', 'failing']) await fetch(`${url}/${variant}`);
    const seen = () =>
      stack.exported.points
        .filter(({ name }) => name === 'feature_flag.request.ended')
        .map(
          ({ attributes }) =>
            `${attributes['feature_flag.result.variant']} ${attributes['feature_flag.request.outcome']}`,
        );
    await expect.poll(() => seen().sort(), { timeout: 30_000 }).toEqual(outcomes);
  });
});
