/** The values of preprocessor macros by name, as `-M` gives them. */
export type Macros = Readonly<Record<string, string>>;
