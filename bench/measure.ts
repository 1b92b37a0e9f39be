// Measures one case in one mode, both named on the command line, and prints each contender's cost as JSON.
import { CASES, PAIRS } from './cases.js';
import { createRound } from './workload.js';

/** Nanoseconds added to each evaluation. */
export interface Cost {
  mean: number;
  standardError: number;
}

const WARM_UP_MS = 2000;
const MEASURE_MS = Number(process.env.BENCH_SECONDS ?? 10) * 1000;

const [name = '', mode] = process.argv.slice(2);
const all = { ...CASES, ...PAIRS };
const contenders = all[name]?.();
if (!contenders || (mode !== 'stages' && mode !== 'client'))
  throw new Error(`Name a case, then "stages" or "client". The cases: ${Object.keys(all).join('; ')}`);

const rounds = contenders.map(({ hooks, workload }) => createRound(mode, hooks, workload));

/** Each contender's costs, over interleaved rounds. */
async function sample(milliseconds: number): Promise<number[][]> {
  const samples = rounds.map((round) => ({ round, costs: [] as number[] }));
  const order = [...samples];
  const end = performance.now() + milliseconds;
  while (performance.now() < end) {
    for (const { round, costs } of order) costs.push(await round());
    // Each contender takes its turn at inheriting another's garbage.
    order.reverse();
  }
  return samples.map(({ costs }) => costs);
}

/** Leaves out the highest and lowest 2%. A median would also leave out the rounds that pay for garbage collection. */
function summarise(values: number[]): Cost {
  const trim = Math.round(values.length * 0.02);
  const kept = values.sort((a, b) => a - b).slice(trim, values.length - trim);
  const mean = kept.reduce((sum, value) => sum + value) / kept.length;
  const squares = kept.reduce((sum, value) => sum + (value - mean) ** 2, 0);
  return { mean, standardError: Math.sqrt(squares) / kept.length };
}

await sample(WARM_UP_MS);
console.log(JSON.stringify((await sample(MEASURE_MS)).map(summarise)));
