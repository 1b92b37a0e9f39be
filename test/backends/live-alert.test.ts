// The shipped rules at their real pace: two replicas, the Collector, Prometheus and Alertmanager. It takes about eight minutes.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test, vi } from 'vitest';
import { recipe } from '../support/docs.js';
import { startIntake } from '../support/intake.js';
import { instant } from './clients.js';
import { promql } from './documented.js';
import { addressOf, createStack } from './programs.js';
import { flagFile } from './scenario.js';
import { send } from './traffic.js';

const MINUTE = 60_000;
const ALERTMANAGER = `${addressOf('alertmanager')}:9093`;

/** Runs Alertmanager on the docs' route, with the webhook's address replaced. */
async function startAlertmanager(folder, webhook) {
  writeFileSync(join(folder, 'alertmanager.yml'), recipe('Alertmanager').replace('127.0.0.1:9000', webhook));
  // An empty cluster address turns its gossip off.
  const flags = [
    '--config.file=alertmanager.yml',
    '--storage.path=alerts',
    '--cluster.listen-address=',
    `--web.listen-address=${ALERTMANAGER}`,
  ];
  const child = spawn('prometheus-alertmanager', flags, { cwd: folder, stdio: 'ignore' });
  await once(child, 'spawn');
  onTestFinished(() => child.kill('SIGKILL') && once(child, 'exit'));
  await vi.waitFor(() => fetch(`http://${ALERTMANAGER}/-/ready`), { timeout: 30_000 });
}

test(
  'a variant that keeps failing is ranked first and pages, and no other does',
  { timeout: 14 * MINUTE },
  async () => {
    const stack = createStack();
    onTestFinished(stack.stop);
    const { env } = flagFile(stack);
    const onlyMetrics = { ...env, OTEL_TRACES_SAMPLER_ARG: '0', OTEL_LOGS_EXPORTER: 'none' };
    const webhook = await startIntake();
    await startAlertmanager(stack.folder, webhook.host);
    const alerting = `alerting: { alertmanagers: [{ static_configs: [{ targets: ['${ALERTMANAGER}'] }] }] }`;
    await stack.start('prometheus', { edit: (text) => text.replace(/^rule_files:/m, `${alerting}\n$&`) });
    await stack.start('collector');
    await stack.start('service', { env: onlyMetrics });
    await stack.start('replica', { env: { ...onlyMetrics, OTEL_METRIC_EXPORT_INTERVAL: '60000' } });

    const firing = () => instant('ALERTS{alertname=~"FlagVariantFailing|FlagFlipSuspect", alertstate="firing"} * 1');
    const start = Date.now();
    // One request in five has no time to spare, and fails if it gets the slow variant.
    for (let user = 0; Date.now() - start < 12 * MINUTE && Object.keys(await firing()).length === 0; user++) {
      await send(`user-${user}`, { to: user % 2 ? 'service' : 'replica', deadline: user % 5 ? 1000 : 0 });
      await sleep(200);
    }

    console.log(`The alert fired after ${((Date.now() - start) / MINUTE).toFixed(1)} minutes.`);
    expect(await firing()).toEqual({ 'FlagVariantFailing firing fib-algorithm slow page': 1 });
    const ranking = await instant(promql['Flags to blame for errors']);
    expect(Object.keys(ranking)).toEqual(['flag_variant:blame fib-algorithm slow errors']);

    const { groupLabels } = await vi.waitFor(() => JSON.parse(webhook.take()), { timeout: MINUTE, interval: 500 });
    expect(groupLabels).toEqual({
      job: 'fibonacci',
      feature_flag_key: 'fib-algorithm',
      feature_flag_result_variant: 'slow',
    });
  },
);
