// The verdict on the user's own numbers: 40 requests a second, an even split, 12 minutes, and one request in ten buys.
import { groupBy } from 'es-toolkit';
import { expect, test } from 'vitest';
import { describeCheck } from '../../src/cli/print/check.js';
import { renderPage } from '../../src/cli/print/page.js';
import { reportOf } from '../../src/cli/print/report.js';
import { adviceOf } from '../../src/cli/verdict/findings.js';
import { listOf, wordOf } from '../cli/made.js';
import { resultsOf, seeds } from './simulate.js';

const LIMITS = [
  { name: 'purchase', change: 'drop', share: 0.1 },
  { name: 'purchase.value', change: 'drop', share: 0.1 },
  { name: 'tokens', change: 'rise', share: 0.2 },
];

/** The variant multiplies how often a request `buys`, the `value` of an order, and the `tokens`. */
function shop({ buys = 1, value = 1, tokens = 1, rate = 0.1, hasWhales = false, from = 0, ...scenario } = {}) {
  function shape({ isNew, minute, random, user }) {
    const by = (factor) => (isNew && minute >= from ? factor : 1);
    const amounts = { tokens: -300 * Math.log(1 - random()) * by(tokens) * user.pace };
    if (random() >= rate * by(buys) * Math.min(5, user.fragility)) return { amounts };
    const order = (10 + 60 * random() ** 2) * (hasWhales && random() < 1 / 200 ? 100 : 1);
    return { amounts: { ...amounts, purchase: 1, 'purchase.value': order * by(value) } };
  }
  return { perSecond: 40, minutes: 12, tolerance: { amounts: LIMITS }, accepted: ['no-proof'], shape, ...scenario };
}

const lastOf = async (scenario, seed) =>
  (await listOf(resultsOf({ ...scenario, asksFrom: scenario.minutes }, seed)))[0];
const endings = (scenario, runs = 10) => Promise.all(seeds(runs).map((seed) => lastOf(scenario, seed)));
const adviceIn = ({ findings }) => adviceOf(findings[0], ['no-proof']);

test.each([
  [{ buys: 0.2 }, /^worse: purchase/],
  [{ value: 0.5 }, /^worse: purchase\.value$/],
  [{ tokens: 3 }, /^worse: tokens$/],
  [{ buys: 0.2, hasCohorts: false }, /^worse: purchase/],
  [{ buys: 0.2, from: 6 }, /^worse: purchase/],
  [{ tokens: 3, differ: true }, /^worse: tokens$/],
  [{ buys: 0, minutes: 52, since: 40, rollout: (minute) => +(minute >= 40) }, /^worse: purchase/],
])('%j is %s', async (change, word) => {
  expect((await endings(shop(change))).map(wordOf)).toEqual(Array(10).fill(expect.stringMatching(word)));
});

test.each([
  [{ value: 2, tokens: 0.5 }, 'go-on'],
  [{ rate: 0.001 }, 'wait'],
])('%j is mostly %s', async (change, advice) => {
  const all = (await endings(shop(change), 20)).map(adviceIn);
  expect(all.filter((one) => one === advice).length).toBeGreaterThanOrEqual(18);
  expect(all).not.toContain(advice === 'wait' ? 'go-on' : 'roll-back');
});

test('a harmless variant, among users who differ and rare huge orders, is worse in at most 1 run of 100', async () => {
  const runs = [];
  for (const seed of seeds(100)) runs.push(await listOf(resultsOf(shop({ differ: true, hasWhales: true }), seed)));
  const tally = Object.entries(groupBy(runs, (looks) => adviceIn(looks.at(-1)))).map(([one, all]) => [one, all.length]);
  console.info('Harmless, with huge orders:', Object.fromEntries(tally));
  expect(runs.filter((looks) => looks.map(adviceIn).includes('roll-back')).length).toBeLessThanOrEqual(1);
});

test('an amount that no option judges is shown, and said not to be examined', async () => {
  const report = reportOf(await lastOf(shop({ buys: 0.2, tolerance: { amounts: LIMITS.slice(2) } }), 1), 0);
  expect(report.summary.message).toMatch(/^Go on.*Examined: .*tokens\. Not examined: purchase and purchase\.value,/);
  const [before, after] = report.summary.variants.map(({ amounts }) => amounts.purchase);
  expect(after / before).toBeCloseTo(0.2, 1);
  expect(describeCheck(report).join('\n')).toMatch(/p95 +purchase +purchase\.value +tokens\n/);
});

test.each(['<b>"&', '__proto__', 'errors'])('the name %s stays text', async (name) => {
  const shape = ({ isNew, random }) => ({ amounts: { [name]: random() * (isNew ? 3 : 1) } });
  const tolerance = { amounts: [{ name, change: 'rise', share: 0.2 }] };
  const report = reportOf(await lastOf({ minutes: 12, shape, tolerance }, 1), 0);
  expect(report.summary).toMatchObject({
    reason: name,
    message: expect.stringContaining(`as much ${name} per request`),
  });
  expect(renderPage({ reports: [report], time: 0 })).not.toContain('<b>');
});

test('an amount that neither side has had at the present share is waited for', async () => {
  const shape = ({ minute }) => ({ amounts: minute < 2 ? { purchase: minute } : {} });
  const scenario = {
    minutes: 45,
    rollout: (minute) => (minute > 30 ? 0.5 : 0.1),
    tolerance: { amounts: LIMITS.slice(0, 1) },
  };
  const { summary } = reportOf(await lastOf({ ...scenario, shape }, 1), 0);
  expect(summary.message).toMatch(/^Wait\..*too little to rule out a drop in purchase\./);
});
