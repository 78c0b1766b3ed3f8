import type ts from "typescript";
import { Hierarchy } from "./hierarchy.js";
import { Modules } from "./modules.js";
import type { Project } from "./project.js";
import { References } from "./references.js";

/** A project with the indexes that are built once over its code. */
export class Codebase {
  readonly project: Project;
  readonly checker: ts.TypeChecker;
  readonly references: References;
  readonly modules: Modules;
  readonly hierarchy: Hierarchy;

  constructor(project: Project) {
    this.project = project;
    this.checker = project.checker;
    this.references = new References(project);
    this.modules = new Modules(project, this.references);
    this.hierarchy = new Hierarchy(project, this.references);
  }
}
