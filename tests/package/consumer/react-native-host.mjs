// What React Native adds to the engine, from the packages that it uses. The network answers with recorded replies.
import { AbortController } from "abort-controller/dist/abort-controller.js";
import { fetch, Headers } from "whatwg-fetch";

const { replies } = globalThis.given;
globalThis.submitted = [];

class XMLHttpRequest {
  open(method, url) {
    this.asked = `${method} ${url.replace(/^http:\/\/node.invalid|\?.*/g, "")}`;
  }
  setRequestHeader() {}
  abort() {}
  getAllResponseHeaders() {
    return Object.entries(this.reply.headers)
      .map(([name, value]) => `${name}: ${value}`)
      .join("\r\n");
  }
  send(body) {
    if (this.asked === "POST /v1/transactions") globalThis.submitted.push(body);
    this.reply = replies[this.asked] ?? { status: 418, headers: {}, bytes: [] };
    Object.assign(this, { status: this.reply.status, response: Uint8Array.from(this.reply.bytes).buffer });
    setTimeout(() => this.onload(), 0);
  }
}

// This engine's own timers ignore their delay, so time is counted here and jumps to whichever is due next.
const timers = new Set();
const { setTimeout: later } = globalThis;
/** How many turns of the engine's queue pass with no new timer before the clock moves. */
const QUIET_TURNS = 2000;
let [now, quiet, isTurning] = [0, 0, false];

function turn() {
  isTurning = timers.size > 0;
  if (!isTurning) return;
  later(turn);
  if (++quiet < QUIET_TURNS) return;
  const [next] = [...timers].sort((a, b) => a.at - b.at);
  timers.delete(next);
  [now, quiet] = [next.at, 0];
  next.run();
}

Object.assign(globalThis, {
  AbortController,
  console: { assert() {} },
  fetch,
  Headers,
  XMLHttpRequest,
  performance: { now: () => now },
  queueMicrotask: (run) => Promise.resolve().then(run),
  setTimeout(run, ms) {
    const timer = { run, at: now + ms };
    timers.add(timer);
    quiet = 0;
    if (!isTurning) turn();
    return timer;
  },
  clearTimeout: (timer) => timers.delete(timer),
});

// The engine has had this since React Native 0.71, the release after the newest that runs outside an app.
for (const { prototype } of [Array, Uint8Array]) {
  Object.defineProperty(prototype, "at", {
    value(index) {
      return this[index < 0 ? this.length + index : index];
    },
  });
}
