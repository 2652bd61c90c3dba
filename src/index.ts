// The package, for Node.
import { nodePlatform } from "./backends/node.js";
import { usePlatform } from "./backends/platform.js";

export * from "./bindings/api.js";

usePlatform(nodePlatform);
