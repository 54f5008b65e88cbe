// Where each variable of a file is read and assigned.
import { ts } from "ts-morph";
import type { Span } from "../ir/diagnostic.js";
import { isLibraryFile, type CheckedFile } from "./program.js";
import { contains, descendants, executed, isLoop, isVar, ownerOf, targetsOf, unwrap, within } from "./syntax.js";

/** Consecutive statements of one block. */
export interface Region extends Span {
  readonly statements: readonly ts.Statement[];
}

export class References {
  readonly checker: ts.TypeChecker;
  private readonly byText = new Map<string, ts.Identifier[]>();
  private readonly bySymbol = new Map<ts.Symbol, ts.Identifier[]>();
  private readonly targets: ReadonlySet<ts.Node>;

  constructor(readonly source: CheckedFile) {
    this.checker = source.checker;
    const nodes = descendants(source.file);
    this.targets = new Set(nodes.flatMap(targetsOf));
    for (const node of nodes.filter(ts.isIdentifier)) {
      const same = this.byText.get(node.text) ?? [];
      same.push(node);
      this.byText.set(node.text, same);
    }
  }

  /** Every identifier that the file spells. */
  get identifiers(): string[] {
    return [...this.byText.keys()];
  }

  symbolOf(name: ts.Node): ts.Symbol | undefined {
    const { parent } = name;
    if (ts.isShorthandPropertyAssignment(parent)) return this.checker.getShorthandAssignmentValueSymbol(parent);
    if (ts.isExportSpecifier(parent)) return this.checker.getExportSpecifierLocalTargetSymbol(parent);
    return this.checker.getSymbolAtLocation(name);
  }

  /** The mentions of a variable, other than a declaration that is no assignment. */
  usesOf(symbol: ts.Symbol): readonly ts.Identifier[] {
    let uses = this.bySymbol.get(symbol);
    if (!uses) {
      const declared = new Set<ts.Node | undefined>(symbol.declarations?.map(ts.getNameOfDeclaration));
      const mentions = (this.byText.get(symbol.name) ?? []).filter((name) => this.symbolOf(name) === symbol);
      uses = mentions.filter((name) => !declared.has(name) || this.targets.has(name));
      this.bySymbol.set(symbol, uses);
    }
    return uses;
  }

  assignmentsOf(symbol: ts.Symbol): ts.Identifier[] {
    return this.usesOf(symbol).filter((use) => this.targets.has(use));
  }

  /** The expression that a variable is declared with, if nothing else is ever assigned to it. */
  definitionOf(symbol: ts.Symbol): ts.Expression | undefined {
    const declaration = symbol.valueDeclaration;
    if (!declaration || !ts.isVariableDeclaration(declaration) || isVar(declaration)) return undefined;
    if (declaration.getSourceFile() !== this.source.file || this.assignmentsOf(symbol).length > 0) return undefined;
    return declaration.initializer && unwrap(declaration.initializer);
  }

  /** Whether `node` is the standard global of this name. */
  isGlobal(node: ts.Node, name: string): boolean {
    if (!ts.isIdentifier(node) || node.text !== name) return false;
    const declaration = this.symbolOf(node)?.valueDeclaration;
    return declaration !== undefined && isLibraryFile(declaration.getSourceFile());
  }

  /** Whether the variable's name means that variable at `place`. */
  isVisible(symbol: ts.Symbol, place: ts.Node): boolean {
    const found = this.checker.resolveName(symbol.name, place, ts.SymbolFlags.Value | ts.SymbolFlags.Alias, false);
    return found !== undefined && this.checker.getExportSymbolOfSymbol(found) === symbol;
  }

  /** Whether any code can see the value that the region leaves in a variable. */
  isReadAfter(symbol: ts.Symbol, region: Region): boolean {
    const declaration = symbol.valueDeclaration;
    const [first] = region.statements;
    if (!declaration || ts.getCombinedModifierFlags(declaration) & ts.ModifierFlags.Export) return true;
    const repeats = this.mayRepeat(declaration, first);
    return this.usesOf(symbol).some((use) => {
      if (this.isOwnCounter(use, symbol, first)) return false;
      if (ts.isVariableDeclaration(use.parent) && use.parent.name === use) return false;
      if (within(use, region)) return repeats && !this.isRedeclared(use, symbol, region);
      return repeats || use.pos >= region.end || ownerOf(use) !== ownerOf(first);
    });
  }

  /** Whether the variable still holds what it was declared with when the region starts. */
  isUntouchedBefore(symbol: ts.Symbol, region: Region): boolean {
    const declaration = symbol.valueDeclaration;
    const [first] = region.statements;
    if (!declaration || !ts.isVariableDeclaration(declaration) || declaration.end > region.start) return false;
    if (!contains(declaration.parent.parent.parent, first) || !ts.isVariableStatement(declaration.parent.parent))
      return false;
    if (this.mayRepeat(declaration, first)) return false;
    const isLater = (use: ts.Node): boolean => use.end > region.start && ownerOf(use) === ownerOf(first);
    return this.usesOf(symbol).every((use) => use === declaration.name || isLater(use));
  }

  /** Whether `place` can run while the variable is still in its temporal dead zone. */
  mayBeUninitialised(symbol: ts.Symbol, place: ts.Node): boolean {
    const declaration = symbol.valueDeclaration;
    if (!declaration || !(symbol.flags & ts.SymbolFlags.BlockScoped)) return false;
    if (declaration.getSourceFile() !== this.source.file) return false;
    const owner = ownerOf(declaration);
    if (owner === ownerOf(place)) return declaration.pos > place.pos;
    const outermost = ts.findAncestor(place, (node) => ts.isFunctionLike(node) && ownerOf(node) === owner);
    if (declaration.end <= place.pos && !(outermost && ts.isFunctionDeclaration(outermost))) return false;
    const body = "body" in owner ? (owner.body as ts.Node) : owner;
    return this.canReach(
      executed(body).filter((node) => node.end <= declaration.end),
      place,
    );
  }

  /** Whether the functions that these nodes name lead, directly or not, to `place`. */
  private canReach(nodes: readonly ts.Node[], place: ts.Node): boolean {
    const seen = new Set<ts.Node>();
    const pending = [...nodes];
    for (let node = pending.pop(); node; node = pending.pop()) {
      if (!ts.isIdentifier(node) || ts.isExportSpecifier(node.parent)) continue;
      const target = this.symbolOf(node)?.valueDeclaration;
      if (!target || target === node.parent || seen.has(target) || target.getSourceFile() !== this.source.file)
        continue;
      if (contains(target, place)) return true;
      seen.add(target);
      for (const inner of descendants(target)) pending.push(inner);
    }
    return false;
  }

  /** Whether `place` can run twice for one instance of the declared variable. */
  private mayRepeat(declaration: ts.Node, place: ts.Node): boolean {
    if (ownerOf(declaration) !== ownerOf(place)) return true;
    const loop = ts.findAncestor(place.parent, (node) => isLoop(node) || node === ownerOf(place));
    return loop !== undefined && isLoop(loop) && (isVar(declaration) || !contains(loop.statement, declaration));
  }

  /** Whether `use` lies in a `for` loop that starts by setting the variable, and so cannot see an earlier value. */
  private isOwnCounter(use: ts.Node, symbol: ts.Symbol, place: ts.Node): boolean {
    const resets = (node: ts.Node): boolean => {
      if (!ts.isForStatement(node) || !node.initializer || contains(node.statement, place)) return false;
      const setter = executed(node.initializer).find((one) => ts.isIdentifier(one) && this.symbolOf(one) === symbol);
      return setter !== undefined && ownerOf(use) === ownerOf(node) && this.overwrites(setter, use);
    };
    return ts.findAncestor(use, resets) !== undefined;
  }

  /** Whether `use` follows, in its block, a `var` statement of the region that sets the variable. */
  private isRedeclared(use: ts.Node, symbol: ts.Symbol, region: Region): boolean {
    return this.assignmentsOf(symbol).some(
      (setter) =>
        within(setter, region) &&
        ts.isVariableDeclaration(setter.parent) &&
        ts.isVariableStatement(setter.parent.parent.parent) &&
        contains(setter.parent.parent.parent.parent, use) &&
        this.overwrites(setter, use),
    );
  }

  private overwrites(setter: ts.Node, use: ts.Node): boolean {
    const { parent } = setter;
    const isPlain = ts.isBinaryExpression(parent) && parent.operatorToken.kind === ts.SyntaxKind.EqualsToken;
    if (!this.targets.has(setter) || !(isPlain || ts.isVariableDeclaration(parent))) return false;
    return use === setter || use.pos >= parent.end;
  }
}
