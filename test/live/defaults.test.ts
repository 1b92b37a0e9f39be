// The tarball under the agent at 10% sampling, with `requests: true` and no other option. It takes about four minutes.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { eventually, jaeger, tracesAt, victoriaLogs } from '../backends/clients.js';
import { addressOf, createStack, urlOf } from '../backends/programs.js';
import { startScript } from '../backends/steps.js';
import { createApp, tarball } from '../package/app.js';

const APP = `
const { EnvVarProvider } = require('@openfeature/env-var-provider');
const { InMemoryProvider, OpenFeature } = require('@openfeature/server-sdk');
const { TelemetryHook } = require('openfeature-otel-hooks');
const log = require('pino')();

OpenFeature.addHooks(new TelemetryHook({ requests: true }));
OpenFeature.setProvider('settings', new EnvVarProvider());
const contextEvaluator = ({ targetingKey }) => (targetingKey.startsWith('ann') ? 'new' : 'old');
OpenFeature.setProvider(new InMemoryProvider({ checkout: { variants: { old: false, new: true }, defaultVariant: 'old', contextEvaluator } }));

const app = require('express')();
for (const route of ['/cart', '/pay'])
  app.get(route, async (request, response) => {
    const user = { targetingKey: request.get('x-user') };
    await OpenFeature.getClient('settings').getStringValue('orders-db', '', user);
    await OpenFeature.getClient('settings').getNumberValue('orders-db', 0, user);
    const fails = (await OpenFeature.getClient().getBooleanValue('checkout', false, user)) && route === '/pay';
    if (fails) log.error('out of stock');
    response.status(fails ? 500 : 200).end();
  });
app.listen(8080, process.env.HOST, () => console.log('Listening'));`;

test('the failed requests are found and judged, and neither a secret nor an address leaves', async () => {
  const packages = [
    '@openfeature/server-sdk',
    '@openfeature/env-var-provider',
    '@opentelemetry/auto-instrumentations-node',
  ];
  const app = createApp([tarball(), ...packages, 'express', 'pino']);
  writeFileSync(join(app, 'app.cjs'), APP);
  const stack = createStack();
  onTestFinished(stack.stop);
  for (const name of ['jaeger', 'prometheus', 'victoria-logs']) await stack.start(name);
  await stack.start('collector', { edit: (text) => text.replace(/(exporters: \[.*), zipkin/, '$1') });
  function start(script, env?) {
    const started = startScript(app, script, env);
    onTestFinished(started.stop);
    return started;
  }

  const service = start('node --require @opentelemetry/auto-instrumentations-node/register app.cjs', {
    HOST: addressOf('service'),
    ORDERS_DB: 'postgres://app:pa55w0rd@db.internal/orders',
    OTEL_SERVICE_NAME: 'shop',
    OTEL_NODE_RESOURCE_DETECTORS: 'env',
    OTEL_EXPORTER_OTLP_ENDPOINT: urlOf('collector'),
    OTEL_METRIC_EXPORT_INTERVAL: '30000',
    OTEL_TRACES_SAMPLER: 'parentbased_traceidratio',
    OTEL_TRACES_SAMPLER_ARG: '0.1',
  });
  await expect.poll(service.output, { timeout: 120_000 }).toContain('Listening');

  const check = start(
    `npx --no -- openfeature-otel-hooks check checkout --variant new --url ${urlOf('prometheus')} --traces ${urlOf('jaeger')} --wait 10m`,
  );
  let code;
  void check.exited.then((exited) => (code = exited));
  for (let user = 0; code === undefined; user++) {
    const headers = { 'x-user': `${user % 2 ? 'ann' : 'bob'}${user}@example.com` };
    await fetch(urlOf('service') + (user % 5 ? '/cart' : '/pay'), { headers });
    await sleep(100);
  }
  console.log(check.output());
  expect({ code, output: check.output() }).toEqual({
    code: 2,
    output: expect.stringMatching(/^Roll it back\..*, on \/pay/m),
  });

  const [link] = /(?<=^Its failed requests: ).*/m.exec(check.output());
  const linked = await tracesAt(link);
  expect(linked).not.toEqual([]);
  await eventually(() => jaeger('flag.evaluation.checkout=new error=true', 'shop'), expect.arrayContaining(linked));

  const traces = await (await fetch(`${urlOf('jaeger')}/api/traces?service=shop&limit=5000`)).text();
  const series = await (await fetch(`${urlOf('prometheus')}/api/v1/series?match[]={job="shop"}`)).text();
  for (const stored of [traces, series, JSON.stringify(await victoriaLogs('*'))]) {
    expect(stored).toContain('orders-db');
    expect(stored).not.toMatch(/pa55w0rd|db\.internal|@example\.com/);
  }
});
