import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished } from 'vitest';

// An outer npm or vitest would hand its own project's settings down.
export const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^(VITEST|npm_(package|lifecycle|config_local))/.test(name)),
);

/** Runs a command that must succeed, and returns what it printed. */
export function run(cwd, command, ...args) {
  const { status, stdout, stderr } = spawnSync(command, args, { cwd, env, encoding: 'utf8' });
  expect(status, `${command} ${args.join(' ')}\n${stdout}\n${stderr}`).toBe(0);
  return stdout;
}

export function temporaryFolder(atEnd = onTestFinished) {
  const folder = mkdtempSync(join(tmpdir(), 'hooks-app-'));
  atEnd(() => rmSync(folder, { recursive: true }));
  return folder;
}

export function tarball(atEnd?) {
  const folder = temporaryFolder(atEnd);
  const name = run('.', 'npm', 'pack', '--silent', '--pack-destination', folder).trim().split('\n').at(-1);
  return join(folder, name);
}

/** An app outside the checkout, with these packages installed and no flag to soften a conflict. */
export function createApp(packages, atEnd?) {
  const app = temporaryFolder(atEnd);
  writeFileSync(join(app, 'package.json'), '{ "private": true, "type": "module" }');
  run(app, 'npm', 'install', ...packages);
  return app;
}
