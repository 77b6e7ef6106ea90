import { multilinear } from "../../../lib/continuous/multilinear/mod.ts";

/** A model from names separated by spaces, and a list of equations and inequalities. */
export function model(names, ...formulas) {
  let builder = multilinear("m");
  for (const [role, list] of Object.entries(names)) for (const name of list.split(" ")) builder = builder[role](name);
  for (const formula of formulas) {
    builder = /<=|>=/.test(formula) ? builder.inequality(formula) : builder.equation(formula);
  }
  return builder.build();
}

export const times = (run) => run.jumps.map(({ time }) => time);

/**
 * Tanks with two-point control as an explicit ODE, by the classical Runge-Kutta method with bisection for the switches.
 * `neighbours[i]` lists the tanks that touch tank `i`.
 */
export function explicitTanks({ start, lower, upper, neighbours, between, toAmbient, flow, ambient, supply, until }) {
  const stride = flow > 0.5 ? 0.125 : 0.5;
  const open = start.map((value, i) => value < lower[i]), switches = [];
  const rates = (t, x) => {
    const share = flow / Math.max(1, open.filter(Boolean).length);
    return x.map((value, i) =>
      (neighbours[i].reduce((sum, j) => sum + between * (x[j] - value), toAmbient * (ambient(t) - value)) +
        (open[i] ? 4200 * share * (supply - value) : 0)) / 21000
    );
  };
  const step = (t, x, h) => {
    const stage = (k, share) => rates(t + share * h, x.map((value, i) => value + share * h * k[i]));
    const a = rates(t, x), b = stage(a, 0.5), c = stage(b, 0.5), d = stage(c, 1);
    return x.map((value, i) => value + h * (a[i] + 2 * b[i] + 2 * c[i] + d[i]) / 6);
  };
  const due = (x) => [...x.keys()].filter((i) => open[i] ? x[i] > upper[i] : x[i] < lower[i]);
  let x = start;
  for (let t = 0; t < until;) {
    let h = Math.min(Math.floor(t / stride + 1) * stride, until) - t;
    if (due(step(t, x, h)).length > 0) {
      for (let early = 0; h - early > 1e-11;) {
        if (due(step(t, x, (early + h) / 2)).length > 0) h = (early + h) / 2;
        else early = (early + h) / 2;
      }
    }
    x = step(t, x, h);
    t += h;
    for (const tank of due(x)) switches.push({ time: t, tank, open: open[tank] = !open[tank] });
  }
  return { switches, final: x };
}

/** The changes of the valves, whose binaries are named in `valves`. */
export function valveSwitches(run, valves) {
  return run.jumps.flatMap(({ time, transitions }) =>
    transitions.filter(({ component }) => valves.includes(component))
      .map(({ component, to }) => ({ time, tank: valves.indexOf(component), open: to === "true" }))
  );
}
