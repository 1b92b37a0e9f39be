// The page that `watch` serves and `--html` writes, in the real browser.
import { expect, test } from 'vitest';
import { renderPage } from '../../src/cli/print/page.js';
import { reportOf } from '../../src/cli/print/report.js';
import { judge } from '../../src/cli/verdict/verdict.js';
import { made, OLD, USUAL } from '../cli/made.js';
import { launchChromium } from '../support/chromium.js';

const HOSTILE = `"'><img src=/x onerror=alert(1)><script>alert(1)</script>${'long'.repeat(30)}`;

function pageOf(name) {
  const where = { service: name, route: name };
  const traffic = made(30, (minute) => [
    { ...OLD, ...where, failed: 6 },
    minute > 10 && { variant: name, ...where, failed: 60 },
  ]);
  const question = { flag: name, variant: name, baseline: 'old', unit: 'user', tolerance: USUAL };
  const report = reportOf(judge(traffic, question), 1_600_000_000);
  return renderPage({ reports: [report], otherFlags: 3, time: report.until, trouble: name });
}

/** As WCAG has it. */
function contrastOf(...colors) {
  const [light, dark] = colors
    .map((color) => color.match(/\d+/g).map((value) => ((value / 255 + 0.055) / 1.055) ** 2.4))
    .map(([red, green, blue]) => 0.2126 * red + 0.7152 * green + 0.0722 * blue)
    .sort((a, b) => b - a);
  return (light + 0.05) / (dark + 0.05);
}

test.each(['light', 'dark'].flatMap((colorScheme) => [360, 1200].map((width) => ({ colorScheme, width }))))(
  'it reads in $colorScheme at $width pixels, fetches nothing, and keeps names as text',
  async ({ colorScheme, width }) => {
    const page = await (await launchChromium()).newPage({ colorScheme, viewport: { width, height: 800 } });
    const events = [];
    for (const name of ['request', 'dialog', 'console']) page.on(name, () => events.push(name));
    await page.setContent(pageOf(HOSTILE));

    expect(await page.locator('.list a').textContent()).toBe(HOSTILE);
    expect({ events, foreign: await page.locator('script, img, link').count() }).toEqual({ events: [], foreign: 0 });
    expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(width);
    const { background, colors } = await page.evaluate(`({
      background: getComputedStyle(document.body).backgroundColor,
      colors: [...document.querySelectorAll('body *')].map((element) => getComputedStyle(element).color),
    })`);
    expect(contrastOf(background, 'rgb(0, 0, 0)') > 10).toBe(colorScheme === 'light');
    expect(Math.min(...colors.map((color) => contrastOf(color, background)))).toBeGreaterThan(4.5);
  },
);

test('each plot has both sides on the same axes', async () => {
  const page = await (await launchChromium()).newPage();
  await page.setContent(pageOf('new'));
  expect(await page.locator('figcaption').allTextContents()).toEqual(['Share of requests', 'Failed', 'Mean time']);
  const failed = page.locator('figure', { hasText: 'Failed' });
  const boxOf = (selector) =>
    failed
      .locator(selector)
      .first()
      .evaluate((element) => ['x', 'y', 'width'].map((name) => element.getBBox()[name]));
  const [[, zero], [oldStart, oldLevel, oldWidth], [newStart, newLevel]] = await Promise.all(
    ['line', 'path.baseline', 'path.variant'].map(boxOf),
  );
  expect((zero - newLevel) / (zero - oldLevel)).toBeCloseTo(10, 1);
  expect((newStart - oldStart) / oldWidth).toBeCloseTo(10 / 29, 2);
});

/** One flag, which is worse in one environment and fine in the other. */
function reportsInTwoEnvironments() {
  return [60, 0].map((failed) => {
    const environment = failed ? ' (production)' : ' (staging)';
    const traffic = made(30, () => [
      { ...OLD, environment },
      { variant: 'new', environment, failed },
    ]);
    const question = { flag: 'a "flag"/#', variant: 'new', baseline: 'old', unit: 'user', tolerance: USUAL };
    return reportOf(judge(traffic, question), 1_600_000_000);
  });
}

test('on a phone, each row says where it is, and its link leads to its section whatever the ranks', async () => {
  const page = await (await launchChromium()).newPage({ viewport: { width: 390, height: 800 } });
  const reports = reportsInTwoEnvironments();
  const served = [reports, reports.toReversed()].map((ranked) => renderPage({ reports: ranked, time: 1 }));
  await page.route('http://127.0.0.1/**', (route) => route.fulfill({ contentType: 'text/html', body: served.shift() }));
  await page.goto('http://127.0.0.1/');
  expect(await page.locator('.list').innerText()).toMatch(/\(production\).*worse.*\(staging\).*no harm found/s);

  await page.locator('.list a').first().click();
  await page.reload();
  expect(await page.locator(':target h2').textContent()).toMatch(/is worse than old, in shop \(production\)/);
});

test('the page of watch loads itself anew, and says that it is out of date if that fails', async () => {
  const page = await (await launchChromium()).newPage();
  const html = renderPage({ reports: reportsInTwoEnvironments(), time: 1 }, true);
  await page.setContent(html);
  expect(await page.locator('meta[http-equiv=refresh]').getAttribute('content')).toBe('30;url=./');
  const notice = page.getByText('This page is out of date');
  expect(await notice.isVisible()).toBe(false);
  await page.evaluate('document.getAnimations().forEach((animation) => (animation.currentTime = 100_000))');
  expect(await notice.isVisible()).toBe(true);
});

test('at 360 px with twelve flags, the first screen says which is worse, since when, and what to do', async () => {
  const reports = Array.from({ length: 12 }, (_, index) => {
    const traffic = made(30, (minute) => [OLD, minute > 10 && { variant: 'new', failed: index === 7 ? 60 : 0 }]);
    const question = {
      flag: `a-rather-long-flag-${index}`,
      variant: 'new',
      baseline: 'old',
      unit: 'user',
      tolerance: USUAL,
    };
    return reportOf({ ...judge(traffic, question), harmAfter: index === 7 ? 10 : undefined }, 1_600_000_000);
  });
  const page = await (await launchChromium()).newPage({ viewport: { width: 360, height: 640 } });
  await page.setContent(renderPage({ reports, time: 1 }));
  const row = page.locator('.list tr').nth(1);
  expect(await row.innerText()).toMatch(/flag-7.*worse.*since \d\d:\d\d UTC.*Roll it back/s);
  const { y, height } = await row.boundingBox();
  expect(y + height).toBeLessThan(640);
  expect([await page.title(), await page.evaluate('document.documentElement.scrollWidth')]).toEqual([
    '1 worse · Rollouts',
    360,
  ]);
});
