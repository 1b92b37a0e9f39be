import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdtempSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, inject, onTestFinished } from 'vitest';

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

/** Packed once for the whole run, by pack.ts. */
export const tarball = () => inject('tarball');

/** An app outside the checkout, with these packages installed and no flag to soften a conflict. */
export function createApp(packages, atEnd?) {
  // Each set of packages is installed once in a run, and an app links to its files.
  const installed = join(inject('installs'), createHash('sha256').update(String(packages.toSorted())).digest('hex'));
  if (!existsSync(installed)) {
    const folder = mkdtempSync(`${installed}-`);
    writeFileSync(join(folder, 'package.json'), '{ "private": true, "type": "module" }');
    run(folder, 'npm', 'install', '--no-audit', '--no-fund', ...packages);
    // Another test file may have been quicker.
    if (!existsSync(installed)) renameSync(folder, installed);
  }
  const app = temporaryFolder(atEnd);
  run(installed, 'cp', '-al', 'node_modules', app);
  run(installed, 'cp', 'package.json', 'package-lock.json', app);
  return app;
}
