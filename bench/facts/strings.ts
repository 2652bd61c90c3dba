// The lines of a web server's request log.
import { type FactGenerator, rows } from "./random.js";

const FOLDERS = ["api", "static", "users", "orders", "search", "admin", "images", "docs", "v1", "v2", "cart", "feeds"];
const EXTENSIONS = ["html", "json", "png", "css", "php", "env"];
const VERBS = ["GET", "GET", "GET", "POST", "PUT", "DELETE"];
const STATUSES = [200, 200, 200, 200, 301, 403, 404, 500];

export const strings: FactGenerator = (random, scaled) => {
  const n = scaled(110_000);
  const path = (): string => {
    const folders = Array.from({ length: 1 + random.below(4) }, () => random.pick(FOLDERS));
    return `/${folders.join("/")}/page${random.skewed(n)}.${random.pick(EXTENSIONS)}`;
  };
  return {
    line: rows(n, (i) => [
      i,
      `user${random.skewed(n)} ${random.pick(VERBS)} ${path()} ${random.pick(STATUSES)} ${random.below(5000)}`,
    ]),
  };
};
