// What the command costs, and what it costs a real Prometheus. An argument picks the rows by a RegExp.
import assert from 'node:assert/strict';
import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { type Arguments, readArguments } from '../../src/cli/arguments.js';
import { Watcher } from '../../src/cli/commands/watch.js';
import { Prometheus } from '../../src/cli/prometheus/client.js';
import { type Load, replicasOf } from './exports.js';

const ADDRESS = `127.0.0.1:${19_000 + (process.pid % 1000)}`;
const URL = `http://${ADDRESS}`;
// `resourceUsage().maxRSS` would begin at the size of this process, which holds the load.
const REPORT_MEMORY = `data:text/javascript,import { readFileSync } from "node:fs";
  process.on("exit", () => console.error(/VmHWM:(.*)kB/.exec(readFileSync("/proc/self/status"))[1]));`;
const CHECK = ['check', 'flag-0', '--variant', 'on'];
const ONE_FLAG = { services: 1, replicas: 10, flags: 1, split: 1, minutes: 60 };

type Row = Load & { minutes: number; measure(start: number, minutes: number): Promise<string> };

const ROWS: Record<string, Row> = {
  'check, 10 replicas': { ...ONE_FLAG, measure: timeOf(CHECK) },
  'check, a native histogram': { ...ONE_FLAG, isNative: true, measure: timeOf(CHECK) },
  'check, 50 services of one replica': { ...ONE_FLAG, services: 50, replicas: 1, measure: timeOf(CHECK) },
  'scan, 200 flags': { ...ONE_FLAG, flags: 200, split: 20, measure: timeOf(['scan']) },
  'scan, 2,000 flags': { ...ONE_FLAG, flags: 2000, split: 20, othersEach: 10, measure: timeOf(['scan']) },
  'watch, 10 flags': { ...ONE_FLAG, flags: 10, split: 10, minutes: 70, measure: watchFrom(60) },
  'watch, 2 flags of one replica for 8 hours': {
    ...ONE_FLAG,
    replicas: 1,
    flags: 2,
    split: 2,
    minutes: 480,
    measure: watchFrom(60),
  },
};

/** The median of three runs. */
function timeOf(command: string[]): Row['measure'] {
  return async (start, minutes) => {
    const window = ['--since', String(start), '--until', String(start + 60 * minutes)];
    const runs = [1, 2, 3].map(() => {
      const before = performance.now();
      const args = ['--import', REPORT_MEMORY, 'dist/cli.js', ...command, '--url', URL, '--timeout', '5m', ...window];
      const { status, stdout, stderr } = spawnSync(process.execPath, args, { encoding: 'utf8' });
      assert.match(stdout, /fine|no harm found/, `${status} ${stdout} ${stderr}`);
      return { seconds: (performance.now() - before) / 1000, megabytes: Number(stderr) / 1024 };
    });
    const median = (name: 'seconds' | 'megabytes'): number =>
      Number(runs.map((run) => run[name]).sort((a, b) => a - b)[1]);
    return `${median('seconds').toFixed(1)} s, ${median('megabytes').toFixed(0)} MB`;
  };
}

/** Scans each minute of the data in turn, under a clock that does not wait. */
function watchFrom(firstMinute: number): Row['measure'] {
  return async (start, minutes) => {
    const args = readArguments(['watch', '--url', URL], {}) as Arguments;
    let minute = firstMinute;
    const watcher = new Watcher(
      Object.assign(new Prometheus(args), { now: async () => start + 60 * minute + 30 }),
      args,
    );
    await watcher.scan();
    const before = await own('process_cpu_seconds_total');
    const heaps: string[] = [];
    while (++minute <= minutes) {
      await watcher.scan();
      assert.equal(watcher.current().trouble, undefined);
      if (minute % 120 !== 0) continue;
      globalThis.gc?.();
      heaps.push((process.memoryUsage().heapUsed / 2 ** 20).toFixed(1));
    }
    const cpu = ((await own('process_cpu_seconds_total')) - before) / (minutes - firstMinute);
    return `${cpu.toFixed(2)} s of Prometheus's CPU a scan${heaps.length > 0 ? `; MB of heap each two hours: ${heaps.join(', ')}` : ''}`;
  };
}

/** One of Prometheus's own metrics. */
async function own(name: string): Promise<number> {
  const text = await (await fetch(`${URL}/metrics`, { headers: { connection: 'close' } })).text();
  return Number(new RegExp(`^${name} (.+)`, 'm').exec(text)?.[1]);
}

async function load(row: Row, start: number): Promise<void> {
  const replicas = replicasOf(row);
  let sent: Promise<void> | undefined;
  for (let minute = -1; minute <= row.minutes; minute++) {
    for (const replica of replicas) {
      replica.serveMinute();
      const body = JSON.stringify(replica.exportAt(start + 60 * minute - 7, minute));
      await sent;
      sent = fetch(`${URL}/api/v1/otlp/v1/metrics`, {
        method: 'POST',
        headers: { 'content-type': 'application/json' },
        body,
      }).then(async (response) => assert(response.ok, await response.text()));
      await sleep(5);
    }
  }
  await sent;
}

const bin = execFileSync('.ci/install-backends', { encoding: 'utf8' }).trim();
for (const [name, row] of Object.entries(ROWS).filter(([name]) => new RegExp(process.argv[2] ?? '').test(name))) {
  const cwd = mkdtempSync(join(tmpdir(), 'hooks-bench-'));
  const flags = ['--config.file=/dev/null', '--web.enable-otlp-receiver', `--web.listen-address=${ADDRESS}`];
  const server = spawn(`${bin}/prometheus`, flags, { cwd, stdio: 'ignore' });
  try {
    while (!(await fetch(`${URL}/-/ready`).catch(() => undefined))?.ok) {
      assert.equal(server.exitCode, null, 'Prometheus did not start.');
      await sleep(200);
    }
    const start = Math.floor(Date.now() / 1000) - 60 * row.minutes - 60;
    await load(row, start);
    console.log(
      `${name}: ${await own('prometheus_tsdb_head_series')} series, ${await row.measure(start, row.minutes)}`,
    );
  } finally {
    if (server.kill('SIGKILL')) await once(server, 'exit');
    rmSync(cwd, { recursive: true });
  }
}
