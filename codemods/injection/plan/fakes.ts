import type ts from "typescript";
import { fakeIn } from "../obstacles/fakes.js";
import { blockAt } from "../obstacles/obstacle.js";
import type { RootHolder } from "../singletons/holder.js";
import type { Singleton } from "../singletons/singleton.js";
import { passGetterFrom, type Thread } from "./thread.js";
import type { Creation, WiringContext } from "./wire.js";

/** For a test that mocks the accessor. All that it passes its fake to takes a getter, and so asks whenever it did. */
export function creationOfFake(
  { code, threading }: WiringContext,
  singleton: Singleton,
  root: RootHolder,
  thread: Thread,
): Creation | undefined {
  const [mock, again] = threading.hiddenUses
    .fakingMocksOf(singleton)
    .filter((each) => each.parent.parent === root.node);
  if (!mock) return undefined;
  const sites = thread.get(root)?.sites ?? [];
  blockAt("mocked", again, "the module is mocked twice");
  blockAt("mocked", sites.find(({ kind }) => kind === "reset")?.node, "the test resets a module that it mocks");
  blockAt("mocked", sites.find(({ node }) => node.pos < mock.pos)?.node, "this stands above the mock");
  passGetterFrom(threading.holders.servedAt(sites), thread);
  thread.set(root, { sites, takesGetter: true });
  const before = mock.parent as ts.Statement;
  const fake = fakeIn(code, singleton, mock);
  return { before, holder: root, path: [before], sites, root, isDeferred: true, shift: undefined, fake };
}
