// A real HTTP server on loopback. It requires `http`, since that is when the instrumentation patches it.
import { once } from 'node:events';
import { createRequire } from 'node:module';
import { connect } from 'node:net';
import { onTestFinished } from 'vitest';

/**
 * `send(paths)` asks for one path or several on one connection, and resolves when the server has closed its last response.
 * `leaves` is a promise after which the caller gives up: abruptly, if its value is `reset`. `send.port` is the server's.
 */
export async function startServer(handler) {
  const server = createRequire(import.meta.url)('http').createServer(handler);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close() && server.closeAllConnections());

  async function send(paths = '/', { leaves, headers = '' } = {}) {
    const socket = connect(server.address().port, '127.0.0.1')
      .on('error', () => {})
      .resume();
    leaves?.then((how) => (how === 'reset' ? socket.resetAndDestroy() : socket.destroy()));
    for (const path of [paths].flat()) {
      socket.write(`GET ${path} HTTP/1.1\r\nHost: test\r\n${headers}\r\n`);
      const [, response] = await once(server, 'request');
      await new Promise((resolve) => response.on('close', resolve));
    }
    socket.destroy();
  }
  return Object.assign(send, { port: server.address().port });
}
