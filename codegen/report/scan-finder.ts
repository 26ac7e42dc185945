import type { DataFunction } from "../../src/dataspace/model/data-service.js";
import type { Model } from "../../src/dataspace/model/model.js";
import type { Table } from "../../src/dataspace/model/table.js";
import { fileSources } from "../../src/execute/files/file-sources.js";
import { plainTypeOf, selectCall } from "../../src/execute/function-caller.js";
import { Plan, type PlanOptions, type PlanVariant } from "../../src/plan/plan.js";
import { planExpression } from "../../src/plan/planner/plan-expression.js";
import { piecesIn, scansOf } from "../../src/plan/scans.js";
import type { Operand } from "../../src/plan/selection.js";
import { openSources } from "../../src/sources/open-sources.js";
import { DEFAULT_KIND } from "../../src/sources/sql/databases/find-kind.js";
import { capabilitiesOf } from "../../src/sources/sql/print/capabilities.js";
import { withPrologValues } from "../../src/xquery/call-graph.js";
import { Effects } from "../../src/xquery/evaluate/effects.js";
import { previewOffers, type OfferVisitor } from "../../src/xquery/evaluate/offers.js";
import type { LinkedFunction, LinkedModule } from "../../src/xquery/library.js";
import type { Block, Expr, FunctionDeclaration } from "../../src/xquery/syntax/ast.js";
import { XS } from "../../src/xsd/builtin-types.js";

export interface Scan {
  /** Those of which every row is fetched. */
  readonly tables: readonly Table[];
  /** What the planner left in memory, as explain words it. */
  readonly reasons: readonly string[];
  /** It only gives all that there is, and a client's limit reaches the source. */
  readonly isAvoidable: boolean;
}

/** Plans calls as the engine does, for arguments that nobody has given yet. It opens no source. */
export class ScanFinder {
  private readonly options: PlanOptions;
  private readonly effects: Effects;

  constructor(private readonly model: Model) {
    const [files, databases] = [fileSources(model), openSources(model)];
    const unbound = capabilitiesOf(DEFAULT_KIND.dialect.traits);
    this.options = {
      pushdown: true,
      capabilitiesOf: (name) => (files.get(name) ?? databases.get(name))?.capabilities ?? unbound,
    };
    this.effects = new Effects(model.library);
  }

  scanOf(callee: DataFunction): Scan | undefined {
    const whole = this.search(callee, undefined);
    if (whole.tables.size === 0) return undefined;
    const limit = { parameter: callee.parameters.length, type: XS.integer };
    const limited = callee.returns.many ? this.search(callee, limit) : whole;
    const isAvoidable = limited.tables.size === 0;
    const { tables, reasons } = isAvoidable ? whole : limited;
    return { tables: [...tables], reasons: [...reasons], isAvoidable };
  }

  private search(callee: DataFunction, limit: Operand | undefined): Search {
    const operands = callee.parameters.map(({ type: declared }, parameter): Operand => {
      const type = plainTypeOf(declared);
      return type ? { parameter, type } : { parameter };
    });
    const plan = new Plan(this.model, this.options, selectCall(callee, operands, { limit }));
    const search = new Search(this.model, this.options, this.effects);
    search.plan(plan.variant(true, undefined));
    return search;
  }
}

/** Follows one plan into the pieces that the evaluator runs, and into the plans that the evaluator asks for. */
class Search implements OfferVisitor {
  readonly tables = new Set<Table>();
  readonly reasons = new Set<string>();
  private found = 0;
  private readonly entered = new Set<FunctionDeclaration>();
  private readonly offered = new Set<Expr>();

  constructor(
    private readonly model: Model,
    private readonly options: PlanOptions,
    private readonly effects: Effects,
  ) {}

  plan({ level }: PlanVariant): void {
    for (const { tables, reasons } of scansOf(level)) {
      this.found += 1;
      for (const table of tables) this.tables.add(table);
      for (const reason of reasons) this.reasons.add(reason);
    }
    for (const piece of piecesIn(level.steps)) {
      const before = this.found;
      if (piece.kind === "call") this.call(piece.callee);
      else this.code(withPrologValues(piece.module, piece.expr), piece.module);
      if (this.found > before) this.reasons.add(piece.reason);
    }
  }

  offer(expr: Expr, module: LinkedModule): boolean {
    if (this.offered.has(expr)) return true;
    this.offered.add(expr);
    const plan = planExpression(this.model, this.options, expr, module, undefined);
    if (plan) this.plan(plan);
    return plan !== undefined;
  }

  call({ declaration, module }: LinkedFunction): void {
    if (this.entered.has(declaration)) return;
    this.entered.add(declaration);
    const { implementation, hasSideEffects } = this.model.functionOf(declaration) ?? {};
    if (declaration.body)
      this.code(withPrologValues(module, declaration.body, declaration.parameters), module);
    else if (implementation?.kind === "table" && !hasSideEffects) {
      this.found += 1;
      this.tables.add(implementation.table);
    }
  }

  private code(parts: readonly (Expr | Block)[], module: LinkedModule): void {
    for (const part of parts) previewOffers(this.effects, part, module, this);
  }
}
