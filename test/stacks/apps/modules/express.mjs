import console from 'node:console';
import express from 'express';
import { handle } from './handle.mjs';

const app = express().get('/shop', async (_request, response) => response.send(await handle()));
const server = app.listen(0, '127.0.0.1', () => console.log(`http://127.0.0.1:${server.address().port}`));
