// The time and memory of `check` against a real Prometheus, and the series that one flag takes there. It prints the table
// of docs/rollouts.md.
import assert from 'node:assert/strict';
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { onTwentyRoutes } from '../cli/rollouts.js';
import { median } from '../cli/simulate.js';
import { otlpOf, post } from '../simulator/otlp.js';
import { bin } from './bin.js';

const ADDRESS = '127.0.0.1:19089';
const REPORT_MEMORY = 'data:text/javascript,process.on("exit",()=>console.error(process.resourceUsage().maxRSS))';
const SIZES = [
  { replicas: 10, minutes: 60 },
  { replicas: 100, minutes: 60 },
  { replicas: 10, minutes: 600 },
  { replicas: 10, minutes: 60, isNative: true },
];

async function measure(size) {
  const start = Math.floor(Date.now() / 1000) - 60 * size.minutes - 60;
  for (const { exports } of otlpOf({ flag: 'checkout', perSecond: 200, ...onTwentyRoutes(), ...size }, start)) {
    await post(`http://${ADDRESS}/api/v1/otlp/v1/metrics`, exports);
  }
  const [since, until] = [start, start + 60 * size.minutes].map((seconds) => new Date(seconds * 1000).toISOString());
  const args = [
    'check',
    'checkout',
    '--variant',
    'new',
    '--url',
    `http://${ADDRESS}`,
    '--since',
    since,
    '--until',
    until,
  ];
  const runs = Array.from({ length: 5 }, () => {
    const before = performance.now();
    const { status, stdout, stderr } = spawnSync(
      process.execPath,
      ['--import', REPORT_MEMORY, 'dist/cli.js', ...args],
      { encoding: 'utf8' },
    );
    assert.equal(status, 0, stdout + stderr);
    return { seconds: (performance.now() - before) / 1000, megabytes: Number(stderr) / 1024 };
  });
  const query = 'count({__name__=~"feature_flag_request_duration.*"})';
  const { data } = await (await fetch(`http://${ADDRESS}/api/v1/query?query=${query}`)).json();
  const [seconds, megabytes] = ['seconds', 'megabytes'].map((name) => median(runs.map((run) => run[name])));
  console.log(
    `${JSON.stringify(size)}: ${data.result[0].value[1]} series, ${seconds.toFixed(1)} s, ${megabytes.toFixed(0)} MB`,
  );
}

for (const size of SIZES) {
  const cwd = mkdtempSync(join(tmpdir(), 'hooks-scale-'));
  writeFileSync(join(cwd, 'prometheus.yml'), '');
  const server = spawn(`${bin}/prometheus`, ['--web.enable-otlp-receiver', `--web.listen-address=${ADDRESS}`], {
    cwd,
    stdio: 'ignore',
  });
  try {
    while (!(await fetch(`http://${ADDRESS}/-/ready`).catch(() => undefined))?.ok) {
      assert.equal(server.exitCode, null, 'Prometheus did not start.');
      await sleep(200);
    }
    await measure(size);
  } finally {
    if (server.kill('SIGKILL')) await once(server, 'exit');
    rmSync(cwd, { recursive: true });
  }
}
