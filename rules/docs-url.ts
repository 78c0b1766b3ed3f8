import { pathToFileURL } from "node:url";
import { ownPath, readOwnFile } from "./package.js";

type Repository = string | { url?: string; directory?: string };

const SHORTHAND_HOSTS: Record<string, string> = {
  github: "github.com",
  gitlab: "gitlab.com",
  bitbucket: "bitbucket.org",
};

let root: string | undefined;

/** A rule's page in the repository that our package.json names, or else the installed copy of it. */
export function docsUrl(name: string): string {
  root ??=
    browseUrlOf((JSON.parse(readOwnFile("package.json")) as { repository?: Repository }).repository) ??
    pathToFileURL(ownPath(".")).href;
  return `${root}/docs/rules/${name}.md`;
}

/** Where a browser shows the package's folder, for each form of `repository` that npm takes. */
export function browseUrlOf(repository: Repository | undefined): string | undefined {
  const { url = "", directory = "" } = typeof repository === "string" ? { url: repository } : (repository ?? {});
  const place = hostAndPathOf(url.replace(/#.*/, "").replace(/(\.git)?\/*$/, ""));
  if (place === undefined) return undefined;
  const view = place.startsWith("bitbucket.org/") ? "src" : "blob";
  const folders = directory.split("/").filter((each) => each !== "" && each !== ".");
  return [`https://${place}/${view}/HEAD`, ...folders.map(encodeURIComponent)].join("/");
}

/** Without a user name, a password or the port of SSH. */
function hostAndPathOf(url: string): string | undefined {
  const short = /^(?:(\w+):)?([\w-][\w.-]*\/[\w.-]+)$/.exec(url);
  const host = short && SHORTHAND_HOSTS[short[1] ?? "github"];
  if (host) return `${host}/${short[2] ?? ""}`;
  const web = /^(?:git\+)?https?:\/\/(?:[^/]*@)?([^/]+\/.+)$/.exec(url);
  const ssh = /^(?:(?:git\+)?ssh:\/\/(?:[^/]*@)?|git:\/\/|[^/@:]+@)([^/:]+)(?::\d+)?[:/](.+)$/.exec(url);
  return web?.[1] ?? ssh?.slice(1).join("/");
}
