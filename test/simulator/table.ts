// How soon the variant alerts find each harm, on simulated traffic. It prints the table of docs/alerts.md.
import { canary, errors, flip, slower, START } from './scenarios.js';
import { simulate } from './simulate.js';

const SEEDS = [1, 2, 3, 4, 5];
const RATES = [2, 20, 200];
const MINUTES_OF_HARM = 60;
const HARMS = {
  'Even split, errors from 1% to 5%': errors(0.05),
  'Even split, errors from 1% to 2%': errors(0.02),
  'Even split, 30% slower': slower(1.3),
  '5% canary, errors from 1% to 5%': { ...canary, ...errors(0.05) },
  'Switched on for all, errors from 1% to 5%': { ...flip, ...errors(0.05) },
};

let wrongAlerts = 0;

/** The minutes from the start of the harm to the first alert for the harmful variant. */
async function delay(scenario, seed) {
  // Most harms are found in the short run, which saves the long one.
  for (const minutes of [20, MINUTES_OF_HARM]) {
    const { alerts } = await simulate({ ...scenario, minutes: Math.ceil(START) + minutes }, seed);
    const fired = Object.entries(alerts);
    const right = fired.filter(([name]) => name.endsWith(' checkout=new')).flatMap(([, times]) => times);
    if (right.length === 0 && minutes < MINUTES_OF_HARM) continue;
    wrongAlerts += fired.filter(([name]) => !name.endsWith(' checkout=new')).length;
    return Math.round(Math.min(...right) - START);
  }
  return Infinity;
}

console.log(`Minutes to the alert for each seed, at ${RATES.join(', ')} requests a second`);
for (const [name, harm] of Object.entries(HARMS)) {
  const cells = [];
  for (const perSecond of RATES) {
    const delays = await Promise.all(SEEDS.map((seed) => delay({ ...harm, perSecond }, seed)));
    cells.push(
      delays
        .sort((a, b) => a - b)
        .join(' ')
        .replaceAll('Infinity', '-'),
    );
  }
  console.log(name.padEnd(44) + cells.map((cell) => cell.padEnd(18)).join(''));
}
console.log(`Alerts for any other variant: ${wrongAlerts}`);
