import { readFile } from "node:fs/promises";

let config;

export async function getConfig() {
  if (!config) {
    // The file is mounted at deployment.
    config = JSON.parse(await readFile("config.json", "utf8"));
  }
  return config;
}
