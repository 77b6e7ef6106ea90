// A cart with a pendulum, linearised about the upright position and sampled every 0.05 s.
import { type Dha, dha } from "../mod.ts";

/** The cart with its force within `force`, and with state bounds if `isBounded`. */
export function cart(force: number, isBounded: boolean): Dha {
  const within = (size: number): [number, number] | undefined => isBounded ? [-size, size] : undefined;
  return dha("cart")
    .state("p", within(1.5)).state("a", within(0.5)).state("v", within(7)).state("w", within(5))
    .input("u", [-force, force])
    .always({ p: "p + 0.05*v", a: "a + 0.05*w", v: "v + 0.05*(10*a + u)", w: "w + 0.05*(20*a + u)" })
    .build() as unknown as Dha;
}

/** The states near rest. */
export const NEAR_REST: Record<string, number[]> = { p: [-0.1, 0.1], a: [-0.1, 0.1], v: [-0.1, 0.1], w: [-0.1, 0.1] };
