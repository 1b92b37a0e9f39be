// Measures one case in one mode, both named on the command line, and prints each contender's nanoseconds as JSON.
import { CASES, RECOMMENDED, PAIRS } from './cases.js';
import { summarise } from './summarise.js';
import { createRound } from './workload.js';

const WARM_UP_MS = 2000;
const MEASURE_MS = Number(process.env.BENCH_SECONDS ?? 10) * 1000;

const [name = '', mode] = process.argv.slice(2);
const all = { ...RECOMMENDED, ...CASES, ...PAIRS };
const contenders = all[name]?.();
if (!contenders || (mode !== 'stages' && mode !== 'client'))
  throw new Error(`Name a case, then "stages" or "client". The cases: ${Object.keys(all).join('; ')}`);

// tsx turns these on, and they make a stack dearer than it is in a plain Node process.
process.setSourceMapsEnabled(false);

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

await sample(WARM_UP_MS);
console.log(JSON.stringify((await sample(MEASURE_MS)).map(summarise)));
