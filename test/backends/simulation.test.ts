// The variant alerts and the ranking, on simulated traffic. Unless a test says otherwise: 20 flags, 20 requests a second
// and 1% errors.
import { describe, expect, test, vi } from 'vitest';
import { ENVIRONMENT } from '../../examples/grafana/queries.js';
import {
  besidePermanentFlag,
  besideStaging,
  canary,
  errors,
  flip,
  rareRoute,
  rollingDeploy,
  shortLived,
  slower,
  START,
  twoHarms,
  twoRoutes,
} from '../simulator/scenarios.js';
import { simulate } from '../simulator/simulate.js';

vi.setConfig({ maxConcurrency: 2 });

const FAILING = 'FlagVariantFailing checkout=new';
const SLOW = 'FlagVariantSlow checkout=new';
const FLIP = 'FlagFlipSuspect checkout=new';

const minutesFrom = (first, last) => Array.from({ length: last - first + 1 }, (_, index) => first + index);

/** The alert fires within so many minutes of the minute `from`, and without a break until the minute `until`. */
function expectNamed(alerts, name, { from = START, within, until }) {
  const [first] = alerts[name];
  expect(first).toBeGreaterThan(from);
  expect(first).toBeLessThanOrEqual(from + within);
  expect(alerts[name]).toEqual(expect.arrayContaining(minutesFrom(first, until)));
}

function expectOnly(alerts, name, times) {
  expect(Object.keys(alerts)).toEqual([name]);
  expectNamed(alerts, name, times);
}

describe.concurrent('a flag that is switched on for everyone', () => {
  test('is a suspect and ranks first for as long as half the requests fail, and not after the rollback', async () => {
    const rollout = (minute) => (minute < 75 ? flip.rollout(minute) : 0);
    const { alerts, leaders } = await simulate({ minutes: 95, rollout, ...errors(0.5) }, 1);
    expectOnly(alerts, FLIP, { within: 10, until: 75 });
    expect(alerts[FLIP]).not.toContain(95);
    expect(leaders['checkout=new']).toEqual(expect.arrayContaining(minutesFrom(13, 75)));
  });

  test('likewise if the harm begins five minutes later', async () => {
    const { alerts, leaders } = await simulate({ minutes: 30, ...flip, ...errors(0.5, START + 5) }, 2);
    expectOnly(alerts, FLIP, { within: 15, until: 30 });
    expect(leaders['checkout=new']).toEqual(expect.arrayContaining(minutesFrom(18, 30)));
  });

  test('is a suspect if requests get slower, also where 1% of users keep the old variant', async () => {
    const rollout = (minute) => 0.99 * flip.rollout(minute);
    const { alerts } = await simulate({ minutes: 25, rollout, ...slower(1.5) }, 3);
    expectOnly(alerts, FLIP, { within: 10, until: 25 });
  });

  test('raises nothing if it is harmless, though a user retries soon after', async () => {
    const retries = (minute) => minute >= 15 && minute < 16;
    expect((await simulate({ minutes: 35, ...flip, retries }, 4)).alerts).toEqual({});
  });
});

describe.concurrent('nothing is raised by', () => {
  test.each([
    [
      'a user who retries for a minute, three times an hour',
      { minutes: 120, retries: (minute) => minute % 20 >= 18.5 && minute % 20 < 19.5 },
    ],
    [
      'a harmless variant that is mostly served on a heavy route',
      { minutes: 30, ...twoRoutes({ new: 0.9, old: 0.1 }) },
    ],
    [
      'an outage of all requests',
      { minutes: 30, shape: ({ minute }) => (minute < START ? {} : { errorRate: 0.5, slowdown: 4 }) },
    ],
    ...ENVIRONMENT.map((label) => [
      `a variant that fails for everyone in staging, which has another ${label}`,
      { minutes: 25, ...besideStaging(label) },
    ]),
    ...[true, false].map((keepsNames) => [
      `replicas that live two minutes, and keep their names: ${keepsNames}`,
      { minutes: 25, otherFlags: [0.5], ...shortLived(keepsNames) },
    ]),
    ['a rolling deploy', { minutes: 30, ...rollingDeploy(true) }],
  ])('%s', async (_name, scenario) => expect((await simulate(scenario, 5)).alerts).toEqual({}));
});

describe.concurrent('only the harmful variant is named', () => {
  test.each([
    ['if it is mostly served on a light route', twoRoutes({ new: 0.1, old: 0.9 }, 3), FAILING, 15],
    ['if errors go from 1% to 2%', errors(0.02), FAILING, 30],
    ['if latency rises by 30%', slower(1.3), SLOW, 15],
    ['beside staging', { ...errors(0.05), ...besideStaging('cluster') }, FAILING, 10],
    ['with an export every 5 seconds', { ...errors(0.05), exportSeconds: 5 }, FAILING, 10],
    ['with an export every 2 minutes', { ...errors(0.05), exportSeconds: 120 }, FAILING, 15],
    ['through a deploy of new instances', { ...errors(0.05), ...rollingDeploy(false) }, FAILING, 10],
    ['through restarts, with no unit in the name', { ...errors(0.05), ...rollingDeploy(true), unit: '' }, FAILING, 10],
  ])('%s', async (_name, scenario, alert, within) => {
    const minutes = within + 20;
    expectOnly((await simulate({ minutes, ...scenario }, 6)).alerts, alert, { within, until: minutes });
  });

  test.each([1, 2, 3])('if it fails only a rare route (seed %i)', async (seed) => {
    expectOnly((await simulate({ minutes: 40, ...rareRoute }, seed)).alerts, FAILING, { within: 20, until: 40 });
  });

  test.each([7, 8, 9])('in a small canary whose errors rise fivefold, until the harm ends (seed %i)', async (seed) => {
    const { alerts } = await simulate({ minutes: 68, ...canary, ...errors(0.05, START, 45) }, seed);
    expectOnly(alerts, FAILING, { within: 15, until: 45 });
    expect(alerts[FAILING]).not.toContain(68);
  });

  test('at 2 requests a second, where it also ranks first in most windows', async () => {
    const { alerts, leaders } = await simulate({ minutes: 60, perSecond: 2, ...errors(0.05) }, 10);
    expectOnly(alerts, FAILING, { within: 45, until: 60 });
    expect(leaders['checkout=new'].filter((minute) => minute > 20).length / 40).toBeGreaterThan(0.8);
  });
});

describe.concurrent('each suspect is named', () => {
  test.each([
    [0.04, 0.04],
    [0.1, 0.04],
    [0.04, 0.1],
  ])('if two flags add %d and %d to the error rate', async (first, second) => {
    const { alerts } = await simulate({ minutes: 40, ...twoHarms(first, second) }, 11);
    const both = [FAILING, 'FlagVariantFailing flag-0=on'];
    expect(Object.keys(alerts).sort()).toEqual(both);
    for (const name of both) expectNamed(alerts, name, { within: 11, until: 40 });
  });

  test.each([12, 13, 14])('if a rollout does harm beside a permanent flag that fails more (seed %i)', async (seed) => {
    const { alerts } = await simulate({ minutes: 60, ...besidePermanentFlag(30.3) }, seed);
    expect(Object.keys(alerts).sort()).toEqual([FAILING, 'FlagVariantFailing flag-15=on']);
    expectNamed(alerts, FAILING, { from: 30.3, within: 10, until: 60 });
  });

  test.each([
    [0.05, 15],
    [0.02, 30],
  ])(
    'if a second flag agrees for nine users in ten with one that fails at %d, which ranks first',
    async (rate, within) => {
      const minutes = within + 20;
      const { alerts, leaders } = await simulate({ minutes, ...errors(rate), agreement: 0.9 }, 6);
      expectNamed(alerts, FAILING, { within, until: minutes });
      expect(Object.keys(alerts).filter((name) => name !== 'FlagVariantFailing follower=new')).toEqual([FAILING]);
      expect(leaders['checkout=new'].length).toBeGreaterThan(2 * (leaders['follower=new']?.length ?? 0));
    },
  );

  test.each([
    [FAILING, errors(0.05)],
    [SLOW, slower(1.5)],
  ])('as %s until the rollback, if it has nine users in ten for an hour and then everyone', async (name, harm) => {
    const rollout = (minute) => (minute < 70 ? 0.9 : +(minute < 160));
    const { alerts } = await simulate({ minutes: 185, rollout, otherFlags: [0.5, 0.1], ...harm }, 15);
    expect(Object.keys(alerts)).toEqual([name, FLIP]);
    expectNamed(alerts, name, { within: 15, until: 160 });
    expect([...alerts[name], ...alerts[FLIP]]).not.toContain(185);
  });
});
