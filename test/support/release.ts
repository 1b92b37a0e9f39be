import { execFileSync } from 'node:child_process';
import { mkdirSync, rmSync } from 'node:fs';

/** Builds an earlier commit, and gives its folder. That is inside the project, so that both run on the same SDKs. */
export function buildRelease(commit: string): string {
  const cwd = `.cache/release-${commit}`;
  rmSync(cwd, { recursive: true, force: true });
  mkdirSync(cwd, { recursive: true });
  execFileSync('tar', ['-x'], { cwd, input: execFileSync('git', ['archive', commit], { maxBuffer: 2 ** 28 }) });
  execFileSync('npx', ['tsdown', '--log-level', 'error'], { cwd });
  return cwd;
}
