// How soon `check` gives its verdict, and how often a wrong one, on seeded traffic. It prints the figures of docs/rollouts.md.
import { fewUsersFail, HARMFUL, HARMFUL_FROM_MINUTE_40, HARMLESS, MISLEADING } from './rollouts.js';
import { firstMinutes, median, seeds } from './simulate.js';

const SEEDS = seeds(Number(process.env.SEEDS ?? 200));
const EXPORTS = [15, 120];

function print(rollouts, right, wrong) {
  console.log(
    `\nMedian minute of "${right}", and runs of ${SEEDS.length} ever called "${wrong}", with exports each ${EXPORTS.join(', ')} s`,
  );
  for (const [name, rollout] of Object.entries(rollouts)) {
    const cells = EXPORTS.map((exportSeconds) => {
      const runs = SEEDS.map((seed) => firstMinutes({ ...rollout, exportSeconds }, seed));
      return `${median(runs.map((run) => run[right]))} (${runs.filter((run) => run[wrong] < Infinity).length})`;
    });
    console.log(name.padEnd(56) + cells.map((cell) => cell.padEnd(16)).join(''));
  }
}

print(HARMFUL, 'worse', 'fine');
print(HARMFUL_FROM_MINUTE_40, 'worse', 'fine');
print({ ...HARMLESS, ...MISLEADING }, 'fine', 'worse');
for (const rate of [0.01, 0.05]) {
  const wrong = SEEDS.filter((seed) => firstMinutes(fewUsersFail(rate), seed).worse < Infinity);
  console.log(
    `20 users make all the failures, which are ${100 * rate}% of the requests: ${wrong.length} called "worse"`,
  );
}
