import { execFileSync } from 'node:child_process';
import { chromium } from 'playwright-core';
import { build, preview } from 'vite';
import { expect, onTestFinished, test, vi } from 'vitest';
import { startReceiver } from '../../examples/demo/receiver.js';

function findChromium() {
  try {
    return process.env.CHROMIUM ?? execFileSync('which', ['chromium'], { encoding: 'utf8' }).trim();
  } catch (cause) {
    throw new Error('Install chromium, or set CHROMIUM to the path of a Chrome binary.', { cause });
  }
}

test('in Chromium, a click evaluates a flag and its record arrives over OTLP', async () => {
  const receiver = await startReceiver();
  onTestFinished(receiver.close);
  vi.stubEnv('OTEL_EXPORTER_OTLP_ENDPOINT', receiver.url);
  const config = { root: 'examples/browser', logLevel: 'warn' };
  await build(config);
  const site = await preview({ ...config, preview: { port: 0 } });
  onTestFinished(() => site.close());
  const browser = await chromium.launch({ executablePath: findChromium(), args: ['--disable-quic'] });
  onTestFinished(() => browser.close());

  const page = await browser.newPage();
  const complaints = [];
  page.on('pageerror', (error) => complaints.push(error.message));
  page.on('console', (message) => complaints.push(message.text()));
  await page.goto(site.resolvedUrls.local[0]);
  await page.getByRole('button').click({ clickCount: 3 });

  expect(await page.locator('output').textContent()).toBe('Hi there');
  await expect
    .poll(() => receiver.exported.logs, { timeout: 15_000 })
    .toEqual([
      {
        name: 'feature_flag.evaluation',
        attributes: {
          'feature_flag.key': 'greeting',
          'feature_flag.provider.name': 'in-memory',
          'feature_flag.result.variant': 'casual',
          'feature_flag.result.value': 'Hi there',
          'feature_flag.result.reason': 'static',
          'feature_flag.context.id': 'visitor-1',
        },
      },
    ]);
  expect(complaints).toEqual([]);
});
