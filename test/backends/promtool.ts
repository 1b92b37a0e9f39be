// Made-up histories for promtool, with a sample each minute, as the SDK exports by default.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { sum } from 'es-toolkit';
import { expect, onTestFinished } from 'vitest';
import { BOUNDS } from '../simulator/traffic.js';
import { bin } from './bin.js';

const braces = (labels) =>
  `{${Object.entries(labels)
    .map(([name, value]) => `${name}="${value}"`)
    .join(',')}}`;

/** `gains` is what each minute adds. As in the SDK, the series has no sample until it has counted something. */
export function counter(name, labels, gains, begins = gains.findIndex(Boolean)) {
  if (begins < 0) return [];
  let total = 0;
  const values = gains.map((gain, minute) => (minute < begins ? '_' : (total += gain)));
  return [{ series: name + braces({ job: 'shop', instance: 'a', ...labels }), values: values.join(' ') }];
}

/** `minutes` holds, for each minute, the seconds that each of its observations took. */
export function histogram(name, labels, minutes) {
  const begins = minutes.findIndex((times) => times.length > 0);
  const part = (suffix, more, gain) => counter(name + suffix, { ...labels, ...more }, minutes.map(gain), begins);
  return [
    ...part('_count', {}, (times) => times.length),
    ...part('_sum', {}, (times) => sum(times)),
    ...[...BOUNDS, Infinity].flatMap((bound) =>
      part(
        '_bucket',
        { le: bound === Infinity ? '+Inf' : bound },
        (times) => times.filter((time) => time <= bound).length,
      ),
    ),
  ];
}

/** `requestsIn(minute)` gives that minute's requests, as `{ seconds, failed }`. */
export function variant(unit, key, name, requestsIn, length = 40) {
  const minutes = Array.from({ length }, (_, minute) => requestsIn(minute));
  return [false, true].flatMap((failed) => {
    const labels = { feature_flag_key: key, feature_flag_result_variant: name, ...(failed && { error_type: '500' }) };
    const times = minutes.map((all) =>
      all.filter((request) => request.failed === failed).map(({ seconds }) => seconds),
    );
    const outcome = { ...labels, feature_flag_request_outcome: failed ? 'failed' : 'ok' };
    return [
      ...histogram(`feature_flag_request_duration${unit}`, labels, times),
      ...counter(
        'feature_flag_request_ended_total',
        outcome,
        times.map(({ length }) => length),
      ),
      ...(failed ? [] : counter(`feature_flag_request_time${unit}_total`, labels, times.map(sum))),
    ];
  });
}

export const requests = (count, { failing = 0, seconds = 0.04 } = {}) =>
  Array.from({ length: count }, (_, index) => ({ seconds, failed: index < failing }));

export const withLabel = (all, name, value) =>
  all.map(({ series, values }) => ({ series: series.replace('{', `{${name}="${value}",`), values }));

export function expectAccepted(...command) {
  const { status, stdout, stderr } = spawnSync(`${bin}/promtool`, command, { encoding: 'utf8' });
  expect(status, stdout + stderr).toBe(0);
}

export const expectPasses = (file) => expectAccepted('test', 'rules', file);

/** Runs one test in promtool's own format. */
function expectTestPasses(test, rules) {
  const folder = mkdtempSync(join(tmpdir(), 'hooks-promtool-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const config = { rule_files: rules.map((file) => resolve(file)), tests: [test] };
  writeFileSync(join(folder, 'test.json'), JSON.stringify(config));
  expectPasses(join(folder, 'test.json'));
}

/** Each check is `[query, minute, results]`, and each result `[labels, value]`. */
export function expectResults(series, checks, { interval = '1m', rules = [] } = {}) {
  const tests = checks.map(([expr, minute, results]) => ({
    expr,
    eval_time: `${Math.round(minute * 60)}s`,
    exp_samples: results.map(([labels, value]) => ({ labels: braces(labels), value })),
  }));
  expectTestPasses({ interval, input_series: series.flat(), promql_expr_test: tests }, rules);
}
