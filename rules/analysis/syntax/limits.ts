// These keep the cost linear and the stack shallow. Past one, the analysis sees less and reports less.

/** Nested syntax within one function. */
export const MAX_NESTING = 400;

/** Steps followed from one guard in helpers that cannot lead to its write. */
export const MAX_STEPS = 4000;

/** Calls between a guard and its write. */
export const MAX_CALLS_TO_WRITE = 8;

/** Calls followed for any other purpose. */
export const MAX_CALL_DEPTH = 4;

/** Functions searched for a way from an initialiser back to its getter. */
export const MAX_REENTRY_FUNCTIONS = 100;

/** Aliases, properties and operands followed from one expression. */
export const MAX_HOPS = 12;

/** Expressions followed to find out whose code one value is. Past that, it is out of sight. */
export const MAX_VALUES = 150;
