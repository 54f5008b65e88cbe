// isl's sets, affine forms and expressions back into formulas.
import { apply, scale, sum } from "../../ir/formula.js";
import type { Formula } from "../../ir/nest.js";
import type { Box } from "../../runtime/plan.js";
import { DIM } from "./functions.js";
import { items, type Handle, type Isl } from "./session.js";
import { NAME_PREFIX } from "./write.js";

const EXPRESSION_ID = 1;
const EXPRESSION_INTEGER = 2;

/** In the order of `enum isl_ast_expr_op_type`. */
const OPERATIONS: readonly ((...operands: Formula[]) => Formula)[] = [
  (...all) => apply("and", ...all),
  (...all) => apply("and", ...all),
  (...all) => apply("or", ...all),
  (...all) => apply("or", ...all),
  (...all) => apply("max", ...all),
  (...all) => apply("min", ...all),
  (a) => scale(-1, a),
  (a, b) => apply("+", a, b),
  (a, b) => apply("-", a, b),
  (a, b) => apply("*", a, b),
  (a, b) => apply("div", a, b),
  (a, b) => apply("div", a, b),
  (a, b) => apply("div", a, b),
  (a, b) => apply("mod", a, b),
  (a, b) => apply("mod", a, b),
  (...all) => apply("?", ...all),
  (...all) => apply("?", ...all),
  (a, b) => apply("==", a, b),
  (a, b) => apply("<=", a, b),
  (a, b) => apply("<", a, b),
  (a, b) => apply("<=", b, a),
  (a, b) => apply("<", b, a),
];

export const nameOf = (isl: Isl, expression: Handle<"ast_expr">): string =>
  isl.id_get_name(isl.ast_expr_get_id(expression));

export const argumentsOf = (isl: Isl, expression: Handle<"ast_expr">): Handle<"ast_expr">[] =>
  items(expression, isl.ast_expr_op_get_n_arg, isl.ast_expr_op_get_arg);

/** `iterators` names the loops of isl's making. */
export function readExpression(
  isl: Isl,
  expression: Handle<"ast_expr">,
  iterators?: ReadonlyMap<string, string>,
): Formula {
  const type = isl.ast_expr_get_type(expression);
  if (type === EXPRESSION_INTEGER) return isl.val_get_d(isl.ast_expr_get_val(expression));
  if (type === EXPRESSION_ID) {
    const name = nameOf(isl, expression);
    return iterators?.get(name) ?? name.slice(NAME_PREFIX.length);
  }
  const operands = argumentsOf(isl, expression).map((operand) => readExpression(isl, operand, iterators));
  return OPERATIONS[isl.ast_expr_op_get_type(expression)](...operands);
}

/** The condition for membership of `set`, whose dimensions are called `counters`. */
export function readCondition(isl: Isl, set: Handle<"set">, counters: readonly string[] = []): Formula {
  const named = counters.reduce(
    (all, name, index) => isl.set_set_dim_name(all, DIM.set, index, NAME_PREFIX + name),
    set,
  );
  const moved = counters.length > 0 ? isl.set_move_dims(named, DIM.parameter, 0, DIM.set, 0, counters.length) : named;
  const values = isl.set_coalesce(isl.set_params(moved));
  const build = isl.ast_build_from_context(isl.set_universe(isl.set_get_space(values)));
  return readExpression(isl, isl.ast_build_expr_from_set(build, values));
}

/** The smallest box around `set`, for each value of the parameters. */
export function readBox(isl: Isl, set: Handle<"set">): Box {
  const rank = isl.set_dim(set, DIM.set);
  if (isl.set_is_empty(set)) return { when: 0, ranges: Array.from({ length: rank }, () => [0, -1]) };
  const merged = isl.set_coalesce(set);
  const occupied = isl.set_coalesce(isl.set_params(merged));
  const build = isl.ast_build_from_context(occupied);
  const read = (bound: Handle<"pw_aff">): Formula =>
    readExpression(isl, isl.ast_build_expr_from_pw_aff(build, isl.pw_aff_coalesce(bound)));
  return {
    when: readCondition(isl, occupied),
    ranges: Array.from({ length: rank }, (_, d) => [
      read(isl.set_dim_min(merged, d)),
      read(isl.set_dim_max(merged, d)),
    ]),
  };
}

/** `coefficients · point + constant`, where the constant may hold parameters. */
export interface AffineForm {
  readonly coefficients: readonly number[];
  readonly constant: Formula;
}

/** Undefined if `aff` holds a fraction or a rounded division. */
export function readAffine(isl: Isl, aff: Handle<"aff">): AffineForm | undefined {
  const coefficientsOf = (type: number): number[] =>
    Array.from({ length: isl.aff_dim(aff, type) }, (_, index) =>
      isl.val_get_d(isl.aff_get_coefficient_val(aff, type, index)),
    );
  const [coefficients, parameters] = [DIM.input, DIM.parameter].map(coefficientsOf);
  const constant = isl.val_get_d(isl.aff_get_constant_val(aff));
  if (coefficientsOf(DIM.div).some(Boolean) || ![...coefficients, ...parameters, constant].every(Number.isInteger)) {
    return undefined;
  }
  const terms = parameters.map((times, index) =>
    scale(times, isl.aff_get_dim_name(aff, DIM.parameter, index).slice(NAME_PREFIX.length)),
  );
  return { coefficients, constant: sum(...terms, constant) };
}

export interface Constraint extends AffineForm {
  /** The form is 0, rather than 0 or more. */
  readonly equality: boolean;
}

/** Constraints that every point of `set` meets; those on strides are left out. */
export function readConstraints(isl: Isl, set: Handle<"basic_set">): Constraint[] {
  const constraints = items(
    isl.basic_set_get_constraint_list(set),
    isl.constraint_list_size,
    isl.constraint_list_get_at,
  );
  return constraints.flatMap((constraint) => {
    const form = readAffine(isl, isl.constraint_get_aff(constraint));
    return form ? [{ ...form, equality: isl.constraint_is_equality(constraint) }] : [];
  });
}

export const piecesOf = (isl: Isl, set: Handle<"set">): Handle<"basic_set">[] =>
  items(isl.set_get_basic_set_list(set), isl.basic_set_list_size, isl.basic_set_list_get_at);
