// The inputs that are not ours to choose, and how a set is shrunk so that it holds whatever they do.

import { signalsRead } from "../../dha/flat.ts";
import { dependencies } from "../../dha/lowering/schedule.ts";
import type { Port } from "../../../model/ports.ts";
import { resolvePort } from "../../../model/values.ts";
import { Affine, embedRow } from "../../../maths/geometry/affine.ts";
import { Halfspace, NOWHERE } from "../../../maths/geometry/halfspace.ts";
import { Polyhedron } from "../../../maths/geometry/sets/polyhedron.ts";
import { reachable } from "../../../maths/graph/components.ts";
import { showValue } from "../../../support/check.ts";
import { InputError } from "../../../support/errors.ts";
import type { SetPiece } from "../sets/pieces.ts";
import type { SetDynamics } from "./set_dynamics.ts";

/** The option of the analyses that tell controls from disturbances. */
export interface DisturbanceOptions {
  /**
   * The inputs that are disturbances. Each takes any value that its bounds, the model's constraints and `input` admit.
   * The other inputs are controls, and are chosen before the disturbances of the same step are known. Default: none.
   */
  readonly disturbances?: readonly string[];
}

/** The disturbances among a model's inputs. All polyhedra here are over the real states and inputs. */
export class Disturbances {
  readonly ports: readonly Port[];
  readonly #dynamics: SetDynamics;
  /** The coordinates of the real states and controls. */
  readonly #known: readonly number[];
  /** The coordinates of the real disturbances. */
  readonly #unknown: readonly number[];

  constructor(dynamics: SetDynamics, names: unknown = []) {
    const { model } = dynamics;
    if (!Array.isArray(names) || names.some((name) => typeof name !== "string")) {
      throw new InputError(`disturbances must be a list of the names of inputs, but is ${showValue(names)}`, {
        hint: 'Write disturbances: ["w"], and give their range by their bounds or as `input`',
      });
    }
    const fullNames = names.map((name) => resolvePort(model, model.inputs, name, "input"));
    const reals = [...model.states, ...model.inputs].filter(({ type }) => type === "real");
    this.ports = model.inputs.filter(({ fullName }) => fullNames.includes(fullName));
    this.#dynamics = dynamics;
    this.#known = [...reals.keys()].filter((j) => !this.ports.includes(reals[j]));
    this.#unknown = [...reals.keys()].filter((j) => this.ports.includes(reals[j]));
  }

  /** A constraint on a disturbance and other ports limits the disturbance, though its author may mean a requirement. */
  get warnings(): string[] {
    const { model } = this.#dynamics;
    const others = [...model.states, ...model.inputs].filter((port) => !this.ports.includes(port));
    const graph = dependencies(model);
    const reads = model.constraints.map((constraint) => reachable(graph, signalsRead(constraint)))
      .filter((read) => others.some(({ signal }) => read.has(signal)));
    return this.ports.filter(({ signal }) => reads.some((read) => read.has(signal))).map(({ name }) =>
      `A constraint of the model ties the disturbance ${name} to states or controls, and ${name} is taken to obey it`
    );
  }

  /** The states and controls for which some disturbance lies in the polyhedron, with any disturbance. */
  forget(set: Polyhedron): Polyhedron {
    if (this.#unknown.length === 0) return set;
    const rows = this.rangeIn(set)
      ? set.minimal().halfspaces.filter((face) => !involves(face, this.#unknown))
      : set.project(this.#known).halfspaces.map(({ row, strict }) => new Halfspace(embedRow(row, this.#known), strict));
    return new Polyhedron(set.ambientDimension, rows);
  }

  /** As `forget`, with the Boolean disturbances too. */
  forgetAll({ truths, polyhedron }: SetPiece): SetPiece {
    const kept = [...truths].filter(([signal]) => !this.ports.some((port) => port.signal === signal));
    return { truths: new Map(kept), polyhedron: this.forget(polyhedron) };
  }

  /** The states of a set that leaves the disturbances free. */
  statesOf(set: Polyhedron): Polyhedron {
    const known = this.#unknown.length > 0 ? set.slice(new Map(this.#unknown.map((j) => [j, 0]))) : set;
    return known.project(this.#dynamics.stateCoordinates);
  }

  /** The real disturbances in a polyhedron, with any states and controls, unless they depend on those. */
  rangeIn(set: Polyhedron): Polyhedron | undefined {
    const rows = set.minimal().halfspaces.filter((face) => involves(face, this.#unknown));
    return rows.some((face) => involves(face, this.#known)) ? undefined : new Polyhedron(set.ambientDimension, rows);
  }

  /** The states and controls at which a half-space holds for every disturbance in `range`. */
  erode(face: Halfspace, range: Polyhedron): Halfspace {
    if (!involves(face, this.#unknown)) return face;
    const isUnknown = (column: number): boolean => this.#unknown.includes(column - 1);
    const effect = Array.from({ length: range.ambientDimension + 1 }, (_, i) => isUnknown(i) ? face.row[i] ?? 0n : 0n);
    const { min } = range.range(effect.slice(1));
    if (min === undefined) return NOWHERE;
    const worst = Affine.constant(min);
    const atWorst = new Affine(effect).minus(worst).halfspace(true).complement;
    const rest = new Affine(face.row.map((entry, i) => isUnknown(i) ? 0n : entry));
    // A worst case that is only approached leaves the boundary safe.
    return Affine.combine([0n, 1n, 1n], [rest, worst]).halfspace(face.strict && !range.intersect([atWorst]).isEmpty());
  }
}

function involves({ row }: Halfspace, coordinates: readonly number[]): boolean {
  return coordinates.some((j) => row[j + 1]);
}
