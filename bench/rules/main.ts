// The CPU time of the rules in a real Prometheus, beside those of the commit named on the command line. Three servers get
// the same exports: one has no rules, and its time is taken off the others'. The rules look back an hour, so it runs that long.
import assert from 'node:assert/strict';
import { execFileSync, spawn } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { nextExports } from './exports.js';

const MINUTE = 60_000;
const MINUTES = Number(process.env.BENCH_MINUTES ?? 65);
const MEASURED_MINUTES = Math.min(5, MINUTES - 1);
const RULES = 'examples/prometheus/alerts.yml';

const [commit] = process.argv.slice(2);
if (!commit) throw new Error('Name the commit to compare with.');
const bin = execFileSync('.ci/install-backends', { encoding: 'utf8' }).trim();

async function start(rules: string, port: number): Promise<string> {
  const cwd = mkdtempSync(join(tmpdir(), 'hooks-rules-'));
  writeFileSync(join(cwd, 'alerts.yml'), rules);
  writeFileSync(join(cwd, 'prometheus.yml'), readFileSync('examples/prometheus/prometheus.yml'));
  const flags = ['--web.enable-otlp-receiver', `--web.listen-address=127.0.0.1:${port}`];
  const child = spawn(`${bin}/prometheus`, flags, { cwd, stdio: 'ignore' });
  process.on('exit', () => {
    child.kill('SIGKILL');
    rmSync(cwd, { recursive: true, maxRetries: 3 });
  });
  const url = `http://127.0.0.1:${port}`;
  while (!(await fetch(`${url}/-/ready`).catch(() => undefined))?.ok) {
    assert.equal(child.exitCode, null, 'Prometheus did not start.');
    await sleep(200);
  }
  return url;
}

async function send(milliseconds: number): Promise<void> {
  for (const body of nextExports(milliseconds)) {
    for (const url of servers) {
      const response = await fetch(`${url}/api/v1/otlp/v1/metrics`, {
        method: 'POST',
        headers: { 'content-type': 'application/json' },
        body,
      });
      assert(response.ok, await response.text());
    }
  }
}

/** The sum of one of its own metrics, for each server. */
function read(name: string): Promise<number[]> {
  return Promise.all(
    servers.map(async (url) => {
      const lines = (await (await fetch(`${url}/metrics`)).text()).split('\n').filter((line) => line.startsWith(name));
      return lines.reduce((sum, line) => sum + Number(line.split(' ').at(-1)), 0);
    }),
  );
}

const ruleFiles = [
  'groups: []',
  readFileSync(RULES, 'utf8'),
  execFileSync('git', ['show', `${commit}:${RULES}`], { encoding: 'utf8' }),
];
const servers = await Promise.all(ruleFiles.map((rules, index) => start(rules, 19_090 + index)));

const begin = Date.now();
let before: number[] = [];
for (let minute = 0; minute < MINUTES; minute++) {
  if (minute === MINUTES - MEASURED_MINUTES) before = await read('process_cpu_seconds_total');
  await send(begin + minute * MINUTE);
  await sleep(begin + (minute + 1) * MINUTE - Date.now());
}

assert.deepEqual(await read('prometheus_rule_evaluation_failures_total'), [0, 0, 0]);
const cpu = (await read('process_cpu_seconds_total')).map(
  (total, index) => (total - Number(before[index])) / MEASURED_MINUTES,
);
const series = await read('prometheus_tsdb_head_series ');
console.log(`With no rules: ${series[0]} series, and ${cpu[0]?.toFixed(1)} s of CPU a minute`);
for (const [index, name] of [
  [1, 'The rules now'],
  [2, `The rules at ${commit}`],
] as const) {
  const added = (values: number[]): number => Number(values[index]) - Number(values[0]);
  console.log(`${name} add ${added(series)} series, and ${added(cpu).toFixed(1)} s of CPU a minute`);
}
process.exit();
