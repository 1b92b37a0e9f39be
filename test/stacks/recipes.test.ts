// The set-up recipes of the README and the docs, pasted into one installed app.
import { appendFileSync, copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { AGENT, QUICK_EXPORT, requestCounts, sharedStack, totalOf, UNDER_AGENT } from './stack.js';

const PACKAGES = [
  AGENT,
  '@openfeature/server-sdk@1.23',
  '@openfeature/flagd-provider@0.16',
  '@opentelemetry/api@1.9',
  '@opentelemetry/winston-transport@0.34',
  'express@5',
  'pino@10',
  'winston@3',
];
const HOOK = '{}';
const FLAG = 'flag.evaluation.checkout';

const until = (read) => expect.poll(read, { timeout: 30_000 });
const recordsOf = ({ spans }) => spans.flatMap(({ events }) => events).map(({ attributes }) => attributes);
const rootsOf = ({ spans }) => spans.filter(({ isRoot, name }) => isRoot && name.startsWith('GET'));
const errorFlagsOf = ({ logs }) =>
  logs.filter(({ body }) => body === 'out of stock').map(({ attributes }) => attributes[FLAG]);

async function expectMeasured(exported) {
  await until(() => rootsOf(exported)[0]?.attributes[FLAG]).toBe('new');
  await until(() => requestCounts(exported, 'checkout')).toEqual({ new: 1 });
}

/** Evaluates flags that hold secrets, and returns all that was exported of them. */
async function exportOfSecrets({ start, exported }, env?) {
  await (await start(env)).get('checkout', 'db-password', 'broken');
  await until(() => rootsOf(exported)).toHaveLength(1);
  await until(() => totalOf(exported, 'feature_flag.evaluation_requests_total')).toBe(3);
  return JSON.stringify(exported);
}

/** What each recipe must do, by its title. */
const CHECKS = {
  async 'Add the hook'({ start, exported }) {
    await (await start()).get('checkout');
    await until(() => rootsOf(exported)[0]?.attributes[FLAG]).toBe('new');
    expect(recordsOf(exported)).toEqual([expect.objectContaining({ 'app.plan': 'free' })]);
    expect(JSON.stringify(exported)).not.toContain('ann-1984');
  },
  async 'Measure requests'({ start, exported }) {
    await (await start({ LOGGER: 'winston' })).get('checkout');
    await expectMeasured(exported);
    await until(() => errorFlagsOf(exported)).toEqual(['new']);
  },
  async 'Measure a rollout'({ start, exported }) {
    await (await start()).get('checkout', 'debug-log');
    await expectMeasured(exported);
    expect(requestCounts(exported, 'debug-log')).toEqual({});
  },
  async 'Flags on every log line'({ start, folder }) {
    appendFileSync(join(folder, 'recipe.mjs'), 'globalThis.recipeLog = log;');
    const { get, output } = await start({ HOOK });
    await get('checkout');
    await until(output).toContain('"flags":{"checkout":"new"}');
  },
  async 'Listed processors'({ start, exported }) {
    await (await start({ HOOK, LOGGER: 'api' }, ['node'])).get('checkout');
    await expectMeasured(exported);
    await until(() => errorFlagsOf(exported)).toEqual(['new']);
  },
  async 'Strict privacy'(app) {
    const text = await exportOfSecrets(app);
    expect(text).toContain('db-password');
    expect(text).not.toMatch(/ann-1984|hunter2|two-step|cannot parse/);
  },
  async 'Hashed ids'(app) {
    expect(await exportOfSecrets(app, { TELEMETRY_HASH_KEY: 'k' })).not.toContain('ann-1984');
    expect(recordsOf(app.exported)[1]).toMatchObject({
      'feature_flag.result.value': '[REDACTED]',
      'feature_flag.context.id': expect.stringMatching(/^[\da-f]{32}$/),
    });
  },
  async 'Several options'({ start, exported }) {
    await (await start()).get('checkout', 'checkout', 'debug-log');
    const successes = () => exported.points.filter(({ name }) => name === 'feature_flag.evaluation_success_total');
    await until(successes).toMatchObject([{ attributes: { team: 'payments' }, value: 2 }]);
    await until(() => exported.logs.filter(({ name }) => name).map(({ body }) => body)).toEqual(['checkout: new']);
  },
  async 'Provider events'({ start, exported }) {
    await start();
    await until(() => exported.logs.map(({ body }) => body)).toEqual(['test: ready']);
    await until(() => totalOf(exported, 'feature_flag.provider.ready')).toBe(1);
  },
  async Baggage({ start }) {
    const { url } = await start();
    const response = await fetch(`${url}/shop?key=context`, {
      headers: { baggage: 'tenant=t1,plan=forged,admin=true' },
    });
    expect(await response.json()).toEqual(['t1 free']);
  },
  async Sessions({ start, exported }) {
    const { url } = await start({ HOOK, ANONYMOUS: '1' });
    await fetch(`${url}/shop?key=checkout`, { headers: { baggage: 'session.id=s-17' } });
    await until(() => recordsOf(exported)).toMatchObject([{ 'feature_flag.context.id': 's-17' }]);
  },
  async Experiment({ run, folder, exported }) {
    copyFileSync('examples/flags/flags.json', join(folder, 'flags.json'));
    // flagd's provider watches its file, which keeps the process alive.
    appendFileSync(join(folder, 'recipe.mjs'), 'await OpenFeature.close();');
    await run([...UNDER_AGENT, 'recipe.mjs'], {
      FLAGD_RESOLVER: 'in-process',
      FLAGD_OFFLINE_FLAG_SOURCE_PATH: 'flags.json',
    });
    expect(exported.logs.map(({ name, attributes }) => [name, attributes['feature_flag.context.id']])).toEqual([
      ['feature_flag.evaluation', 'user-7'],
      ['feature_flag.tracking', 'user-7'],
    ]);
  },
  async 'Value in the variant'({ start, exported }) {
    await (await start()).get('checkout');
    await until(() => requestCounts(exported, 'checkout')).toEqual({ 'new-two-step': 1 });
  },
  async 'Join by device'({ run, exported }) {
    await run([...UNDER_AGENT, 'recipe.mjs']);
    expect(exported.logs).toMatchObject([{ attributes: { 'feature_flag.context.id': 'device-3' } }]);
  },
  async 'Count amounts'({ run, folder, exported }) {
    copyFileSync('examples/flags/flags.json', join(folder, 'flags.json'));
    appendFileSync(
      join(folder, 'recipe.mjs'),
      `await (await import('@opentelemetry/api')).trace.getTracer('app').startActiveSpan('job', async (span) => {
        await OpenFeature.getClient().getStringValue('fib-algorithm', '', { targetingKey: 'user-7' });
        OpenFeature.getClient().track('purchase');
        span.setAttribute('gen_ai.usage.output_tokens', 40).end();
      });
      await OpenFeature.close();`,
    );
    await run([...UNDER_AGENT, 'recipe.mjs'], {
      FLAGD_RESOLVER: 'in-process',
      FLAGD_OFFLINE_FLAG_SOURCE_PATH: 'flags.json',
    });
    expect(totalOf(exported, 'feature_flag.cohort.amount')).toBe(41);
  },
  async 'Own hook'({ run }) {
    const line = JSON.parse((await run(['node', 'recipe.mjs'])).stdout);
    expect(line).toMatchObject({ name: 'feature_flag.evaluation', 'feature_flag.result.variant': 'new' });
    expect(line).not.toHaveProperty(['feature_flag.context.id']);
  },
};

// Installing takes longer than all the checks, so they share one app.
const stack = sharedStack(PACKAGES);

test.each(Object.entries(CHECKS))('the recipe "%s" does what its page says', async (title, check) => {
  async function start(env = {}, node = UNDER_AGENT) {
    const app = await stack.serve([...node, '--import', './recipe.mjs', 'shop.cjs'], { ...QUICK_EXPORT, ...env });
    const get = async (...keys) => (await fetch(`${app.url}/shop?${keys.map((key) => `key=${key}`).join('&')}`)).json();
    return { ...app, get };
  }
  stack.paste(title, 'recipe.mjs');
  await check({ ...stack, start });
});
