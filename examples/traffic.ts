// Steady traffic for the compose stack: about ten visits a second, until it is stopped.
import { setTimeout as sleep } from 'node:timers/promises';
import { visit } from './visit.js';

const USERS = 2000;
const service = process.env.SERVICE_URL ?? 'http://127.0.0.1:8080';

for (;;) {
  // Users differ. The busiest makes 2% of the visits, and each always asks for a number of their own size.
  const user = Math.floor(USERS * Math.random() ** 2);
  const path = Math.random() < 0.5 ? '/fibonacci' : '/sequence';
  await visit(service, user, path, 26 + (user % 5)).catch((error: Error) => console.error(error.message));
  await sleep(100);
}
