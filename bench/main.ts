import { execFileSync } from 'node:child_process';
import { cpus } from 'node:os';
import { CASES, MASKING, PAIRS, RECOMMENDED } from './cases.js';
import type { Cost } from './summarise.js';
import type { Mode } from './workload.js';

// Each measurement has a process of its own, so that the compiler is not tuned to the one before.
const run = (...args: string[]): string =>
  execFileSync(process.execPath, ['--expose-gc', '--import', 'tsx', ...args], {
    encoding: 'utf8',
    stdio: ['ignore', 'pipe', 'inherit'],
  });
const measure = <T extends (Cost | undefined)[]>(name: string, mode: Mode): T =>
  JSON.parse(run('bench/measure.ts', name, mode)) as T;

const ns = ({ mean, standardError }: Cost): string =>
  [mean, standardError].map((value) => Math.round(value).toLocaleString('en')).join(' ±');
const ratio = (a: Cost, b: Cost): string => (a.mean / b.mean).toFixed(2);

function printRow(name: string, ...cells: string[]): void {
  console.log(`${name.padEnd(50)}${cells.map((cell) => ` ${cell.padStart(15)}`).join('')}`);
}

function printCases(title: string, cases: object, mode: Mode): void {
  console.log();
  printRow(title, 'Ours', 'Peer', 'Floor', 'Ours÷peer', 'Ours÷floor');
  for (const name of Object.keys(cases)) {
    const [ours, peer, floor] = measure<[Cost, Cost, Cost?]>(name, mode);
    printRow(name, ns(ours), ns(peer), floor ? ns(floor) : '', ratio(ours, peer), floor ? ratio(ours, floor) : '');
  }
}

function printPairs(pairs: object, mode: Mode): void {
  for (const name of Object.keys(pairs)) {
    const [first, second] = measure<[Cost, Cost]>(name, mode);
    printRow(name, ns(first), ns(second), ratio(first, second));
  }
}

console.log(`Node ${process.version}, ${cpus().length} × ${cpus()[0]?.model}`);
console.log('Nanoseconds added to each evaluation, ± the standard error');
printCases('Through the client', { ...RECOMMENDED, ...CASES }, 'client');
printCases('Stages called directly', CASES, 'stages');
printRow('', 'First', 'Second', 'Ratio');
printPairs(PAIRS, 'stages');
printPairs(MASKING, 'client');
for (const program of ['service/main', 'soak', 'size']) console.log(`\n${run(`bench/${program}.ts`).trimEnd()}`);
