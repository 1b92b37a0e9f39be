import process from 'node:process';
import { OpenFeature } from '@openfeature/server-sdk';
import { Queue, Worker } from 'bullmq';
import { BullMQOtel } from 'bullmq-otel';
import { createServer } from 'node:http';
import { behave, provider, read } from './flags.mjs';

OpenFeature.setProvider(provider);
const options = { connection: { path: process.env.REDIS_SOCKET }, telemetry: new BullMQOtel({ tracerName: 'jobs' }) };
const queue = new Queue('mail', options);
// Every job also meets a flag that does not exist.
new Worker('mail', ({ data }) => read('missing').then(() => behave(data.variant)), { ...options, concurrency: 30 });

const server = createServer(({ url }, response) =>
  queue.add('send', { variant: url.slice(1) }).then(() => response.end()),
);
server.listen(0, '127.0.0.1', () => process.stdout.write(`http://127.0.0.1:${server.address().port}\n`));
