import console from 'node:console';
import { createRequire } from 'node:module';
import { ExpressInstrumentation } from '@opentelemetry/instrumentation-express';
import { HttpInstrumentation } from '@opentelemetry/instrumentation-http';
import { NestInstrumentation } from '@opentelemetry/instrumentation-nestjs-core';
import { TelemetryHook } from 'openfeature-otel-hooks';
import { provider, read } from './flags.mjs';
import start from './node-sdk.cjs';

start([
  new HttpInstrumentation({ disableOutgoingRequestInstrumentation: true }),
  new ExpressInstrumentation(),
  new NestInstrumentation(),
]);
const require = createRequire(import.meta.url);
const { Controller, Get, Module } = require('@nestjs/common');
const { NestFactory } = require('@nestjs/core');
const { OpenFeatureModule } = require('@openfeature/nestjs-sdk');

// The decorators are called as functions, so that this needs no compiler.
class Home {
  get() {
    return read('b');
  }
}
Get()(Home.prototype, 'get', Object.getOwnPropertyDescriptor(Home.prototype, 'get'));
Controller()(Home);
const App = function App() {};
Module({
  imports: [OpenFeatureModule.forRoot({ defaultProvider: provider, hooks: [new TelemetryHook()] })],
  controllers: [Home],
})(App);

const app = await NestFactory.create(App, { logger: ['error'] });
app.useGlobalGuards({ canActivate: () => read('a').then(Boolean) });
await app.listen(0, '127.0.0.1');
console.log(await app.getUrl());
