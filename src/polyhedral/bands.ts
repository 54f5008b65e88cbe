// isl's scheduler, asked only for the outermost permutable band of a strongly connected group.
import { scale, sum } from "../ir/formula.js";
import type { Formula } from "../ir/nest.js";
import type { Statement } from "../ir/program.js";
import { rowOf, type Dependence, type Row } from "./dependences.js";
import { readAffine } from "./isl/read.js";
import { IslError, items, type Handle } from "./isl/session.js";
import type { Model } from "./model.js";

const NODE_BAND = 0;
/** Small coefficients are all that real loops need, and they keep the search short. */
const LARGEST_COEFFICIENT = 4;
const LARGEST_SHIFT = 16;

/** Rows along which no dependence goes backwards; none if isl finds no band, or none that is plainly affine. */
export function permutableBand(model: Model, group: readonly Statement[], dependences: readonly Dependence[]): Row[] {
  const { isl } = model;
  isl.options_set_schedule_max_coefficient(LARGEST_COEFFICIENT);
  isl.options_set_schedule_max_constant_term(LARGEST_SHIFT);
  isl.options_set_schedule_whole_component(1);
  const domain = group.reduce((all, one) => isl.union_set_add_set(all, model.domain(one)), isl.union_set_empty_ctx());
  const pairs = model.union(dependences.map((dependence) => dependence.pairs));
  const constraints = isl.schedule_constraints_set_validity(isl.schedule_constraints_on_domain(domain), pairs);
  let schedule: Handle<"schedule">;
  try {
    schedule = isl.schedule_constraints_compute_schedule(isl.schedule_constraints_set_proximity(constraints, pairs));
  } catch (error) {
    // The search is incomplete, so it can fail although the source's own order is a schedule.
    if (error instanceof IslError) return [];
    throw error;
  }
  const node = isl.schedule_node_get_child(isl.schedule_get_root(schedule), 0);
  if (isl.schedule_node_get_type(node) !== NODE_BAND) return [];

  const partial = isl.schedule_node_band_get_partial_schedule(node);
  const rows: Row[] = [];
  for (let member = 0; member < isl.schedule_node_band_n_member(node); member++) {
    const list = isl.union_pw_aff_get_pw_aff_list(isl.multi_union_pw_aff_get_at(partial, member));
    const values = new Map<string, Formula>();
    for (const piecewise of items(list, isl.pw_aff_list_size, isl.pw_aff_list_get_at)) {
      const where = isl.pw_aff_domain(piecewise);
      const statement = group.find(({ name }) => name === isl.set_get_tuple_name(where))!;
      const plain = isl.pw_aff_isa_aff(piecewise) ? piecewise : isl.pw_aff_gist(piecewise, where);
      const form = isl.pw_aff_isa_aff(plain) ? readAffine(isl, isl.pw_aff_as_aff(plain)) : undefined;
      if (!form) return rows;
      values.set(
        statement.name,
        sum(...form.coefficients.map((times, d) => scale(times, statement.counters[d])), form.constant),
      );
    }
    rows.push(rowOf(group, ({ name }) => values.get(name) ?? 0));
  }
  return rows;
}
