const mainJob = require("./main-job.cjs");

mainJob(require("aptos-sdk"), process.argv[2]).then(console.log);
