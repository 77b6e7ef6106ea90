// Saving and loading models as JSON, and exporting them to MATLAB, C and LaTeX.

export { toC } from "./c/to_c.ts";
export { load, save } from "./files.ts";
export { fromJson, type FromJsonOptions, toJson, type ToJsonOptions } from "./json/document.ts";
export { type LatexOptions, toLatex } from "./latex/to_latex.ts";
export { type MatOptions, toMat } from "./mat/to_mat.ts";
export type { AnyModel, LoadedModel, Saveable } from "./model.ts";
