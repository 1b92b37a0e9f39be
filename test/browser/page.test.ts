import { build, preview } from 'vite';
import { expect, onTestFinished, test, vi } from 'vitest';
import { startReceiver } from '../../examples/demo/receiver.js';
import { launchChromium } from '../support/chromium.js';

test('in Chromium, a click evaluates a flag and its record and a later error arrive over OTLP', async () => {
  const receiver = await startReceiver();
  onTestFinished(receiver.close);
  vi.stubEnv('OTEL_EXPORTER_OTLP_ENDPOINT', receiver.url);
  const config = { root: 'examples/browser', logLevel: 'warn' };
  await build(config);
  const site = await preview({ ...config, preview: { port: 0 } });
  onTestFinished(() => site.close());
  const browser = await launchChromium();

  const page = await browser.newPage();
  const complaints = [];
  page.on('pageerror', (error) => complaints.push(error.message));
  page.on('console', (message) => complaints.push(message.text()));
  await page.goto(site.resolvedUrls.local[0]);
  await page.getByText('Greet me').click({ clickCount: 3 });
  await page.getByText('Throw an error').click();

  expect(await page.locator('output').textContent()).toBe('Hi there');
  await expect
    .poll(() => receiver.exported.logs, { timeout: 15_000 })
    .toEqual([
      {
        name: 'feature_flag.evaluation',
        body: 'greeting: casual',
        attributes: {
          'feature_flag.key': 'greeting',
          'feature_flag.provider.name': 'in-memory',
          'feature_flag.result.variant': 'casual',
          'feature_flag.result.value': 'Hi there',
          'feature_flag.result.reason': 'static',
          'feature_flag.context.id': 'visitor-1',
        },
      },
      { body: 'Uncaught Error: the page failed', attributes: { 'flag.evaluation.greeting': 'casual' } },
    ]);
  expect(complaints).toEqual(['the page failed']);
});
