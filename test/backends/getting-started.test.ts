// Follows docs/getting-started.md, with its own commands and files. Only the tarball's path and the addresses differ, and
// the backends are started without Docker.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { env, run, tarball, temporaryFolder } from '../package/app.js';
import { codeBlocks, recipe } from '../support/docs.js';
import { eventually, jaeger, zipkin } from './clients.js';
import { addressOf, createStack, services } from './programs.js';

const HOSTS = { 3000: 'service', 4318: 'jaeger', 9411: 'zipkin' };
const step = (title) =>
  recipe(title)
    .replaceAll(/127\.0\.0\.1(?=:(\d+))/g, (_host, port) => addressOf(HOSTS[port] ?? 'jaeger'))
    .replace("3000, '127.0.0.1'", `3000, '${addressOf('service')}'`);
const [search] = codeBlocks('text').filter(({ file }) => file === 'docs/getting-started.md');

const stack = createStack();
beforeAll(async () => {
  for (const name of ['jaeger', 'zipkin']) await stack.start(name);
});
afterAll(stack.stop);

/** Runs the app in the shell that chose the backend, sends the requests, and waits for the search to find one more trace. */
async function expectTrace(folder, backend, command, find) {
  const found = async () => (await find(search.code.trim(), 'shop')).length;
  const before = await found();
  const script = `${step(backend).replace(/^docker .*/m, '')}\n${step(command)}`;
  // Its own group, so that the app ends with the shell.
  const shell = spawn('bash', ['-ec', script], { cwd: folder, env, detached: true });
  const exited = once(shell, 'exit');
  let output = '';
  for (const stream of [shell.stdout, shell.stderr]) stream.on('data', (chunk) => (output += chunk));
  try {
    await expect.poll(() => output, { timeout: 60_000 }).toContain('Listening on');
    expect(run(folder, 'bash', '-ec', step('Send requests'))).toBe('The new checkout\nThe old checkout\n');
    await eventually(found, before + 1);
    expect(output).not.toMatch(/error|warn|Hook/i);
  } finally {
    if (shell.exitCode === null) process.kill(-shell.pid, 'SIGKILL');
    await exited;
  }
}

test('from an empty folder to the flag in Jaeger and in Zipkin', { timeout: 600_000 }, async () => {
  const folder = temporaryFolder();
  const packed = tarball();
  run(folder, 'bash', '-ec', step('Install').replace('/path/to', join(packed, '..')));
  writeFileSync(join(folder, 'app.cjs'), step('app.cjs'));
  await expectTrace(folder, 'Jaeger', 'Run under the agent', jaeger);
  await expectTrace(folder, 'Zipkin', 'Run under the agent', zipkin);

  run(folder, 'bash', '-ec', step('Install the SDK'));
  writeFileSync(join(folder, 'telemetry.cjs'), step('telemetry.cjs'));
  await expectTrace(folder, 'Jaeger', 'Run with your own SDK', jaeger);
  await expectTrace(folder, 'Zipkin', 'Run with your own SDK', zipkin);
});

test.each(['Jaeger', 'Zipkin'])('the page starts the version of %s that is tested', (name) => {
  expect(recipe(name)).toContain(` ${services[name.toLowerCase()].image}\n`);
});
