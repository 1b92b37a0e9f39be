// The tarball under the agent at 10% sampling. A service asks a mock of a model's API through the real `openai` package,
// and tracks purchases. It takes about seven minutes.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { addressOf, createStack, urlOf } from '../backends/programs.js';
import { startScript } from '../backends/steps.js';
import { createApp, tarball } from '../package/app.js';
import { recipe } from '../support/docs.js';
import { startServer } from '../support/http.js';

const APP = `
const { InMemoryProvider, OpenFeature } = require('@openfeature/server-sdk');
const { TelemetryHook, withTracking } = require('openfeature-otel-hooks');
const OpenAI = require('openai');

const by = (bit) => ({
  variants: { old: 'old', new: 'new' },
  defaultVariant: 'old',
  contextEvaluator: ({ targetingKey }) => (Number(targetingKey) & bit ? 'new' : 'old'),
});
OpenFeature.addHooks(new TelemetryHook({ requests: { amounts: ['purchase', 'gen_ai.usage.output_tokens'] } }));
OpenFeature.setProvider(withTracking(new InMemoryProvider({ prompt: by(1), checkout: by(2) })));
const openai = new OpenAI({ baseURL: process.env.MODEL_URL, apiKey: 'none' });

const app = require('express')();
app.get('/ask', async (request, response) => {
  const client = OpenFeature.getClient({ targetingKey: request.query.user });
  const content = await client.getStringValue('prompt', 'old');
  await openai.chat.completions.create({ model: 'mock', messages: [{ role: 'user', content }] });
  if (Math.random() < ((await client.getStringValue('checkout', 'old')) === 'new' ? 0.05 : 0.5)) client.track('purchase');
  response.end();
});
app.listen(8080, process.env.HOST, () => console.log('Listening'));`;

const serve = async (handler) => `http://127.0.0.1:${(await startServer(handler)).port}`;

async function answerAsModel(request, response) {
  const isNew = Buffer.concat(await request.toArray()).includes('"new"');
  const usage = { prompt_tokens: 10, completion_tokens: Math.round((50 + 100 * Math.random()) * (isNew ? 3 : 1)) };
  const choices = [{ index: 0, finish_reason: 'stop', message: { role: 'assistant', content: 'Yes.' } }];
  response
    .setHeader('content-type', 'application/json')
    .end(JSON.stringify({ id: 'a', model: 'mock', choices, usage }));
}

test('check stops one variant for its tokens, and another for its purchases', async () => {
  const packages = ['@openfeature/server-sdk', '@opentelemetry/auto-instrumentations-node', 'express', 'openai@6'];
  const app = createApp([tarball(), ...packages]);
  writeFileSync(join(app, 'app.cjs'), APP);
  const stack = createStack();
  onTestFinished(stack.stop);
  await stack.start('prometheus');
  function start(script, env) {
    const started = startScript(app, script, env);
    onTestFinished(started.stop);
    return started;
  }

  const service = start('node --require @opentelemetry/auto-instrumentations-node/register app.cjs', {
    HOST: addressOf('service'),
    MODEL_URL: await serve(answerAsModel),
    OTEL_SERVICE_NAME: 'shop',
    OTEL_NODE_RESOURCE_DETECTORS: 'env',
    OTEL_EXPORTER_OTLP_METRICS_ENDPOINT: `${urlOf('prometheus')}/api/v1/otlp/v1/metrics`,
    OTEL_METRIC_EXPORT_INTERVAL: '30000',
    OTEL_LOGS_EXPORTER: 'none',
    OTEL_EXPORTER_OTLP_TRACES_ENDPOINT: await serve((request, response) =>
      request.resume().on('end', () => response.end()),
    ),
    OTEL_TRACES_SAMPLER: 'parentbased_traceidratio',
    OTEL_TRACES_SAMPLER_ARG: '0.1',
  });
  await expect.poll(service.output, { timeout: 120_000 }).toContain('Listening');

  const checks = ['prompt', 'checkout'].map((flag) =>
    start(`${recipe('Judge amounts').trim().replace('checkout', flag)} --wait 12m --json`, {
      PROMETHEUS_URL: urlOf('prometheus'),
    }),
  );
  let codes;
  void Promise.all(checks.map(({ exited }) => exited)).then((all) => (codes = all));
  while (!codes)
    await Promise.all([fetch(`${urlOf('service')}/ask?user=${Math.floor(1e6 * Math.random())}`), sleep(150)]);
  const summaries = checks.map(({ output }) => JSON.parse(/^\{.*/m.exec(output())[0]));
  console.log(summaries.map(({ message }) => message).join('\n'));
  expect([codes, summaries.map(({ reason }) => reason)]).toEqual([
    [2, 2],
    ['gen_ai.usage.output_tokens', 'purchase'],
  ]);
});
