import { problem, Refused } from "../http/replies.js";

/** A 400 that names the parameter, in words and as the member `parameter`. */
export function badParameter(parameter: string, reason: string): Refused {
  return new Refused(problem(400, `The parameter \`${parameter}\` is not valid: ${reason}`, {}, { parameter }));
}

export function badBody(reason: string): Refused {
  return new Refused(problem(400, `The body is not valid: ${reason}`));
}

export function notFound(detail: string): Refused {
  return new Refused(problem(404, detail));
}
