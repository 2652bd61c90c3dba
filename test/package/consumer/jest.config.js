module.exports = {
  testMatch: ["<rootDir>/jest/*.spec.ts"],
  testTimeout: 60_000,
  transform: {
    "\\.ts$": ["ts-jest", { tsconfig: { module: "commonjs", moduleResolution: "node10", target: "es2022" } }],
  },
  moduleNameMapper: { "^(\\..*/(?:graph|hosted|portable|timers))\\.js$": "$1" },
};
