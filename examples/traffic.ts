// Steady traffic for the compose stack: about five visits a second, until it is stopped.
import { setTimeout as sleep } from 'node:timers/promises';
import { visit } from './visit.js';

const service = process.env.SERVICE_URL ?? 'http://127.0.0.1:8080';

for (let user = 0; ; user = (user + 1) % 1000) {
  await visit(service, user).catch((error: Error) => console.error(error.message));
  await sleep(200);
}
