// The page of `watch` in the real browser, against a real Prometheus, under a clock that the test moves.
import { once } from 'node:events';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { readArguments } from '../../src/cli/arguments.js';
import { serve, Watcher } from '../../src/cli/commands/watch.js';
import { Prometheus } from '../../src/cli/prometheus/client.js';
import { otlpOf, post } from '../simulator/otlp.js';
import { launchChromium } from '../support/chromium.js';
import { createStack, urlOf } from './programs.js';

const [SPLIT, ROLLBACK, MINUTES] = [25, 40, 50];
const rollout = (minute) => (minute > SPLIT && minute < ROLLBACK ? 0.5 : 0);
const SERVICES = [
  { service: 'mended', flag: 'checkout', rollout, shape: ({ isNew }) => isNew && { addedErrors: 0.1 } },
  // What the variant has broken stays broken.
  {
    service: 'broken',
    flag: 'checkout',
    rollout,
    shape: ({ isNew, minute }) => (isNew || minute >= ROLLBACK) && { addedErrors: 0.1 },
  },
  ...['mended', 'broken'].map((service) => ({ service, flag: 'a-healthy-flag' })),
];

const stack = createStack();
const start = Math.floor(Date.now() / 1000) - 60 * MINUTES - 120;
let prometheus;

beforeAll(async () => {
  prometheus = await stack.start('prometheus', {
    edit: (text) => text.replace(/^rule_files:.*/m, '').replace('30m', '2h'),
  });
  const all = SERVICES.flatMap((service) => [...otlpOf({ minutes: MINUTES, ...service }, start)]);
  for (const { exports } of all.sort((a, b) => a.at - b.at))
    await post(`${urlOf('prometheus')}/api/v1/otlp/v1/metrics`, exports);
});
afterAll(stack.stop);

/** Opens the page of one service's `watch` at a minute. */
async function open(service, minute, link = '') {
  const args = readArguments(['watch', '--url', urlOf('prometheus'), '--match', `job="${service}"`], {});
  const watcher = new Watcher(Object.assign(new Prometheus(args), { now: async () => start + 60 * minute + 30 }), args);
  const server = serve(() => watcher.current());
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  function scanAt(later) {
    minute = later;
    return watcher.scan();
  }
  await watcher.scan();
  const page = await (await launchChromium()).newPage({ viewport: { width: 1000, height: 500 } });
  await page.goto(`http://127.0.0.1:${server.address().port}/${link}`);
  return { page, scanAt, rows: () => page.locator('.list tr:has(td)').allInnerTexts() };
}

test('opened by a flag’s link, it refreshes by itself, and stays at that flag', async () => {
  const link = `#checkout/${encodeURIComponent('mended (production)')}`;
  const { page, scanAt } = await open('mended', ROLLBACK - 1, link);
  const section = page.locator('section', { hasText: 'checkout' }).first();
  expect(await section.innerText()).toContain('Roll it back');
  const scrolled = await page.evaluate('scrollY');
  await scanAt(MINUTES - 1);
  await page.waitForEvent('load', { timeout: 90_000 });
  expect(await section.innerText()).toContain('rolled back');
  await expect
    .poll(async () => Math.abs((await page.evaluate('scrollY')) - scrolled), { timeout: 10_000 })
    .toBeLessThan(100);
  expect(scrolled).toBeGreaterThan(100);
});

test.each([
  ['mended', /rolled back, recovered.*Mend the variant/s],
  ['broken', /rolled back, not recovered.*Look for another cause/s],
])('after a rollback in the service %s, the first row says %s', async (service, words) => {
  const { rows } = await open(service, MINUTES - 1);
  expect(await rows()).toEqual([
    expect.stringMatching(words),
    expect.stringMatching(/^a-healthy-flag.*no harm found/s),
  ]);
});

test('if Prometheus goes away after a verdict, it says that it is out of date', async () => {
  const { page, scanAt } = await open('mended', ROLLBACK - 1);
  expect(await page.title()).toBe('1 worse · Rollouts');
  prometheus.kill('SIGKILL');
  await once(prometheus, 'exit');
  await scanAt(ROLLBACK);
  await page.reload();
  expect(await page.title()).toMatch(/^No answer/);
  expect(await page.locator('body').innerText()).toMatch(/This is out of date\. http:\S+ cannot be reached/);
});
