// Follows docs/getting-started.md, with its own commands and files. Only the tarball's path and the addresses differ, and
// the backends are started without Docker.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { run, tarball, temporaryFolder } from '../package/app.js';
import { codeBlocks, recipe } from '../support/docs.js';
import { eventually, instant, jaeger, victoriaLogs, zipkin } from './clients.js';
import { createStack, services, urlOf } from './programs.js';
import { startScript, step, withRequests } from './steps.js';

const [search] = codeBlocks('text').filter(({ file }) => file === 'docs/getting-started.md');

const stack = createStack();
beforeAll(async () => {
  for (const name of ['jaeger', 'zipkin', 'prometheus', 'victoria-logs', 'collector']) await stack.start(name);
});
afterAll(stack.stop);

/** Runs the script that starts the app, sends the requests, and keeps the app running until `check` has passed. */
async function expectOfApp(folder, script, check) {
  const { output, stop } = startScript(folder, script);
  try {
    await expect.poll(output, { timeout: 60_000 }).toContain('Listening on');
    expect(run(folder, 'bash', '-ec', step('Send requests'))).toBe('The new checkout\nThe old checkout\n');
    await check();
    expect(output()).not.toMatch(/error|warn|Hook/i);
  } finally {
    await stop();
  }
}

/** In the shell that chose the backend, the search must find one more trace. */
async function expectTrace(folder, backend, command, find, settings = '') {
  const found = async () => (await find(search.code.trim(), 'shop')).length;
  const before = await found();
  const script = `${step(backend).replace(/^docker .*/m, '')}\n${settings}${step(command)}`;
  await expectOfApp(folder, script, () => eventually(found, before + 1));
}

/** Does what "A first verdict" says: the option `requests`, with metrics and logs on, through the Collector. */
async function expectMeasured(folder, file, command) {
  writeFileSync(join(folder, file), withRequests(readFileSync(join(folder, file), 'utf8')));
  const script = `export OTEL_EXPORTER_OTLP_ENDPOINT=${urlOf('collector')} OTEL_METRIC_EXPORT_INTERVAL=1000 OTEL_METRIC_EXPORT_TIMEOUT=1000
    ${step(command)
      .replaceAll(/\w+=none/g, '')
      .replace('=shop', `=${file}`)}`;

  await expectOfApp(folder, script, async () => {
    // The flag is split, and so has a route, from the second request on.
    const counts = `sum by (feature_flag_result_variant, http_route) (feature_flag_request_ended_total{job="${file}"})`;
    await eventually(() => instant(counts), { new: 1, 'old /checkout': 1 });
    const logs = () => victoriaLogs(`service.name:="${file}" | fields _msg, flag.evaluation.checkout`);
    await eventually(logs, [{ _msg: 'out of stock', 'flag.evaluation.checkout': 'new' }]);
    await eventually(async () => (await jaeger(search.code.trim(), file)).length, 1);
  });
}

test('from an empty folder to the flag in Jaeger and in Zipkin, and on', { timeout: 600_000 }, async () => {
  const folder = temporaryFolder();
  const save = (file, text = step(file)) => writeFileSync(join(folder, file), text);
  const packed = tarball();
  run(folder, 'bash', '-ec', step('Install').replace('/path/to', join(packed, '..')));
  save('app.cjs');
  await expectTrace(folder, 'Jaeger', 'Run under the agent', jaeger);
  await expectTrace(folder, 'Zipkin', 'Run under the agent', zipkin);
  await expectMeasured(folder, 'app.cjs', 'Run under the agent');

  save('app.mjs', step('app.mjs') + step('app.cjs').replaceAll(/^.* require\(.*\n/gm, ''));
  save('loader.mjs');
  await expectTrace(folder, 'Jaeger', 'Run an ES module', jaeger);
  await expectTrace(folder, 'Zipkin', 'Run an ES module', zipkin);
  await expectMeasured(folder, 'app.mjs', 'Run an ES module');

  save('app.cjs', step('app.cjs').replaceAll(/^.*TelemetryHook.*\n/gm, ''));
  const preload = step('Preload') + step('Options of the preload');
  await expectTrace(folder, 'Jaeger', 'Run under the agent', jaeger, preload);

  run(folder, 'bash', '-ec', step('Install the SDK'));
  save('app.cjs');
  save('telemetry.cjs');
  await expectTrace(folder, 'Jaeger', 'Run with your own SDK', jaeger);
  await expectTrace(folder, 'Zipkin', 'Run with your own SDK', zipkin);
});

test.each(['Jaeger', 'Zipkin'])('the page starts the version of %s that is tested', (name) => {
  expect(recipe(name)).toContain(` ${services[name.toLowerCase()].image}\n`);
});
