import { build, preview } from 'vite';
import { onTestFinished } from 'vitest';
import { startReceiver } from '../../examples/demo/receiver.js';
import { launchChromium } from '../support/chromium.js';

/** Builds the page in `root` and opens it in Chromium. Its OTLP goes to a receiver of its own. */
export async function openPage(root, proxy = {}) {
  const receiver = await startReceiver();
  onTestFinished(receiver.close);
  const config = { root, logLevel: 'warn' };
  await build(config);
  const site = await preview({
    ...config,
    preview: { host: '127.0.0.1', port: 0, proxy: { '/v1': receiver.url, ...proxy } },
  });
  onTestFinished(() => site.close());

  const page = await (await launchChromium()).newPage();
  const complaints = [];
  page.on('pageerror', (error) => complaints.push(error.message));
  page.on('console', (message) => complaints.push(message.text()));
  await page.goto(site.resolvedUrls.local[0]);
  async function click(...labels) {
    for (const name of labels) await page.getByRole('button', { name }).click();
  }
  return { page, click, complaints, exported: receiver.exported };
}

export const PATIENT = { timeout: 15_000 };
