/** Something that happens once. Wait on `done` instead of polling a flag. */
export class OnceEvent {
  readonly done: Promise<void>;
  /** Resolves `done`, and tells whether this call was the first. */
  readonly fire: () => boolean;
  private readonly isFired: () => boolean;

  constructor() {
    let fired = false;
    let resolve: () => void;
    this.done = new Promise<void>((given) => {
      resolve = given;
    });
    this.fire = () => {
      if (fired) return false;
      resolve();
      return (fired = true);
    };
    this.isFired = () => fired;
  }

  get hasFired(): boolean {
    return this.isFired();
  }
}
