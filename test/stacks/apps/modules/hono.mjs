import { createAdaptorServer } from '@hono/node-server';
import { Hono } from 'hono';
import { handle, listen } from './handle.mjs';

listen(createAdaptorServer(new Hono().get('/shop', async (c) => c.text(await handle()))));
