import type ts from "typescript";
import { Hierarchy } from "./hierarchy.js";
import { Modules } from "./modules.js";
import type { Project } from "./project.js";
import { References } from "./references.js";
import { findSingletons, type Singleton } from "./singletons.js";

/** A project with everything that is worked out once about its code. */
export class Codebase {
  readonly project: Project;
  readonly checker: ts.TypeChecker;
  readonly references: References;
  readonly modules: Modules;
  readonly hierarchy: Hierarchy;
  readonly singletons: readonly Singleton[];
  readonly byAccessor: ReadonlyMap<ts.Node | undefined, Singleton>;

  constructor(project: Project) {
    this.project = project;
    this.checker = project.checker;
    this.references = new References(project);
    this.modules = new Modules(project, this.references);
    this.hierarchy = new Hierarchy(project, this.references);
    this.singletons = findSingletons(this);
    this.byAccessor = new Map(this.singletons.map((each) => [each.accessor, each]));
  }
}
