import { visit } from '../visit.js';
import { startReceiver } from './receiver.js';
import { report } from './report.js';
import { startService } from './service.js';

const USERS = 200;

const receiver = await startReceiver();
const service = await startService(receiver.url);
try {
  for (let user = 0; user < USERS; user++) await visit(service.url, user);
} finally {
  await service.stop();
  receiver.close();
}
console.log(`${USERS} simulated users visited the Fibonacci service. This is what it exported over OTLP.\n`);
console.log(report(receiver.exported));
