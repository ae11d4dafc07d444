const { createHttp2Fetch } = require("aptos-sdk/node");
const mainJob = require("./main-job.cjs");

mainJob(require("aptos-sdk"), process.argv[2], { fetch: createHttp2Fetch({ proxy: false }) }).then(console.log);
