import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';
import { startReceiver } from '../../examples/demo/receiver.js';
import { startService } from '../../examples/demo/service.js';

test('the demo tells its story on one screen', async () => {
  const { stdout } = await promisify(execFile)('npm', ['run', '--silent', 'demo']);
  expect(stdout).toContain('flagd: ready');
  expect(stdout).toMatch(/own error +the deadline passed before the result +flag.evaluation.fib-algorithm=slow/);
  expect(stdout).toMatch(
    /GET \/fibonacci .*\n.*flag.evaluation.fib-limits=standard\n.*flag.evaluation.fib-algorithm=slow/,
  );
  expect(stdout).toMatch(/error_total +key=fib-as-text error.type=flag_not_found +200/);
  expect(stdout).toMatch(/fast +95 +[\d.]+ ms +0.0% +37.9%\n +slow +105 +[\d.]+ ms +3.8% +7.6%/);
  expect(stdout.split('\n').length).toBeLessThan(40);
});

test('the service refuses bad input, and flushes on SIGTERM', async () => {
  const receiver = await startReceiver();
  onTestFinished(receiver.close);
  const service = await startService(receiver.url);
  onTestFinished(service.stop);

  const bad = ['', 'n=', 'n=-1', 'n=1.5', 'n=1e1', 'n=abc', 'n=33', `n=${'9'.repeat(400)}`, 'n=%'];
  for (const query of bad) expect((await fetch(`${service.url}/fibonacci?${query}`)).status, query).toBe(400);
  expect((await fetch(`${service.url}//`)).status).toBe(404);
  const good = await fetch(`${service.url}/fibonacci?n=32`, { headers: { baggage: 'tenant=t1' } });
  expect(await good.json()).toMatchObject({ result: 2178309 });
  await service.stop();

  const { spans, logs, points } = receiver.exported;
  expect(spans.filter(({ isRoot }) => isRoot)).toHaveLength(bad.length + 2);
  expect(logs.at(-1)).toMatchObject({ traceId: spans.at(-1).traceId, attributes: { tenant: 't1' } });
  expect(points.find(({ name }) => name === 'feature_flag.evaluation_requests_total').value).toBe(bad.length + 1);
});

test('waiting for a meter provider does not keep a process alive', async () => {
  const program = `
    import { OpenFeature } from '@openfeature/server-sdk';
    import { observeProviderEvents } from 'openfeature-otel-hooks';
    observeProviderEvents(OpenFeature);
    process.once('beforeExit', () => console.log('idle'));`;
  const { stdout } = await promisify(execFile)(process.execPath, ['--input-type=module', '--eval', program], {
    timeout: 30_000,
  });
  expect(stdout).toBe('idle\n');
});
