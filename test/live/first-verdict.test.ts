// "A first verdict" in docs/getting-started.md, with its own commands. It takes about five minutes.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { bin } from '../backends/bin.js';
import { startScript, step, withRequests } from '../backends/steps.js';
import { run, tarball, temporaryFolder } from '../package/app.js';

test('from an empty folder to a verdict, with no Docker', async () => {
  const folder = temporaryFolder();
  run(folder, 'bash', '-ec', step('Install').replace('/path/to', join(tarball(), '..')));
  writeFileSync(join(folder, 'app.cjs'), withRequests(step('app.cjs')));
  function start(title) {
    const started = startScript(folder, step(title), { PATH: `${bin}:${process.env.PATH}` });
    onTestFinished(started.stop);
    return started;
  }

  await expect.poll(start('Prometheus').output, { timeout: 60_000 }).toContain('ready to receive');
  await expect.poll(start('Run for a verdict').output, { timeout: 60_000 }).toContain('Listening on');
  const { exited, output } = start('First verdict');
  expect(await exited).toBe(2);
  console.log(output());
  expect(output()).toMatch(
    /^checkout: new is worse than old, in shop, .*\nJudged by user.*fails 100.0% of its requests/ms,
  );
});
