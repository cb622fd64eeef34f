// Parses lists of declarations, and the declarations that hold no others (RM 2.8, 3.1 to 3.3, 8.4, 8.5, 13.1).
#include <utility>

#include "frontend/syntax/grammar.h"
#include "frontend/syntax/unit_names.h"

namespace pada::syntax {

Decls Parser::parseDeclarations(Region region) {
  Decls declarations;
  while (!atAny({kBegin, kEnd, kPrivate, kEndOfFile}) || at(kColon, 1)) {
    if (region == Region::kComponentList && atAny({kCase, kWhen, kNull})) break;
    if (atStatement()) {
      if (!skipStrayStatement(region)) break;
      continue;
    }
    attemptItem([&] {
      const Decl* declaration = parseDeclaration(region);
      if (isWellPlaced(*declaration, region)) declarations.push_back(declaration);
    });
  }
  return declarations;
}

// False if the statement more likely shows that `begin` is missing.
bool Parser::skipStrayStatement(Region region) {
  if (region == Region::kDeclarativePart && nextLineIndentedAtMost(indentationAt(innermost_->start)).kind != kBegin) {
    return false;
  }
  report("statement-among-declarations", here(), "expected a declaration, found a statement");
  attemptItem([&] { parseStatement(); });
  return true;
}

bool Parser::atDeclaration() const {
  if (at(kIdentifier)) return at(kComma, 1) || (at(kColon, 1) && !atStatement());
  return atAny(
      {kType, kSubtype, kProcedure, kFunction, kPackage, kGeneric, kTask, kProtected, kEntry, kUse, kOverriding});
}

Decl* Parser::parseDeclaration(Region region) {
  const Level level(*this);
  const std::size_t start = position();
  return finish(parseDeclarationItself(region), start);
}

Decl* Parser::parseDeclarationItself(Region region) {
  const std::size_t start = position();
  if (at(kIdentifier) || (atReservedWord() && at(kColon, 1))) return parseObjectLike();
  const Overriding overriding = parseOverriding();
  if (at(kEntry)) return parseEntry(overriding, start);
  if (atAny({kProcedure, kFunction})) return parseSubprogram(region, overriding, start);
  if (overriding != Overriding::kUnstated) failExpected("misplaced-overriding", "'procedure', 'function' or 'entry'");
  switch (peek().kind) {
    case kPragma: return parsePragma();
    case kUse: return parseUse();
    case kType: return parseType(false);
    case kSubtype: return parseSubtype();
    case kFor: return parseRepresentation();
    case kPackage: return at(kBody, 1) ? parsePackageBody(region) : parsePackage(region);
    case kGeneric: return parseGeneric(region);
    case kTask:
    case kProtected: return at(kBody, 1) ? parseConcurrentBody() : parseConcurrent();
    case kWith: fail("misplaced-with", here(), "a with clause must come before the compilation unit");
    default: fail("expected-declaration", here(), fmt::format("expected a declaration, found '{}'", here().text()));
  }
}

// Reports a declaration that the syntax does not allow in its region.
bool Parser::isWellPlaced(const Decl& declaration, Region region) {
  const auto* object = dyn_cast<Object>(&declaration);
  const bool isClause = isa<Pragma>(declaration) || isa<Representation>(declaration);
  const bool isBody = isProperBody(declaration) || isStub(declaration) || isa<EntryBody>(declaration);
  const bool holdsComponents = region == Region::kComponentList || region == Region::kConcurrentDefinition;
  const auto misplaced = [&](DiagnosticName name, std::string_view text) {
    reject(name, declaration.span, text);
    return false;
  };
  if (object != nullptr && holdsComponents) {
    if (isa<ArrayDefinition>(object->subtype)) {
      return misplaced("anonymous-array-component", "a component cannot have an anonymous array type");
    }
    if (object->isConstant) return misplaced("constant-component", "a component cannot be constant");
  } else if (region == Region::kComponentList) {
    if (!isClause) return misplaced("bad-record-item", "a record can declare only components");
  } else if (region == Region::kConcurrentDefinition) {
    if (isBody)
      return misplaced("misplaced-body", "a body is not allowed in the declaration of a task or protected unit");
    if (!isClause && !isa<Entry>(declaration) && !isa<Subprogram>(declaration)) {
      return misplaced("bad-concurrent-item",
                       "this kind of declaration is not allowed in the declaration of a task or protected unit");
    }
  } else if (region == Region::kProtectedBody) {
    if (isStub(declaration) || !(isClause || isa<EntryBody>(declaration) || isa<Subprogram>(declaration))) {
      return misplaced("bad-protected-body-item", "a protected body can hold only subprograms and entry bodies");
    }
  } else if (isa<Entry>(declaration)) {
    return misplaced("misplaced-entry", "an entry can be declared only in the declaration of a task or protected unit");
  } else if (isa<EntryBody>(declaration)) {
    return misplaced("misplaced-entry-body", "an entry body is allowed only in a protected body");
  } else if (region == Region::kPackageSpecification && isBody) {
    return misplaced("misplaced-body", "a body is not allowed in a package declaration; move it to the package body");
  }
  return true;
}

Pragma* Parser::parsePragma() {
  const std::size_t start = position();
  expect(kPragma);
  auto* pragma = make<Pragma>();
  pragma->name = at(kInterface) ? advanceAsIdentifier() : expectIdentifier();
  if (at(kLeftParen)) pragma->arguments = parseArguments(ListKind::kArguments);
  expectSemicolon();
  return finish(pragma, start);
}

// For the places, such as before the first `when`, where no pragma that the language defines has an effect.
void Parser::skipPragmas() {
  while (at(kPragma)) attemptItem([&] { parsePragma(); });
}

Decl* Parser::parseUse() {
  expect(kUse);
  auto* use = make<Use>();
  use->isAll = accept(kAll, kType);
  use->isType = use->isAll || accept(kType);
  do {
    use->names.push_back(use->isType ? parseSubtypeMark() : parseExpandedName());
  } while (accept(kComma));
  expectSemicolon();
  return use;
}

Decl* Parser::parseSubtype() {
  expect(kSubtype);
  auto* subtype = make<Subtype>();
  subtype->name = expectIdentifier();
  expect(kIs);
  subtype->indication = parseSubtypeIndication();
  parseAspectsAndSemicolon(*subtype);
  return subtype;
}

std::vector<Identifier> Parser::parseIdentifierList() {
  std::vector<Identifier> names;
  do {
    names.push_back(expectIdentifier());
  } while (accept(kComma));
  return names;
}

// Any declaration that opens with identifiers and a colon.
Decl* Parser::parseObjectLike() {
  std::vector<Identifier> names = parseIdentifierList();
  if (at(kRenames))
    failUnsupported("unsupported-renaming-without-subtype", here(), "object renamings without a subtype (Ada 2022)");
  expect(kColon);
  if (accept(kException)) {
    if (at(kRenames)) return parseObjectRenaming(Renamed::kException, names, nullptr);
    auto* exception = make<Exception>();
    exception->names = std::move(names);
    parseAspectsAndSemicolon(*exception);
    return exception;
  }
  if (accept(kConstant, kAssign)) {
    auto* number = make<NamedNumber>();
    number->names = std::move(names);
    number->value = parseExpression();
    expectSemicolon();
    return number;
  }
  auto* object = make<Object>();
  const std::size_t definitionStart = position();
  parseObjectDefinition(*object);
  if (at(kRenames)) {
    const Expr* subtype = isa<NotNull>(object->subtype) ? cast<NotNull>(object->subtype)->subtype : object->subtype;
    if (object->isAliased || object->isConstant || object->initial != nullptr || isa<Apply>(subtype) ||
        isa<ScalarConstraint>(subtype) || isa<ArrayDefinition>(subtype)) {
      reject("bad-renaming-subtype", spanFrom(definitionStart),
             "a renaming takes only a subtype name or an access definition");
    }
    return parseObjectRenaming(Renamed::kObject, names, object->subtype);
  }
  object->names = std::move(names);
  parseAspectsAndSemicolon(*object);
  return object;
}

void Parser::parseObjectDefinition(Object& object) {
  object.isAliased = accept(kAliased);
  object.isConstant = accept(kConstant);
  object.subtype = at(kArray) ? parseArrayDefinition() : parseSubtypeOrAccess(true);
  if (at(kEqual)) fail("equals-for-assignment", here(), "an initial value follows ':=', not '='");
  if (accept(kAssign)) object.initial = parseExpression();
}

Decl* Parser::parseObjectRenaming(Renamed what, const std::vector<Identifier>& names, const Expr* subtype) {
  if (names.size() > 1) reject("renaming-of-several", names[1].span, "a renaming declares only one name");
  auto* renaming = parseRenaming(what, {nullptr, names.front()});
  renaming->subtype = subtype;
  return renaming;
}

Renaming* Parser::parseRenaming(Renamed what, const UnitName& name) {
  expect(kRenames);
  auto* renaming = make<Renaming>();
  renaming->what = what;
  renaming->name = name;
  renaming->renamed = parseName();
  parseAspectsAndSemicolon(*renaming);
  return renaming;
}

Decl* Parser::parseRepresentation() {
  const std::size_t start = position();
  expect(kFor);
  auto* clause = make<Representation>();
  clause->target = parseName();
  expect(kUse);
  if (at(kRecord)) {
    parseRecordRepresentation(start);
  } else {
    if (at(kAt)) {
      auto* address = make<Attribute>();
      address->span = clause->target->span;
      address->prefix = clause->target;
      address->designator = {"address", advanceAsIdentifier().span};
      clause->target = address;
    }
    clause->value = parseExpression();
  }
  expectSemicolon();
  return clause;
}

// The tree keeps nothing of the layout.
void Parser::parseRecordRepresentation(std::size_t start) {
  expect(kRecord);
  const Construct construct(*this, start, kRecord);
  skipPragmas();
  if (accept(kAt, kMod)) parseExpressionBefore(kSemicolon);
  for (skipPragmas(); at(kIdentifier); skipPragmas()) {
    attemptItem([&] {
      const Level level(*this);
      parseName();
      expect(kAt);
      parseExpression();
      expect(kRange);
      parseRange();
      expectSemicolon();
    });
  }
  parseEnd(construct);
}

void Parser::parseAspects(Decl& declaration) {
  if (!accept(kWith)) return;
  do {
    Aspect aspect;
    aspect.mark = expectIdentifier();
    if (accept(kTick)) {
      if (peek().key != "class") failExpected("expected-token", "'Class'");
      advance();
      aspect.isClassWide = true;
    }
    if (accept(kArrow)) aspect.value = parseExpression();
    declaration.aspects.push_back(aspect);
  } while (accept(kComma));
}

void Parser::parseAspectsAndSemicolon(Decl& declaration) {
  parseAspects(declaration);
  expectSemicolon();
}

}  // namespace pada::syntax
