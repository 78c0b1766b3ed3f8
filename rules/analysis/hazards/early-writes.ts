import type { Exempt } from "../exemptions/exemption.js";
import { laterCallersWait } from "../exemptions/later-callers-wait.js";
import { ownerEndsWithCall } from "../exemptions/not-shared.js";
import { oneAtATime } from "../exemptions/one-at-a-time.js";
import { recursiveRun } from "../exemptions/recursive-run.js";
import type { ModelledFile, Site } from "../model/sites.js";
import { isFlag } from "../model/values.js";
import { earlyFlag } from "./early-flags.js";
import { earlyValue } from "./early-values.js";
import type { EarlyWrite } from "./early-write.js";
import { publishedByHelper } from "./unready-values.js";

export function earlyWriteAt(file: ModelledFile, site: Site): EarlyWrite | Exempt | undefined {
  const fill = site.fills.find((each) => !each.inHelper);
  const isAtOnce = fill && !site.fills.some((each) => each.suspension);
  const own = isAtOnce ? (isFlag(site) ? earlyFlag : earlyValue)(file, site, fill) : undefined;
  const found = own ?? publishedByHelper(file, site);
  if (!found || found.kind === "exempt") return found;
  return (
    ownerEndsWithCall(file, site) ??
    laterCallersWait(file, site) ??
    oneAtATime(file, site) ??
    recursiveRun(file, site) ??
    found
  );
}
