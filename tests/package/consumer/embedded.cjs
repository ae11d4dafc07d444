// Runs the main job on the embedded node.
const { createTestNode } = require("aptos-sdk/testing");
const mainJob = require("./main-job.cjs");

mainJob(require("aptos-sdk"), "http://127.0.0.1", { fetch: createTestNode().fetch }).then(console.log);
