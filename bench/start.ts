// What the preload entry adds to the start of a process, with and without OpenFeature in it.
import { execFileSync } from 'node:child_process';
import { summarise } from './summarise.js';

const ROUNDS = 100;
const PRELOAD = ['--require', 'openfeature-otel-hooks/register'];
const PROGRAMS = { 'with no flags': '0', 'that loads OpenFeature': 'require("@openfeature/server-sdk")' };

function milliseconds(...args: string[]): number {
  const start = performance.now();
  execFileSync(process.execPath, args);
  return performance.now() - start;
}

for (const [name, code] of Object.entries(PROGRAMS)) {
  const added = Array.from({ length: ROUNDS }, () => milliseconds(...PRELOAD, '-e', code) - milliseconds('-e', code));
  const { mean, standardError } = summarise(added);
  console.log(`A process ${name}: ${mean.toFixed(1)} ±${standardError.toFixed(1)} ms more`);
}
