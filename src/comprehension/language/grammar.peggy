// The syntax of comprehensions. `npm run generate` makes grammar.generated.ts from it, and parse.ts gives `options`.
// No two alternatives parse the same nested text, so time is linear.

{
  const node = (kind, fields) => ({ kind, ...fields, at: { start: range().start, end: range().end } });
}

Template = _ @Expression _

Expression = first:Operand rest:(_ @Operator _ @Operand)* branches:Branches?
  { return options.operations(first, rest, branches); }

// In a head, a bar outside parentheses starts the qualifiers.
Head = first:Operand rest:(_ !("|" !"|") @Operator _ @Operand)* branches:HeadBranches?
  { return options.operations(first, rest, branches); }

Branches = _ "?" _ @Expression _ ":" _ @Expression
HeadBranches = _ "?" _ @Expression _ ":" _ @Head

Operator "an operator"
  = "===" { return "=="; }
  / ("!==" / "≠") { return "!="; }
  / "≤" { return "<="; }
  / "≥" { return ">="; }
  / ">>>" / "<<" / ">>" / "<=" / ">=" / "==" / "!=" / "&&" / "||" / "**"
  / @"<" !("-" ![0-9.])
  / [-+*/%&|^>]
  / @("until" / "to") !NamePart

// Its place takes in any parentheses.
Operand = value:Unary { return node("operand", { value }); }

Unary
  = monoid:Monoid _ of:Unary { return node("reduce", { monoid, of }); }
  / !Monoid operator:Sign _ operand:Unary { return node("unary", { operator, operand }); }
  / !Monoid first:Primary suffixes:(_ @Suffix)*
    { return suffixes.reduce((of, suffix) => ({ ...suffix, of, at: { start: offset(), end: suffix.at.end } }), first); }

Sign "an expression" = [-+!~]

Monoid "an expression"
  = @("+" / "*" / "min" / "max" / "&&" / "||") " "* "/" ![/*]
  / host:Host _ "/" &{ return options.isMonoid(host); } { return { host }; }
  / host:Host _ "/" &(_ "[") { return { host }; }

Suffix
  = Dot _ name:Word { return node("field", { name }); }
  / Bracket _ subscripts:Expression|1.., _ "," _| _ "]" { return node("index", { subscripts }); }

Dot "an operator" = "."
Bracket "an operator" = "["

Primary
  = value:Literal { return node("literal", { value }); }
  / host:Host values:(_ @Arguments)? { return values ? node("call", { host, values }) : node("host", { host }); }
  / name:MathMember values:(_ @Arguments)?
    { return values ? node("math", { name, values }) : options.constant(node("math", { name })); }
  / name:Name values:(_ @Arguments)?
    { return values ? options.call(node("math", { name, values })) : node("name", { name }); }
  / Open _ items:Expression|1.., _ "," _| _ ")" { return items.length > 1 ? node("tuple", { items }) : items[0]; }
  / OpenList _ head:Head _ "|" _ qualifiers:Qualifier|.., _ "," _| _ ("," _)? "]"
    { return node("comprehension", { head, qualifiers }); }

Open "an expression" = "("
OpenList "an expression" = "["
OpenArguments "an operator" = "("
MathMember "an expression" = "Math" _ "." _ @Word
Arguments = OpenArguments _ @Expression|.., _ "," _| _ ")"

Qualifier
  = Let _ pattern:Pattern _ "=" _ value:Expression { return node("let", { pattern, value }); }
  / Group _ pattern:Pattern key:(_ ":" _ @Expression)? { return node("group", key ? { pattern, key } : { pattern }); }
  / !Group pattern:Binding _ source:Expression { return node("generator", { pattern, source }); }
  / !Group test:Expression { return node("guard", { test }); }

Let "a qualifier" = "let" !NamePart
Group "a qualifier" = "group" !NamePart _ "by" !NamePart
Binding "a qualifier" = @Pattern _ ("<-" / "←")

Pattern
  = Wildcard { return node("wildcard"); }
  / name:PatternName { return node("name", { name }); }
  / OpenPattern _ items:Pattern|1.., _ "," _| _ ")" { return items.length > 1 ? node("tuple", { items }) : items[0]; }

Wildcard "a pattern" = "_" !NamePart
PatternName "a pattern" = Name
OpenPattern "a pattern" = "("

Literal "an expression"
  = digits:$Number !NamePart { return Number(digits.replaceAll("_", "")); }
  / word:("true" / "false") !NamePart { return word === "true"; }
  / word:("Infinity" / "NaN") !NamePart { return Number(word); }
  / '"' characters:(!'"' @Character)* '"' { return characters.join(""); }
  / "'" characters:(!"'" @Character)* "'" { return characters.join(""); }

Number
  = "0x"i [0-9a-f]i+ / "0b"i [01]+ / "0o"i [0-7]+
  / (Digits ("." Digits?)? / "." Digits) ("e"i [-+]? Digits)?
Digits = [0-9]+ ("_" [0-9]+)*

Character
  = "\\u" code:$[0-9a-f]i|4| { return String.fromCharCode(parseInt(code, 16)); }
  / "\\" letter:[nrt] { return { n: "\n", r: "\r", t: "\t" }[letter]; }
  / "\\" @[\\'"`]
  / !Host @[^\\]

Host "an expression" = at:HostMark &{ return options.hostAt.has(at); } { return options.hostAt.get(at); }
HostMark = "\uFFFC" { return offset(); }

Name "an expression" = !(Keyword !NamePart) @Word
Keyword = "let" / "until" / "to" / "true" / "false" / "Infinity" / "NaN" / "Math"
Word "a name" = $([\p{ID_Start}_$]u NamePart*)
NamePart = [\p{ID_Continue}$]u

_ "space" = ([ \t\r\n\u00A0] / "//" [^\n]* / "/*" (!"*/" .)* "*/")*
