#!/usr/bin/env node
import { WorkerProcess } from "../engine/worker-process.js";

// A worker takes as long to start as the command does, so it starts before anything else is loaded.
if (process.argv[2] === "check" || process.argv[2] === "fix") WorkerProcess.startEarly();
await import("./program.js");
