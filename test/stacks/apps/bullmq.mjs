import process from 'node:process';
import { OpenFeature } from '@openfeature/server-sdk';
import { Queue, Worker } from 'bullmq';
import { BullMQOtel } from 'bullmq-otel';
import { provider, read } from './flags.mjs';

OpenFeature.setProvider(provider);
const options = { connection: { path: process.env.REDIS_SOCKET }, telemetry: new BullMQOtel({ tracerName: 'jobs' }) };
const queue = new Queue('mail', options);
for (let id = 0; id < 10; id++) await queue.add('send', { id });

let done = 0;
async function send({ data }) {
  await read('algorithm', 'slow');
  await read('missing');
  if (data.id < 3) throw new Error('no mail');
}
const worker = new Worker('mail', send, options);
const finish = () => ++done === 10 && Promise.all([worker.close(), queue.close()]);
worker.on('completed', finish).on('failed', finish);
