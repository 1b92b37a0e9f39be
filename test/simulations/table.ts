// How soon the verdict comes on seeded traffic, and how often it is wrong or undecided. It prints the figures of
// docs/rollouts.md. `ONLY` picks rows by a RegExp.
import { countBy } from 'es-toolkit';
import { HELD } from '../../src/cli/verdict/findings.js';
import * as rollouts from './rollouts.js';
import { firstMinutes, median, namedIn, scansOf, seeds } from './simulate.js';

const SEEDS = seeds(Number(process.env.SEEDS ?? 40));
const ONLY = new RegExp(process.env.ONLY ?? '');
const EXPORTS = (process.env.EXPORTS ?? '15,120').split(',').map(Number);
const { HARMFUL, HARMFUL_LATER, HARD_TO_TELL, HARMFUL_SWITCHES } = rollouts;
const { HARMLESS, MISLEADING, HARMLESS_SWITCHES, MISLEADING_SWITCHES } = rollouts;

async function print(all, right, wrong) {
  console.log(`\nMedian minutes to "${right}", and runs of ${SEEDS.length}, with exports each ${EXPORTS.join(', ')} s`);
  for (const [name, rollout] of Object.entries(all).filter(([name]) => ONLY.test(name))) {
    const { from = 0 } = rollout;
    const cells = [];
    for (const exportSeconds of EXPORTS) {
      // It cannot foresee harm, and an export takes up to two minutes to show it.
      const asksFrom = right === 'worse' && from ? Math.ceil(from) + 2 : undefined;
      const runs = [];
      for (const seed of SEEDS) runs.push(await firstMinutes({ ...rollout, exportSeconds, asksFrom }, seed));
      const wrongs = runs.filter((run) => run[wrong] < Infinity).length;
      const undecided = runs.filter((run) => run.fine === Infinity && run.worse === Infinity).length;
      const minutes = Math.ceil(median(runs.map((run) => run[right])) - from);
      const endings = Object.entries(
        countBy(runs, ({ goesOn, ending }) =>
          goesOn ? 'go on' : [ending?.reason, ending?.gap?.measure.name].filter(Boolean).join(': '),
        ),
      );
      cells.push(
        `${minutes} (${wrongs} wrong, ${undecided} undecided; ${endings.map(([end, count]) => `${count} ${end}`).join(', ')})`,
      );
    }
    console.log(name.padEnd(72) + cells.map((cell) => cell.padEnd(46)).join(''));
  }
}

await print({ ...HARMFUL, ...HARMFUL_LATER, ...HARD_TO_TELL, ...HARMFUL_SWITCHES }, 'worse', 'fine');
await print({ ...HARMLESS, ...MISLEADING, ...HARMLESS_SWITCHES, ...MISLEADING_SWITCHES }, 'fine', 'worse');
await print(rollouts.STEPS_HARMFUL, 'worse', 'fine');
await print(rollouts.STEPS_HARMLESS, 'fine', 'worse');
const everyday = (all) => Object.fromEntries(Object.entries(all).map(([name, one]) => [`Everyday: ${name}`, one]));
await print(everyday(rollouts.EVERYDAY_HARMFUL), 'worse', 'fine');
await print(everyday(rollouts.EVERYDAY_HARMLESS), 'fine', 'worse');

const BAD = { ...rollouts.NINETEEN_FLAGS, ...rollouts.whenNew({ addedErrors: 0.04 }) };
const SCANS = {
  'among 20, for users who are alike': BAD,
  'among 20, for users who differ': { ...BAD, differ: true },
  ...Object.fromEntries(
    Object.entries(rollouts.OVERLAPPING).map(([name, one]) => [
      `beside a harmless flag ${name}`,
      { ...one, otherFlags: [0.5] },
    ]),
  ),
};
for (const [name, rollout] of Object.entries(SCANS).filter(([name]) => ONLY.test(`scan ${name}`))) {
  const scenario = { ...rollout, minutes: 7, asksFrom: 7 };
  const right = [];
  for (const seed of SEEDS)
    for await (const scan of scansOf(scenario, seed)) if (String(namedIn(scan)) === 'checkout=new') right.push(seed);
  console.log(`scan names the bad flag alone at minute 7 in ${right.length} runs, ${name}`);
}

const WATCHED = {
  '20 harmless flags': rollouts.NINETEEN_FLAGS,
  '20 harmless flags, four of them targeted': rollouts.WITH_TARGETED_FLAGS,
  '5 harmless flags with no cohorts': { otherFlags: [0.5, 0.5, 0.25, 0.1], hasCohorts: false },
};
for (const [name, flags] of Object.entries(WATCHED).filter(([name]) => ONLY.test(`watch ${name}`))) {
  for (const seed of SEEDS.slice(0, Number(process.env.DAYS ?? 5))) {
    const alerts = [];
    let firing = [];
    let held = [];
    for await (const scan of scansOf({ ...flags, users: 2000, differ: true, minutes: 24 * 60, asksEach: 3 }, seed)) {
      // FlagVariantHeld waits for ten minutes, which is four scans.
      held = [namedIn(scan, HELD), ...held.slice(0, 4)];
      const named = [...namedIn(scan), ...(held[4] ?? []).filter((name) => held.every((all) => all.includes(name)))];
      alerts.push(...named.flatMap((name) => (firing.includes(name) ? [] : `${name} at ${scan.minute}`)));
      firing = named;
    }
    console.log(`watch: a day of ${name}, for 2,000 users who differ, raises ${alerts.length} alerts ${alerts}`);
  }
}
