import ts from "typescript";
import { cached } from "../../../rules/analysis/syntax/collections.js";
import type { WiringContext } from "../plan/wire.js";
import type { Link } from "../program/modules.js";
import { isAction } from "../program/top-level.js";
import { stepsIn } from "../timing/load-order.js";
import { bindingsOf, usagesIn, type Usage } from "./bindings.js";
import type { Linker, ModuleDraft } from "./linker.js";

/** Knows which imports have to stay although their file no longer takes a value from them. */
export class Loading {
  readonly #context: Omit<WiringContext, "lazy">;
  readonly #moved: ReadonlySet<ts.Node>;
  readonly #drafts: ReadonlyMap<ts.SourceFile, ModuleDraft>;
  readonly #usages = new Map<ts.SourceFile, Map<string, Usage>>();
  readonly #tested: ReadonlySet<ts.SourceFile>;
  readonly #acting = new Map<ts.SourceFile, boolean>();

  /** `moved` is the top-level code that the entry files now run. */
  constructor(context: Omit<WiringContext, "lazy">, moved: ReadonlySet<ts.Node>, { drafts }: Linker) {
    this.#context = context;
    this.#moved = moved;
    const { modules, project } = context.code;
    this.#tested = modules.reachedFrom(project.files.filter((file) => modules.isTestCode(file)));
    this.#drafts = drafts;
  }

  /** Whether a module that acts would otherwise load later or never. `others` are the file's imports that stay. */
  mustGoOn(file: ts.SourceFile, specifier: string, others: readonly string[]): boolean {
    const { modules } = this.#context.code;
    const linksBy = (texts: readonly string[]): Link[] =>
      modules.linksFrom(file).filter((link) => texts.includes(link.specifier.text));
    const links = linksBy([specifier]);
    const acting = links.flatMap(({ to }) => [...modules.loadedWith(to)]).filter((each) => this.#acts(each));
    if (acting.length === 0) return false;
    // A test may load the file alone, or mock what came before it, so the file itself goes on loading all that acts.
    const isTested = this.#tested.has(file);
    // Other files rely on the order of their programs, and drop the imports that they no longer need.
    const stays = (link: Link): boolean => !link.isOnDemand && (this.#tested.has(link.from) || this.#isStillUsed(link));
    const staying = modules.reachedFrom(
      linksBy(others).map(({ to }) => to),
      stays,
    );
    return acting.some((each) => !staying.has(each)) && (isTested || links.some((link) => this.#mayBeFirst(link)));
  }

  #isStillUsed({ from, specifier }: Link): boolean {
    const draft = this.#drafts.get(from);
    const bindings = draft?.bindings.filter(({ source }) => source === specifier) ?? [];
    if (!draft || bindings.length === 0) return true;
    const usages = cached(this.#usages, from, () => {
      const edited = ts.createSourceFile(from.fileName, draft.toString(), ts.ScriptTarget.Latest, true);
      return usagesIn(edited, bindingsOf(edited));
    });
    return bindings.some(({ local }) => usages.get(local) === "value" && !draft.dead.has(local));
  }

  #acts(file: ts.SourceFile): boolean {
    const { timing } = this.#context;
    return cached(this.#acting, file, () => {
      const steps = file.statements.flatMap(stepsIn).filter((step) => !this.#moved.has(step));
      return (
        file.statements.some((each) => ts.isImportDeclaration(each) && !each.importClause) ||
        steps.some((step) => isAction(step) || timing.shows(timing.activityAt(step)) || timing.registers(step))
      );
    });
  }

  /** Whether some program may get to a module by this import before any other. */
  #mayBeFirst(link: Link): boolean {
    const {
      code: { modules },
      threading: { roots },
    } = this.#context;
    const isStart = (file: ts.SourceFile): boolean =>
      roots.has(file) ||
      modules.published().includes(file) ||
      modules.linksTo(file).length === 0 ||
      modules.linksTo(file).some(({ isOnDemand }) => isOnDemand);
    const starts = [...modules.dependentsOf([link.from])].filter(isStart);
    return starts.length === 0 || starts.some((file) => roots.loadOrderOf(file).firstLinks.has(link));
  }
}
