// Starts the programs of docker-compose.yml without Docker. Each has a loopback address in place of its container's
// name, and keeps its ports, its command line and its configuration files.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { vi } from 'vitest';
import { parse } from 'yaml';
import { bin } from './bin.js';

export const { services } = parse(readFileSync('docker-compose.yml', 'utf8'));

const service = {
  start: () => [
    process.execPath,
    '--import',
    'tsx',
    '--import',
    './examples/service/telemetry.ts',
    'examples/service/main.ts',
  ],
  port: 8080,
  cwd: resolve('.'),
  compose: 'service',
};
const prometheus = { start: () => [`${bin}/prometheus`], port: 9090, ready: '/-/ready', compose: 'prometheus' };
const watch = {
  start: () => [process.execPath, ...services.watch.entrypoint.slice(1)],
  port: 9465,
  cwd: resolve('.'),
  compose: 'watch',
};
const victoriaMetrics = (...flags) => ({
  start: (ip) => [`${bin}/victoria-metrics`, `-httpListenAddr=${ip}:8428`, ...flags],
  port: 8428,
  ready: '/health',
});
const PROGRAMS = {
  collector: { start: () => [`${bin}/otelcol`], port: 4318 },
  jaeger: { start: () => [`${bin}/jaeger`], port: 16686 },
  prometheus,
  'prometheus-no-unit': prometheus,
  'prometheus-dots': prometheus,
  'prometheus-typed': prometheus,
  'victoria-metrics': victoriaMetrics('-opentelemetry.usePrometheusNaming'),
  'victoria-metrics-mixed': victoriaMetrics('-opentelemetry.convertMetricNamesToPrometheus'),
  'victoria-metrics-dots': victoriaMetrics(),
  'victoria-logs': { start: () => [`${bin}/victoria-logs`], port: 9428 },
  vmalert: {
    start: (ip) => [
      `${bin}/vmalert`,
      `-httpListenAddr=${ip}:8880`,
      `-datasource.url=${urlOf('victoria-metrics')}`,
      `-rule=${resolve('examples/prometheus/flags.rules.yml')}`,
      '-evaluationInterval=15s',
      '-notifier.blackhole',
    ],
    port: 8880,
    ready: '/health',
  },
  watch,
  'second-watch': watch,
  zipkin: {
    start: (ip) => [
      'java',
      '-jar',
      `${bin}/zipkin.jar`,
      ...[`ip=${ip}`, 'port=9411', 'protocols[0]=http'].map((setting) => `--armeria.ports[0].${setting}`),
    ],
    port: 9411,
    ready: '/health',
  },
  service,
  replica: service,
  'broken-replica': service,
};

// The process id keeps two runs on one machine apart.
const NAMES = [...Object.keys(PROGRAMS), 'flagd', 'alertmanager'];
export const addressOf = (name) =>
  `127.${1 + (process.pid % 250)}.${Math.floor(process.pid / 250) % 250}.${1 + NAMES.indexOf(name)}`;
export const urlOf = (name) => `http://${addressOf(name)}:${PROGRAMS[name].port}`;

export function createStack() {
  const folder = mkdtempSync(join(tmpdir(), 'hooks-stack-'));
  const stops = [];

  /** `edit` may change the text of its command line, variables and files. It gives the process. */
  async function start(name, { edit = (text) => text, env = {}, flags = [], cwd } = {}) {
    const program = PROGRAMS[name];
    const { command = [], environment = {}, volumes = [] } = services[program.compose ?? name] ?? {};
    const home = join(folder, name);
    const local = (text) =>
      edit(text)
        .replaceAll('0.0.0.0', addressOf(name))
        .replace(new RegExp(`(?<=^|//|')(${NAMES.join('|')})(?=:\\d|$)`, 'g'), addressOf)
        .replace('=/etc/', `=${home}/etc/`);
    mkdirSync(home);
    for (const [from, to] of volumes.map((volume) => volume.split(':'))) {
      mkdirSync(home + to, { recursive: true });
      for (const file of readdirSync(from))
        writeFileSync(join(home + to, file), local(readFileSync(join(from, file), 'utf8')));
    }

    const [file, ...args] = [...program.start(addressOf(name)), ...command.map(local), ...flags];
    const variables = Object.entries(environment).map(([key, value]) => [key, local(value)]);
    const child = spawn(file, args, {
      cwd: cwd ?? program.cwd ?? home,
      env: { PATH: process.env.PATH, TMPDIR: home, ...Object.fromEntries(variables), ...env },
    });
    const exited = once(child, 'exit');
    stops.push(() => child.kill('SIGKILL') && exited);
    let output = '';
    for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => (output += chunk));

    const answers = async () => {
      const { ok } = await fetch(urlOf(name) + (program.ready ?? '/'));
      if (program.ready && !ok) throw new Error('not ready');
    };
    await Promise.race([
      vi.waitFor(answers, { timeout: 100_000, interval: 100 }),
      exited.then(() => Promise.reject()),
    ]).catch((cause) => Promise.reject(new Error(`${name} did not start:\n${output.slice(-3000)}`, { cause })));
    return child;
  }

  async function stop() {
    await Promise.all(stops.map((stopOne) => stopOne()));
    rmSync(folder, { recursive: true });
  }

  return { folder, start, stop };
}
