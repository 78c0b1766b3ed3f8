/** Repeats package.json, which the plugin cannot read from one path in both source and build. A test compares them. */
export const PACKAGE = { name: "eslint-plugin-lazy-init", version: "0.1.0" };
