// One line on a terminal's stderr that says how far a long run has got.
import type { Progress } from "../runtime/evaluation/engine.js";

const DELAY_MS = 2000;
const ERASE_LINE = "\r\x1b[K";

export interface Screen {
  readonly isTTY?: boolean;
  readonly columns?: number;
  write(text: string): unknown;
}

export class ProgressLine {
  readonly #screen: () => Screen;
  #isShown = false;

  /** The screen is not asked for until there is something to show. */
  constructor(screen: () => Screen) {
    this.#screen = screen;
  }

  show({ stratum, strata, relations, round, rows, elapsed }: Progress): void {
    if (elapsed < DELAY_MS) return;
    const screen = this.#screen();
    if (!screen.isTTY) return;
    const line = [
      `${(elapsed / 1000).toFixed(1)} s`,
      `${withCommas(rows)} rows`,
      `stratum ${stratum}/${strata}`,
      `round ${withCommas(round)}`,
      relations.join(", "),
    ].join("  ");
    // A line that wrapped could not be erased.
    screen.write(ERASE_LINE + line.slice(0, (screen.columns || 80) - 1));
    this.#isShown = true;
  }

  erase(): void {
    if (this.#isShown) this.#screen().write(ERASE_LINE);
    this.#isShown = false;
  }
}

export function withCommas(count: number): string {
  return count.toLocaleString("en-US");
}
