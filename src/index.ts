// The package, for Node.
import { nodePlatform } from "./backends/platform/node.js";
import { usePlatform } from "./backends/platform/platform.js";
import { recogniseOtherCopies } from "./bindings/copies.js";

export * from "./bindings/api.js";

usePlatform(nodePlatform(async (...args) => (await import("../codegen/cache/cache.js")).compile(...args)));
recogniseOtherCopies();
