import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import ts from 'typescript';
import { beforeAll, beforeEach, expect, onTestFinished } from 'vitest';
import { startReceiver } from '../../examples/demo/receiver.js';
import { createApp, env as inherited, tarball } from '../package/app.js';
import { recipe } from '../support/docs.js';
import { startIntake } from '../support/intake.js';

export const otel = (version, ...names) => names.map((name) => `@opentelemetry/${name}@${version}`);
export const NODE_SDK = otel('0.223', 'sdk-node', 'instrumentation-http', 'exporter-trace-otlp-http');
export const AGENT = '@opentelemetry/auto-instrumentations-node@0.81';
export const UNDER_AGENT = ['node', '--require', '@opentelemetry/auto-instrumentations-node/register'];
export const WITH_LOADER = [
  'node',
  '--import',
  './loader.mjs',
  '--import',
  '@opentelemetry/auto-instrumentations-node/register',
];

/** Nothing may call home, look for updates or probe for a cloud. */
const QUIET = {
  DO_NOT_TRACK: '1',
  DENO_NO_UPDATE_CHECK: '1',
  NEXT_TELEMETRY_DISABLED: '1',
  NEXT_IGNORE_INCORRECT_LOCKFILE: '1',
  OTEL_NODE_RESOURCE_DETECTORS: 'env',
  DD_INSTRUMENTATION_TELEMETRY_ENABLED: 'false',
  DD_REMOTE_CONFIGURATION_ENABLED: 'false',
  DD_CRASHTRACKING_ENABLED: 'false',
  DD_FEATURE_FLAGS_ENABLED: 'false',
  DD_TRACE_STARTUP_LOGS: 'false',
};

export const QUICK_EXPORT = {
  OTEL_BSP_SCHEDULE_DELAY: '100',
  OTEL_BLRP_SCHEDULE_DELAY: '100',
  OTEL_METRIC_EXPORT_INTERVAL: '300',
  OTEL_METRIC_EXPORT_TIMEOUT: '300',
};

/** An app with the tarball, these packages and the programs in `apps/`, which export to a receiver of its own. */
export async function createStack(packages, from = '.', atEnd = onTestFinished) {
  const folder = createApp([tarball(), ...packages], atEnd);
  cpSync(join('test/stacks/apps', from), folder, { recursive: true });
  const receiver = await startReceiver();
  atEnd(receiver.close);
  const optionsWith = (env) => ({
    cwd: folder,
    env: {
      ...Object.fromEntries(Object.entries(inherited).filter(([name]) => !/^(OTEL_|DD_|SENTRY_|NODE_ENV)/.test(name))),
      ...QUIET,
      PATH: `${join(folder, 'node_modules/.bin')}:${inherited.PATH}`,
      OTEL_EXPORTER_OTLP_ENDPOINT: receiver.url,
      OTEL_EXPORTER_OTLP_PROTOCOL: 'http/json',
      ...env,
    },
  });

  return {
    folder,
    ...receiver,
    /** Saves a recipe of the docs in the app, with its types removed. */
    paste(title, file) {
      const compilerOptions = { target: 'es2022', module: 'esnext' };
      writeFileSync(join(folder, file), ts.transpileModule(recipe(title), { compilerOptions }).outputText);
    },
    /** Runs a command to its end. */
    run([command, ...args], env = {}) {
      return promisify(execFile)(command, args, { ...optionsWith(env), timeout: 240_000 });
    },
    /** Starts a server, and returns the URL that it prints and a way to read its output. */
    async serve([command, ...args], env = {}) {
      const child = spawn(command, args, optionsWith(env));
      const exited = once(child, 'exit');
      const stop = () => child.kill('SIGKILL') && exited;
      onTestFinished(stop);
      let output = '';
      for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => (output += chunk));
      const address = /http:\/\/127\.0\.0\.1:\d+/;
      await expect.poll(() => output, { timeout: 60_000 }).toMatch(address);
      return { url: address.exec(output)[0], output: () => output, stop };
    },
  };
}

/** One stack for all the tests of a suite. Each begins with nothing exported. */
export function sharedStack(packages, from?) {
  const stack = {};
  beforeAll(async () => {
    const cleanUps = [];
    Object.assign(stack, await createStack(packages, from, (cleanUp) => cleanUps.push(cleanUp)));
    return () => cleanUps.forEach((cleanUp) => cleanUp());
  });
  beforeEach(() => void Object.assign(stack.exported, { spans: [], logs: [], points: [] }));
  return stack;
}

export const totalOf = ({ points }, name) =>
  points.filter((point) => point.name === name).reduce((sum, { value }) => sum + value, 0);

/** The request histogram's counts, as `{ 'slow failed': 3 }`. */
export function requestCounts({ points }, key) {
  const counts = {};
  for (const { name, attributes, value } of points) {
    if (name !== 'feature_flag.request.ended' || attributes['feature_flag.key'] !== key) continue;
    const series = attributes['feature_flag.result.variant'] + ('error.type' in attributes ? ' failed' : '');
    counts[series] = (counts[series] ?? 0) + value;
  }
  return counts;
}

/** How each request of the flag `algorithm` stands, as `{ 'good success': 10, 'bad INTERNAL': 1, 'slow open': 2 }`. */
export function outcomesOf({ points }) {
  const counts = {};
  for (const { name, attributes, value } of points) {
    if (!/request\.(ended|active)$/.test(name) || attributes['feature_flag.key'] !== 'algorithm' || !value) continue;
    const outcome = name.endsWith('active') ? 'open' : (attributes['error.type'] ?? 'success');
    const id = `${attributes['feature_flag.result.variant']} ${outcome}`;
    counts[id] = (counts[id] ?? 0) + value;
  }
  return counts;
}

export const tenOfEach = (...variants) => variants.flatMap((variant) => Array(10).fill(variant));

export const expectOutcomes = (exported, counts) =>
  expect.poll(() => outcomesOf(exported), { timeout: 30_000 }).toEqual(counts);

export const countsOf = (exported) => ({
  evaluations: totalOf(exported, 'feature_flag.evaluation_requests_total'),
  active: totalOf(exported, 'feature_flag.evaluation_active_count'),
});

/** The variables that a recipe of the docs exports. */
export const settingsOf = (title) =>
  Object.fromEntries(
    /^export (.+)/m
      .exec(recipe(title))[1]
      .split(' ')
      .map((setting) => setting.split('=')),
  );

/**
 * Takes an app's metrics as Prometheus does: a series is known by its labels and `service.instance.id`, and has its last value.
 * `env` sends them here.
 */
export async function startSeriesStore() {
  const intake = await startIntake();
  const series = new Map();
  function read(name) {
    const exports = intake
      .take()
      .split('\n')
      .filter(Boolean)
      .flatMap((body) => JSON.parse(body).resourceMetrics);
    for (const { resource, scopeMetrics } of exports) {
      const instance = resource.attributes.find(({ key }) => key === 'service.instance.id')?.value.stringValue;
      for (const metric of scopeMetrics.flatMap(({ metrics }) => metrics)) {
        const { dataPoints = [], aggregationTemporality } = metric.sum ?? metric.histogram ?? {};
        for (const { attributes, asInt, asDouble, count } of dataPoints) {
          const value = Number(asInt ?? asDouble ?? count);
          const point = { name: metric.name, instance, isCumulative: aggregationTemporality === 2, value };
          series.set(JSON.stringify([metric.name, instance, attributes]), point);
        }
      }
    }
    return [...series.values()].filter((point) => point.name === name);
  }
  return {
    env: { OTEL_EXPORTER_OTLP_METRICS_ENDPOINT: `http://${intake.host}/v1/metrics` },
    read,
    total: (name) => totalOf({ points: read(name) }, name),
  };
}
