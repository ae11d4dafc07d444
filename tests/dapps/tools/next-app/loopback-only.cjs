// Loaded before Next.js, so that neither its telemetry nor an update check can leave the machine.
const { Socket } = require("node:net");

const { connect } = Socket.prototype;
Socket.prototype.connect = function (...args) {
  const [target, name] = args.flat();
  const host = target?.host ?? (typeof name === "string" ? name : "localhost");
  if (!/^(localhost|127\.0\.0\.1|::1)$/.test(host)) throw new Error(`A connection to ${host} was blocked`);
  return connect.apply(this, args);
};
