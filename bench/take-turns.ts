import type { Contender } from './cases.js';
import { type Cost, summarise } from './summarise.js';
import { createRound, type Mode } from './workload.js';

const WARM_UP_MS = 2000;
const MEASURE_MS = Number(process.env.BENCH_SECONDS ?? 10) * 1000;

/** Each contender's nanoseconds for an evaluation, over interleaved rounds. */
export async function takeTurns(contenders: Contender[], mode: Mode): Promise<Cost[]> {
  // tsx turns these on, and they make a stack dearer than it is in a plain Node process.
  process.setSourceMapsEnabled(false);
  const rounds = contenders.map(({ hooks, workload }) => createRound(mode, hooks, workload));

  async function sample(milliseconds: number): Promise<number[][]> {
    const samples = rounds.map((round) => ({ round, costs: [] as number[] }));
    const order = [...samples];
    const end = performance.now() + milliseconds;
    while (performance.now() < end) {
      for (const { round, costs } of order) costs.push(await round());
      // In any fixed order, garbage collection can fall into step with the rounds, and always hit the same contender.
      order.sort(() => Math.random() - 0.5);
    }
    return samples.map(({ costs }) => costs);
  }

  await sample(WARM_UP_MS);
  return (await sample(MEASURE_MS)).map(summarise);
}
