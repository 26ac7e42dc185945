import type { DataFunction } from "../../src/dataspace/model/data-service.js";
import type { Model } from "../../src/dataspace/model/model.js";
import type { Table } from "../../src/dataspace/model/table.js";
import { fileSources } from "../../src/execute/files/file-sources.js";
import { plainTypeOf, selectCall } from "../../src/execute/function-caller.js";
import type { Level, LevelStep } from "../../src/plan/level.js";
import { Plan, type PlanOptions, type PlanVariant } from "../../src/plan/plan.js";
import { planExpression } from "../../src/plan/planner/plan-expression.js";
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
import { wholeTables } from "./whole-tables.js";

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
    return { tables: [...(isAvoidable ? whole : limited).tables], reasons: [...whole.reasons], isAvoidable };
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
  private readonly entered = new Set<FunctionDeclaration>();
  private readonly offered = new Set<Expr>();

  constructor(
    private readonly model: Model,
    private readonly options: PlanOptions,
    private readonly effects: Effects,
  ) {}

  plan({ level, inMemory }: PlanVariant): void {
    const before = this.tables.size;
    this.level(level);
    if (this.tables.size > before) for (const reason of inMemory) this.reasons.add(reason);
  }

  private level({ steps }: Level, inBlocks = false): void {
    steps.forEach((step, index) => this.step(step, inBlocks || steps[index + 1]?.kind === "block"));
  }

  /** Blocks grow to the whole table when few rows pass, so their limit does not count. */
  private step(step: LevelStep, inBlocks: boolean): void {
    if (step.kind === "query") {
      const { relation, limit } = step.statement;
      for (const table of wholeTables(relation, inBlocks ? undefined : limit)) this.tables.add(table);
    } else if (step.kind === "evaluate") {
      const { piece } = step;
      if (piece.kind === "call") this.call(piece.callee);
      else this.code(withPrologValues(piece.module, piece.expr), piece.module);
    } else if (step.kind === "join") for (const { call } of step.branches) this.level(call.level, inBlocks);
    else if ("call" in step) this.level(step.call.level);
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
    else if (implementation?.kind === "table" && !hasSideEffects) this.tables.add(implementation.table);
  }

  private code(parts: readonly (Expr | Block)[], module: LinkedModule): void {
    for (const part of parts) previewOffers(this.effects, part, module, this);
  }
}
