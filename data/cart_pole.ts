// The cart-pole between soft walls of Marcucci and Tedrake, "Warm Start of Mixed-Integer Programs for Model Predictive
// Control of Hybrid Systems": linearised around the upright pole, and sampled by forward Euler. Units are SI.

import { dha } from "../mod.ts";

/** Both masses and the pole's length are 1, and gravity is 10. A wall pushes the pole's tip, and never pulls it. */
export default dha("cartPole")
  .param("Ts", 0.05).param("wall", 0.5).param("stiffness", 100).param("damping", 10)
  .state("position", [-0.5, 0.5]).state("angle", [-0.314, 0.314]).state("speed", [-1, 1]).state("spin", [-1, 1])
  .input("force", [-1, 1]).output("tip").output("contact")
  .aux("right", "stiffness*(tip - wall) + damping*(speed - spin)")
  .aux("left", "stiffness*(tip + wall) + damping*(speed - spin)")
  .always({
    tip: "position - angle",
    contact: "tip >= wall & right >= 0 ? right : tip <= -wall & left <= 0 ? left : 0",
    position: "position + Ts*speed",
    angle: "angle + Ts*spin",
    speed: "speed + Ts*(10*angle + force)",
    spin: "spin + Ts*(20*angle + force + contact)",
  })
  .build();
