// The five laws of the verdict, on random services whose users differ.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { describeCheck } from '../../../src/cli/print/check.js';
import { reportOf } from '../../../src/cli/print/report.js';
import { EXIT_CODES } from '../../../src/cli/commands/check.js';
import { randomFrom } from '../../simulator/traffic.js';
import { checked, made, NEW, OLD } from '../made.js';

const BEFORE = 30;
const MINUTES = 12;
const COHORTS = Array.from({ length: 16 }, (_, cohort) => cohort);
const RUNS = { seed: 1, numRuns: Number(process.env.RUNS ?? 40) };
const PIPELINE = { accepted: ['no-proof'] };

const services = fc.record({
  seed: fc.nat(),
  perMinute: fc.constantFrom(20, 300, 1200, 20_000),
  share: fc.constantFrom(0.1, 0.5),
  differ: fc.constantFrom(0, 0.3, 1),
  addedErrors: fc.constantFrom(0, 0, 0.015, 0.03, 0.1, 0.5),
  slowdown: fc.constantFrom(1, 1, 1.2, 1.5, 3),
});

/**
 * Half an hour of the baseline alone, and then a step. `change(entry, minute)` may edit what one cohort did on one side,
 * and leaves chance as it was.
 */
function trafficOf(
  { seed, perMinute, share, differ, addedErrors, slowdown },
  change = (entry) => entry,
  more = () => [],
) {
  const random = randomFrom(seed);
  const normal = () => Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
  const trait = (spread) => Math.exp(spread * normal() - spread ** 2 / 2);
  const about = (mean) => Math.max(0, Math.round(mean + Math.sqrt(mean) * normal()));
  const users = [OLD, NEW].flatMap((side) =>
    COHORTS.map((cohort) => ({
      side,
      cohort,
      weight: trait(differ),
      pace: trait(differ / 3),
      fragility: trait(differ),
    })),
  );
  const entriesIn = (minute) =>
    users.map(({ side, cohort, weight, pace, fragility }) => {
      const isNew = side === NEW && minute > BEFORE;
      const requests = about((perMinute * weight * (side === NEW ? share : 1 - share)) / COHORTS.length);
      const errorRate = 0.01 * fragility + (isNew ? addedErrors : 0);
      const failed = Math.min(requests, Math.floor(requests * errorRate * trait(0.3) + random()));
      const ms = 40 * pace * trait(0.5 / Math.sqrt(1 + requests)) * (isNew ? slowdown : 1);
      return change({ ...(isNew ? NEW : OLD), cohorts: [cohort], requests, failed, ms }, minute);
    });
  return { ...made(BEFORE + MINUTES, (minute) => [...entriesIn(minute), ...more(minute)]), first: BEFORE + 1 };
}

const summaryOf = async (traffic, criteria = PIPELINE) => reportOf(await checked(traffic, criteria), 0).summary;
const goesOn = async (traffic) => (await summaryOf(traffic)).advice === 'go-on';
const law = (...args) => fc.assert(fc.asyncProperty(...args), RUNS);

test('more failures, of any users, never turn a stop into go-on', () =>
  law(
    services,
    fc.subarray(COHORTS, { minLength: 1 }),
    fc.constantFrom(0.05, 0.3, 1),
    async (service, cohorts, part) => {
      fc.pre(!(await goesOn(trafficOf(service))));
      const failing = (entry) =>
        entry.variant === 'new' && cohorts.includes(entry.cohorts[0])
          ? { ...entry, failed: entry.failed + Math.ceil(part * (entry.requests - entry.failed)) }
          : entry;
      expect(await goesOn(trafficOf(service, failing))).toBe(false);
    },
  ));

test('nor does a slowdown of all the variant’s requests', () =>
  law(services, fc.constantFrom(1.05, 1.5, 4, 100), async (service, times) => {
    fc.pre(!(await goesOn(trafficOf(service))));
    const slower = (entry) => (entry.variant === 'new' ? { ...entry, ms: times * entry.ms } : entry);
    expect(await goesOn(trafficOf(service, slower))).toBe(false);
  }));

test('to go on takes requests that rule out more than the cap', () =>
  law(services, async (service) => {
    if (!(await goesOn(trafficOf(service)))) return;
    const [old, own] = (await summaryOf(trafficOf(service))).variants;
    // By the rule of three, fewer requests cannot rule out 5% even if none fails.
    expect(own.requests).toBeGreaterThan(3 / 0.05);
    expect(own.failed / own.requests - old.failed / old.requests).toBeLessThan(0.05);
    expect(own.meanSeconds / old.meanSeconds).toBeLessThan(1.75);
  }));

test('whatever happened before the step, a stop that comes from the two sides stays a stop', () => {
  const incidents = fc.record({
    from: fc.integer({ min: 1, max: BEFORE }),
    minutes: fc.integer({ min: 1, max: BEFORE }),
    errorRate: fc.constantFrom(0, 0.05, 0.5),
    slowdown: fc.constantFrom(0.5, 1, 1.2, 3),
  });
  return law(services, incidents, async (service, { from, minutes, errorRate, slowdown }) => {
    fc.pre(
      (await checked(trafficOf(service), PIPELINE)).findings.some(
        ({ gap }) => gap && gap.comparison.step === undefined,
      ),
    );
    const incident = (entry, minute) =>
      minute >= from && minute < from + minutes && minute <= BEFORE
        ? { ...entry, failed: Math.max(entry.failed, errorRate * entry.requests), ms: slowdown * entry.ms }
        : entry;
    expect(await goesOn(trafficOf(service, incident))).toBe(false);
  });
});

test('another service, however large and healthy, changes nothing in this one’s findings', () =>
  law(services, fc.constantFrom(600, 6e6), async (service, requests) => {
    const other = () => [OLD, NEW].map((side) => ({ ...side, service: 'large', requests }));
    const [alone, beside] = await Promise.all(
      [undefined, other].map(async (more) =>
        (await checked(trafficOf(service, undefined, more), PIPELINE)).findings
          .filter((finding) => finding.service === 'shop')
          .map(({ reason, gap }) => ({ reason, measure: gap?.measure.name, added: gap?.added, ...gap?.byUsers })),
      ),
    );
    expect(beside).toEqual(alone);
  }));

test('the advice, the exit code and the words agree', () =>
  law(services, fc.subarray(['no-proof', 'unchanged']), async (service, accepted) => {
    const report = reportOf(await checked(trafficOf(service), { accepted }), 0);
    const { advice, verdict, reason } = report.summary;
    const words = /^(Go on|Wait|Hold|Roll it back)\./m.exec(describeCheck(report).join('\n'))[1];
    const isGood = verdict === 'fine' || accepted.includes(reason);
    const expected = isGood
      ? [[0, 'go-on', 'Go on']]
      : verdict === 'worse'
        ? [[2, 'roll-back', 'Roll it back']]
        : [
            [3, 'hold', 'Hold'],
            [3, 'wait', 'Wait'],
          ];
    expect(expected).toContainEqual([EXIT_CODES[advice], advice, words]);
  }));
