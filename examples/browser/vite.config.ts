import { tsouffle } from "tsouffle/vite";
import { defineConfig } from "vite";

export default defineConfig({ base: "./", plugins: [tsouffle()] });
