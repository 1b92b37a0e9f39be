// Each request reads one flag itself, and has a worker thread read another.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { fileURLToPath } from 'node:url';
import { isMainThread, parentPort, Worker } from 'node:worker_threads';
import { read } from '../flags.mjs';
import { handle, listen } from './handle.mjs';

if (isMainThread) {
  const worker = new Worker(fileURLToPath(import.meta.url));
  listen(
    createServer(async (_request, response) => {
      worker.postMessage('work');
      await once(worker, 'message');
      response.end(await handle());
    }),
  );
} else {
  parentPort.on('message', async () => {
    await read('algorithm', 'fast');
    parentPort.postMessage(await read('in-thread'));
  });
}
