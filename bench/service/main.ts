// What a request to the example service costs in CPU time and exported bytes, under each set-up.
import assert from 'node:assert/strict';
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { startReceiver } from '../../examples/demo/receiver.js';
import { summarise } from '../summarise.js';

const REQUESTS_PER_ROUND = 1000;
const WARM_UP_ROUNDS = 4;
const ROUNDS = 20;
const SET_UPS = {
  none: 'no hook',
  default: 'new TelemetryHook()',
  lean: 'with no span event',
  requests: 'with requests',
  sampled: 'with includeUnsampled: false',
};

const receiver = await startReceiver();

/** Starts a service, and returns a function that runs one round on it and gives the cost of a request. */
async function start(setUp: string, ratio: number): Promise<() => Promise<{ cpu: number; bytes: number }>> {
  const child = fork('bench/service/server.ts', [setUp, String(ratio)], {
    env: { OTEL_EXPORTER_OTLP_ENDPOINT: receiver.url, OTEL_EXPORTER_OTLP_PROTOCOL: 'http/json' },
  });
  const [port] = await once(child, 'message');
  async function totals(): Promise<{ cpu: number; bytes: number }> {
    child.send('flush');
    return { cpu: (await once(child, 'message'))[0], bytes: receiver.exported.bytes };
  }
  return async () => {
    const before = await totals();
    for (let user = 0; user < REQUESTS_PER_ROUND; user++) {
      const response = await fetch(`http://127.0.0.1:${port}/fibonacci?n=10&user=user-${user}`);
      assert(response.ok, await response.text());
    }
    const { cpu, bytes } = await totals();
    const flagged = receiver.exported.spans
      .splice(0)
      .some(({ attributes }) => attributes['flag.evaluation.fib-limits']);
    assert.equal(flagged, setUp !== 'none');
    return { cpu: (cpu - before.cpu) / REQUESTS_PER_ROUND, bytes: (bytes - before.bytes) / REQUESTS_PER_ROUND };
  };
}

const services = [];
for (const ratio of [1, 0.01]) {
  for (const [setUp, label] of Object.entries(SET_UPS)) {
    const name = `${ratio * 100}% sampled, ${label}`;
    services.push({ name, round: await start(setUp, ratio), cpu: [] as number[], bytes: [] as number[] });
  }
}
for (let index = -WARM_UP_ROUNDS; index < ROUNDS; index++) {
  for (const service of services) {
    const { cpu, bytes } = await service.round();
    if (index < 0) continue;
    service.cpu.push(cpu);
    service.bytes.push(bytes);
  }
}

console.log('For each request to the example service');
for (const { name, cpu, bytes } of services) {
  const { mean, standardError } = summarise(cpu);
  const time = `${mean.toFixed(0)} ±${standardError.toFixed(0)} µs of CPU`;
  console.log(`${name.padEnd(54)}${time.padStart(22)}${summarise(bytes).mean.toFixed(0).padStart(8)} bytes`);
}
// The services end with their parent.
process.exit();
