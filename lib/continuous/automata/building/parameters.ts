import { type ParameterValues, readParameterValues } from "../../../model/parameters.ts";
import type { AutomatonSource, ComponentSource } from "../source.ts";

/** A component's own name with the prefix that it has in the model. */
export function fullName(source: AutomatonSource, component: ComponentSource, name: string): string {
  return source.isComposition ? `${component.name}.${name}` : name;
}

/** The source with some parameters set. Parameters that are built from them follow. */
export function withParameterValues(source: AutomatonSource, params: ParameterValues): AutomatonSource {
  const fullNames = source.components.flatMap((it) => it.parameters.map(({ name }) => fullName(source, it, name)));
  const given = readParameterValues(source.name, fullNames, params);
  const components = source.components.map((component) => ({
    ...component,
    parameters: component.parameters.map((it) => ({
      ...it,
      value: given.get(fullName(source, component, it.name)) ?? it.value,
    })),
  }));
  return { ...source, components };
}
