import { createServer } from 'node:http';
import { handle, listen } from './handle.mjs';

listen(createServer(async (_request, response) => response.end(await handle())));
