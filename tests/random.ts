export { seededRandom as seeded } from "../lib/maths/numeric/random.ts";
