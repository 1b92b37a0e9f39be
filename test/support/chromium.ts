import { execFileSync } from 'node:child_process';
import { chromium } from 'playwright-core';
import { onTestFinished } from 'vitest';

function findChromium() {
  try {
    return process.env.CHROMIUM ?? execFileSync('which', ['chromium'], { encoding: 'utf8' }).trim();
  } catch (cause) {
    throw new Error('Install chromium, or set CHROMIUM to the path of a Chrome binary.', { cause });
  }
}

/** A browser that ends with the test. Playwright turns its background networking and updates off. */
export async function launchChromium() {
  const browser = await chromium.launch({ executablePath: findChromium(), args: ['--disable-quic'] });
  onTestFinished(() => browser.close());
  return browser;
}
