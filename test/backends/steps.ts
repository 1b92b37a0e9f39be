// The steps of docs/getting-started.md, at the tests' own addresses.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { env } from '../package/app.js';
import { recipe } from '../support/docs.js';
import { addressOf } from './programs.js';

const HOSTS = { 3000: 'service', 4318: 'jaeger', 9090: 'prometheus', 9411: 'zipkin' };

export const step = (title) =>
  recipe(title)
    .replaceAll(/127\.0\.0\.1(?=:(\d+))/g, (_host, port) => addressOf(HOSTS[port] ?? 'jaeger'))
    .replace("3000, '127.0.0.1'", `3000, '${addressOf('service')}'`);

/** The app, with the option that the page names. */
export function withRequests(app) {
  const [, option] = /`(requests: .+?)`/.exec(readFileSync('docs/getting-started.md', 'utf8'));
  return app.replace('new TelemetryHook()', `new TelemetryHook({ ${option} })`);
}

export function startScript(folder, script, more = {}) {
  // Its own group, so that what it starts ends with it.
  const shell = spawn('bash', ['-ec', script], { cwd: folder, env: { ...env, ...more }, detached: true });
  const exited = once(shell, 'exit').then(([code]) => code);
  const closed = once(shell, 'close');
  let output = '';
  for (const stream of [shell.stdout, shell.stderr]) stream.on('data', (chunk) => (output += chunk));
  function stop() {
    try {
      process.kill(-shell.pid, 'SIGKILL');
    } catch {
      // All of it has ended.
    }
    return closed;
  }
  return { output: () => output, exited, stop };
}
