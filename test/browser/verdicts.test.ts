// The page that `watch` serves and `--html` writes, in the real browser.
import { expect, test } from 'vitest';
import { renderPage } from '../../src/cli/print/page.js';
import { reportOf } from '../../src/cli/print/report.js';
import { judge } from '../../src/cli/verdict/verdict.js';
import { made, OLD, USUAL } from '../cli/verdict/made.js';
import { launchChromium } from '../support/chromium.js';

const HOSTILE = `"'><img src=/x onerror=alert(1)><script>alert(1)</script>${'long'.repeat(30)}`;

function pageOf(name) {
  const where = { service: name, route: name };
  const traffic = made(30, (minute) => [
    { ...OLD, ...where, failed: 6 },
    minute > 10 && { variant: name, ...where, failed: 60 },
  ]);
  const question = { flag: name, variant: name, baseline: 'old', unit: 'user', tolerance: USUAL };
  const report = reportOf({ ...judge(traffic, name, 'old', question), question, traffic }, 1_600_000_000);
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
