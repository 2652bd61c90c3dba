using Workerd = import "/workerd/workerd.capnp";

# The compatibility date decides which globals a Worker has. None of these has the nodejs_compat flag.
const config :Workerd.Config = (
  services = [
    (name = "without-message-channel", worker = (modules = .modules, compatibilityDate = "2024-09-01")),
    (name = "with-message-channel", worker = (modules = .modules, compatibilityDate = "2025-09-01")),
    (name = "newest", worker = (modules = .modules, compatibilityDate = "2026-12-01")),
    (name = "internet", network = (allow = [])),
  ],
);

const modules :List(Workerd.Worker.Module) = [(name = "worker", esModule = embed "worker.bundle.mjs")];
