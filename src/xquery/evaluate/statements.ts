import type { DataspaceError } from "../../common/errors.js";
import { displayName, sameName, type QName } from "../../xml/qname.js";
import { xsInteger, xsQName, xsString } from "../../xsd/atomic.js";
import { RaisedError } from "../functions/raised-error.js";
import type { MaybePromise, Sequence } from "../item.js";
import { ERROR_NAMESPACE } from "../namespaces.js";
import type {
  Block,
  CatchClause,
  DeclareStatement,
  Expr,
  IterateStatement,
  SetStatement,
  Statement,
  TryStatement,
  WhileStatement,
} from "../syntax/ast.js";
import type { Compiler } from "./compiler.js";
import { andThen } from "./control.js";
import { compileConversion, compileTypeCheck, type Conversion } from "./conversion.js";
import { compileCondition } from "./expressions/conditionals.js";
import { isCatchable } from "./failures.js";
import { bind, declare, distanceTo, EMPTY, frameAt, type Evaluate, type Frame, type Scope } from "./frame.js";

/** How a statement ended: normally, by a jump, or with the value of `return value`. */
type Completion = undefined | "break" | "continue" | Sequence;
type Execute = (frame: Frame) => MaybePromise<Completion>;

/** The conversions to the declared types of block variables, which `set` applies too. */
const conversions = new WeakMap<NonNullable<Scope>, Conversion>();

/** The body of a function or query: an expression, or an XQSE block. */
export function compileBody(body: Expr | Block, scope: Scope, compiler: Compiler): Evaluate {
  if (body.kind !== "block") return compiler.compile(body, scope);
  const execute = compileBlock(body, scope, compiler);
  return (frame) =>
    andThen(execute(frame), (completion) => (typeof completion === "object" ? completion : EMPTY));
}

function compileStatement(statement: Statement, scope: Scope, compiler: Compiler): Execute {
  switch (statement.kind) {
    case "block":
      return compileBlock(statement, scope, compiler);
    case "declare":
      return compileBlock({ ...statement, kind: "block", statements: [statement] }, scope, compiler);
    case "set":
      return compileSet(statement, scope, compiler);
    case "ifStatement": {
      const condition = compileCondition(statement.condition, scope, compiler);
      const whenTrue = compileStatement(statement.whenTrue, scope, compiler);
      const whenFalse = statement.whenFalse && compileStatement(statement.whenFalse, scope, compiler);
      return (frame) => andThen(condition(frame), (holds) => (holds ? whenTrue(frame) : whenFalse?.(frame)));
    }
    case "while":
      return compileWhile(statement, scope, compiler);
    case "iterate":
      return compileIterate(statement, scope, compiler);
    case "try":
      return compileTry(statement, scope, compiler);
    case "return":
      return compiler.compile(statement.value, scope);
    case "break":
    case "continue":
      return () => statement.kind;
    case "expressionStatement":
      return compiler.unary(statement, compiler.compile(statement.value, scope), () => undefined);
  }
}

function compileBlock(block: Block, outer: Scope, compiler: Compiler): Execute {
  let scope = outer;
  const steps = block.statements.map((statement) => {
    if (statement.kind !== "declare") return { execute: compileStatement(statement, scope, compiler) };
    const conversion = compileConversion(statement.type, compiler.module, `$${displayName(statement.name)}`);
    const initialize = compileInitialValue(statement, conversion, scope, compiler);
    scope = { name: statement.name, outer: scope };
    conversions.set(scope, conversion);
    return { initialize };
  });
  return async (start) => {
    let frame = start;
    for (const { initialize, execute } of steps) {
      if (initialize) frame = bind(frame, await initialize(frame));
      const completion = await execute?.(frame);
      if (completion) return completion;
    }
    return undefined;
  };
}

function compileInitialValue(
  statement: DeclareStatement,
  conversion: Conversion,
  scope: Scope,
  compiler: Compiler,
): Evaluate {
  if (!statement.value) return () => EMPTY;
  return compiler.unary(statement, compiler.compile(statement.value, scope), conversion);
}

function compileSet(statement: SetStatement, scope: Scope, compiler: Compiler): Execute {
  const distance = distanceTo(scope, statement.name);
  if (distance === undefined) {
    throw compiler.error(
      statement,
      "XPST0008",
      `$${displayName(statement.name)} is not a variable of a block.`,
    );
  }
  let entry = scope;
  while (entry && !sameName(entry.name, statement.name)) entry = entry.outer;
  const conversion = entry && conversions.get(entry);
  return compiler.unary(statement, compiler.compile(statement.value, scope), (value, frame) => {
    frameAt(frame, distance).value = conversion ? conversion(value) : value;
    return undefined;
  });
}

function compileWhile(statement: WhileStatement, scope: Scope, compiler: Compiler): Execute {
  const condition = compileCondition(statement.condition, scope, compiler);
  const body = compileBlock(statement.body, scope, compiler);
  return async (frame) => {
    while (await condition(frame)) {
      await frame.run.tick();
      const completion = await body(frame);
      if (completion === "break") break;
      if (typeof completion === "object") return completion;
    }
    return undefined;
  };
}

function compileIterate(statement: IterateStatement, scope: Scope, compiler: Compiler): Execute {
  const items = compiler.compile(statement.value, scope);
  const what = `$${displayName(statement.name)}`;
  const check = compiler.located(statement, compileTypeCheck(statement.type, compiler.module, what));
  const body = compileBlock(statement.body, declare(scope, statement.name, statement.position), compiler);
  return async (frame) => {
    for (const [index, item] of (await items(frame)).entries()) {
      await frame.run.tick();
      const bound = bind(frame, check([item], frame));
      const completion = await body(statement.position ? bind(bound, [xsInteger(index + 1)]) : bound);
      if (completion === "break") break;
      if (typeof completion === "object") return completion;
    }
    return undefined;
  };
}

function compileTry(statement: TryStatement, scope: Scope, compiler: Compiler): Execute {
  const body = compileBlock(statement.body, scope, compiler);
  const handlers = statement.catches.map((clause) => ({
    clause,
    execute: compileBlock(clause.body, declare(scope, ...clause.variables), compiler),
  }));
  return async (frame) => {
    try {
      return await body(frame);
    } catch (error) {
      if (!isCatchable(error, frame.run)) throw error;
      const name = errorName(error);
      const handler = handlers.find(({ clause }) => catches(clause, name));
      if (!handler) throw error;
      const details: Sequence[] = [
        [xsQName(name)],
        [xsString(error.message)],
        error instanceof RaisedError ? error.errorObject : EMPTY,
      ];
      return handler.execute(details.slice(0, handler.clause.variables.length).reduce(bind, frame));
    }
  };
}

/** XQuery's own codes are in its error namespace; the gateway's, such as `CONFLICT`, are in none. */
function errorName(error: DataspaceError): QName {
  if (error instanceof RaisedError) return error.errorName;
  const isStandard = /^[A-Z]{4}\d{4}$/.test(error.code);
  return isStandard
    ? { uri: ERROR_NAMESPACE, local: error.code, prefix: "err" }
    : { uri: "", local: error.code };
}

function catches({ test }: CatchClause, name: QName): boolean {
  const { uri, local } = test.kind === "name" ? test.name : test;
  return (uri ?? name.uri) === name.uri && (local ?? name.local) === name.local;
}
