import { functionModel } from "../../control/explicit/exact_model/function_model.ts";
import { ExplicitLaw } from "../../control/explicit/law.ts";
import { checkPwa, type Pwa } from "../../discrete/pwa/pwa.ts";

/** A PWA model itself, or an explicit law as the function from its parameters to the inputs. */
export function pwaToDraw(owner: string, subject: unknown): Pwa {
  if (subject instanceof ExplicitLaw) return functionModel(subject);
  checkPwa(owner, subject);
  return subject;
}
