// On a real Prometheus: data that cannot be read, has stopped or comes late must not pass for health.
import { afterAll, beforeAll, expect, test } from 'vitest';
import { readArguments } from '../../src/cli/arguments.js';
import { Watcher } from '../../src/cli/commands/watch.js';
import { renderMetrics } from '../../src/cli/print/metrics.js';
import { Prometheus } from '../../src/cli/prometheus/client.js';
import { errors, onTwentyRoutes } from '../simulations/rollouts.js';
import { otlpOf, post } from '../simulator/otlp.js';
import { command } from '../support/command.js';
import { createStack, urlOf } from './programs.js';

const MINUTES = 50;
const stack = createStack();
const start = Math.floor(Date.now() / 1000) - 60 * MINUTES - 60;

beforeAll(() =>
  stack.start('prometheus', {
    edit: (text) => text.replace(/^rule_files:.*/m, '').replace('30m', '2h'),
    flags: ['--query.max-samples=60000'],
  }),
);
afterAll(stack.stop);

const exportsOf = (scenario) => [...otlpOf({ minutes: MINUTES, perSecond: 5, ...scenario }, start)];
async function deliver(all) {
  for (const { exports } of all) await post(`${urlOf('prometheus')}/api/v1/otlp/v1/metrics`, exports);
}
const argsFor = (name, job) => [name, '--url', urlOf('prometheus'), '--match', `job=~"${job}"`];

test('a flag that has too many samples is named, and the others are judged', async () => {
  await deliver(exportsOf({ flag: 'large', service: 'large', ...onTwentyRoutes(), replicas: 16 }));
  await deliver(exportsOf({ flag: 'small', service: 'small' }));
  const { code, stdout } = await command([...argsFor('scan', 'large|small'), '--json']);
  const verdicts = JSON.parse(stdout).flags.map(({ flag, verdict, reason }) => `${flag}: ${reason ?? verdict}`);
  expect({ code, verdicts }).toEqual({ code: 3, verdicts: ['large: unreadable', 'small: fine', 'small: fine'] });
});

test('scan does not exit with 0 if the newest minutes have not arrived', async () => {
  await deliver(exportsOf({ flag: 'late', service: 'late', ...errors(0.3), minutes: MINUTES - 4 }));
  expect(await command(argsFor('scan', 'late'))).toMatchObject({
    code: 3,
    stdout: expect.stringContaining('not judged'),
  });
});

test('watch reads the minutes of a stall once they arrive, and finds the switch in them', async () => {
  const all = exportsOf({ flag: 'stalled', service: 'stalled', ...errors(0.3), rollout: (minute) => +(minute > 35) });
  const args = readArguments(argsFor('watch', 'stalled'), {});
  let now;
  const watcher = new Watcher(Object.assign(new Prometheus(args), { now: async () => now }), args);
  async function scanAt(minute) {
    now = start + 60 * minute + 30;
    await watcher.scan();
    return renderMetrics(watcher.current());
  }

  await deliver(all.slice(0, 37));
  for (let minute = 37; minute < 49; minute++) await scanAt(minute);
  expect(await scanAt(49)).toMatch(/^feature_flag_rollout_not_judged\{reason="stopped"\} 1$/m);
  await deliver(all.slice(37));
  const metrics = await scanAt(50);
  expect(metrics).toContain('verdict="worse",reason="errors"');
  expect(metrics).not.toContain('not_judged{');
});
