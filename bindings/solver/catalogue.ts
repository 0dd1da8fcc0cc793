import { describeParameters, type ParameterRow } from "../method/describe.ts";
import { methods, preconditioners } from "./registry.ts";

/** One entry of the registry, as plain data. */
export interface CatalogueRow {
  name: string;
  /** The option that takes this name. */
  kind: "method" | "preconditioner";
  summary: string;
  needs: string[];
  parameters: ParameterRow[];
  cost: string;
  citation?: string;
}

/** Everything that can be named in the options, for the command line and the docs. */
export function catalogue(): CatalogueRow[] {
  const registries = [
    ["method", methods],
    ["preconditioner", preconditioners],
  ] as const;
  return registries.flatMap(([kind, registry]) =>
    [...registry.values()].map(({ name, summary, needs, parameters, cost, citation }) => ({
      name,
      kind,
      summary,
      needs: [...needs],
      parameters: describeParameters(parameters),
      cost,
      ...(citation && { citation }),
    })),
  );
}
