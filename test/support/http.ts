// A real HTTP server on loopback. It requires `http`, since that is when the instrumentation patches it.
import { once } from 'node:events';
import { createRequire } from 'node:module';
import { connect } from 'node:net';
import { onTestFinished } from 'vitest';

/** `send(path)` resolves when the server has closed its response. `leaves` is a promise after which the caller gives up. */
export async function startServer(handler) {
  const server = createRequire(import.meta.url)('http').createServer(handler);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close() && server.closeAllConnections());

  return async function send(path = '/', { leaves, headers = '' } = {}) {
    const socket = connect(server.address().port, '127.0.0.1')
      .on('error', () => {})
      .resume();
    socket.write(`GET ${path} HTTP/1.1\r\nHost: test\r\n${headers}\r\n`);
    leaves?.then(() => socket.destroy());
    const [, response] = await once(server, 'request');
    await new Promise((resolve) => response.on('close', resolve));
    socket.destroy();
  };
}
