import { execFileSync } from 'node:child_process';
import { cpus } from 'node:os';
import { CASES } from './cases.js';
import type { Costs } from './measure.js';

// Each case has a process of its own, so that the compiler is not tuned to the one before.
const run = (...args: string[]): string =>
  execFileSync(process.execPath, ['--expose-gc', '--import', 'tsx', ...args], {
    encoding: 'utf8',
    stdio: ['ignore', 'pipe', 'inherit'],
  });

function row(name: string, { ours, peer, floor }: Costs): string {
  const cells = [
    ...[ours, peer, floor].map((ns) => Math.round(ns).toLocaleString('en')),
    (peer / ours).toFixed(2),
    (ours / floor).toFixed(2),
  ];
  return `| ${name.padEnd(36)} | ${cells.map((cell) => cell.padStart(9)).join(' | ')} |`;
}

console.log(`Node ${process.version}, ${cpus().length} × ${cpus()[0]?.model}. Nanoseconds added to each evaluation.`);
const results = Object.keys(CASES).map((name) => {
  console.error(`Measuring ${name}`);
  return { name, ...(JSON.parse(run('bench/measure.ts', name)) as Record<'stages' | 'client', Costs>) };
});
for (const [mode, title] of [
  ['stages', 'Stages called directly'],
  ['client', 'Through the client'],
] as const) {
  console.log(`\n| ${title.padEnd(36)} |      Ours |      Peer |     Floor | Peer/ours | Ours/floor |`);
  console.log(`| ${'-'.repeat(36)} |${' --------: |'.repeat(5)}`);
  for (const result of results) console.log(row(result.name, result[mode]));
}
console.log(`\n${run('bench/soak.ts')}\n${run('bench/size.ts')}`);
