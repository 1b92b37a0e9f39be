// What counts as a request, and as a failed one, under real instrumentations. The hooks are the recipes of the docs.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { AGENT, createStack, NODE_SDK, QUICK_EXPORT, requestCounts, UNDER_AGENT, WITH_LOADER } from './stack.js';

const SERVER = ['@openfeature/server-sdk@1.23', '@opentelemetry/api@1.9'];
const WITH_RECIPE = [...UNDER_AGENT, '--import', './recipe.mjs'];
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

test('in Apollo, a resolver that throws fails its request', async () => {
  const { serve, paste, exported } = await createStack([...SERVER, AGENT, '@apollo/server@5', 'graphql@16']);
  paste('GraphQL', 'recipe.mjs');
  const { url } = await serve([...WITH_RECIPE, 'apollo.cjs'], QUICK_EXPORT);
  for (const variant of Array(5).fill(['fast', 'slow']).flat()) {
    const body = JSON.stringify({ query: `{ price(variant: "${variant}") }` });
    const { status } = await fetch(url, { method: 'POST', headers: { 'content-type': 'application/json' }, body });
    expect(status).toBe(200);
  }
  await expectCounts(exported, { fast: 5, 'slow failed': 5 });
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

test('in BullMQ, a job that throws has failed, and one that misses a flag has not', async () => {
  const { run, paste, exported, folder } = await createStack([
    ...SERVER,
    AGENT,
    'bullmq@6',
    'bullmq-otel@2',
    'ioredis@5',
  ]);
  const socket = join(folder, 'redis.sock');
  const redis = spawn('redis-server', ['--port', '0', '--unixsocket', socket, '--save', ''], {
    cwd: folder,
    stdio: 'ignore',
  });
  await once(redis, 'spawn');
  onTestFinished(() => redis.kill('SIGKILL') && once(redis, 'exit'));
  await expect.poll(() => existsSync(socket), { timeout: 10_000 }).toBe(true);

  paste('BullMQ', 'recipe.mjs');
  await run([...WITH_RECIPE, 'bullmq.mjs'], { REDIS_SOCKET: socket });
  await expectCounts(exported, { slow: 7, 'slow failed': 3 });
});

test('an event stream is left out of the histogram', async () => {
  const { serve, paste, exported } = await createStack([...SERVER, AGENT, 'express@5']);
  paste('Streams', 'recipe.mjs');
  const { url } = await serve([...WITH_RECIPE, 'stream.cjs'], QUICK_EXPORT);
  await (await fetch(`${url}/events?variant=fast`)).text();
  for (let count = 0; count < 10; count++) await fetch(`${url}/?variant=fast`);
  await fetch(`${url}/?variant=slow`);
  await expectCounts(exported, { fast: 10, slow: 1 });
});
