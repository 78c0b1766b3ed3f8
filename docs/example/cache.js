import { createClient } from "redis";

let cache;

export async function getCache() {
  if (!cache) {
    // The address comes from the deployment.
    cache = await createClient({ url: process.env.CACHE_URL }).connect();
  }
  return cache;
}
