// How soon the verdict comes on seeded traffic, and how often it is wrong or undecided. It prints the figures of
// docs/rollouts.md. An argument picks the rollouts by a RegExp.
import * as rollouts from './rollouts.js';
import { firstMinutes, median, seeds } from './simulate.js';

const SEEDS = seeds(Number(process.env.SEEDS ?? 100));
const EXPORTS = (process.env.EXPORTS ?? '15,120').split(',').map(Number);
const { HARMFUL, HARMFUL_LATER, HARD_TO_TELL, HARMFUL_SWITCHES } = rollouts;
const { HARMLESS, MISLEADING, HARMLESS_SWITCHES, MISLEADING_SWITCHES } = rollouts;

function print(all, right, wrong) {
  console.log(`\nMedian minutes to "${right}", and runs of ${SEEDS.length}, with exports each ${EXPORTS.join(', ')} s`);
  for (const [name, rollout] of Object.entries(all).filter(([name]) => new RegExp(process.argv[2] ?? '').test(name))) {
    const { from = 0 } = rollout;
    const cells = EXPORTS.map((exportSeconds) => {
      // It cannot foresee harm, and an export takes up to two minutes to show it.
      const asksFrom = right === 'worse' && from ? Math.ceil(from) + 2 : undefined;
      const runs = SEEDS.map((seed) => firstMinutes({ ...rollout, exportSeconds, asksFrom }, seed));
      const wrongs = runs.filter((run) => run[wrong] < Infinity).length;
      const undecided = runs.filter((run) => run.fine === Infinity && run.worse === Infinity).length;
      return `${Math.ceil(median(runs.map((run) => run[right])) - from)} (${wrongs} wrong, ${undecided} undecided)`;
    });
    console.log(name.padEnd(56) + cells.map((cell) => cell.padEnd(36)).join(''));
  }
}

print({ ...HARMFUL, ...HARMFUL_LATER, ...HARD_TO_TELL, ...HARMFUL_SWITCHES }, 'worse', 'fine');
print({ ...HARMLESS, ...MISLEADING, ...HARMLESS_SWITCHES, ...MISLEADING_SWITCHES }, 'fine', 'worse');
