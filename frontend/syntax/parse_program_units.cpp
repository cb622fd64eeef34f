// Parses subprograms, packages, generics, tasks, protected units and entries (RM 6, 7, 9, 12).
#include <utility>

#include "frontend/syntax/grammar.h"

namespace pada::syntax {

UnitName Parser::parseUnitName(Region region) {
  const Expr* name = parseExpandedName();
  const auto* selected = dyn_cast<Selected>(name);
  if (selected == nullptr) return {nullptr, cast<Name>(name)->identifier};
  if (region != Region::kLibrary)
    reject("misplaced-parent-name", name->span, "only a library unit can have a parent in its name");
  return {selected->prefix, selected->selector};
}

// Only a function that is not a library unit can be named by an operator symbol.
void Parser::rejectOperatorSymbol(const UnitName& name) {
  const std::string_view text = name.identifier.span.text();
  if (text.starts_with('"') || text.starts_with('%'))
    reject("misplaced-operator-symbol", name.identifier.span, "this unit must be named by an identifier");
}

Overriding Parser::parseOverriding() {
  if (accept(kNot, kOverriding)) return Overriding::kNotOverriding;
  return accept(kOverriding) ? Overriding::kOverriding : Overriding::kUnstated;
}

Mode Parser::parseMode() {
  if (accept(kIn, kOut)) return Mode::kInOut;
  if (accept(kOut)) return Mode::kOut;
  accept(kIn);
  return Mode::kIn;
}

// Tells parameters from the index of an entry family.
bool Parser::atFormalPart() const { return at(kLeftParen) && atAny({kColon, kComma}, 2); }

std::vector<Parameter> Parser::parseFormalPart(bool areDiscriminants) {
  expect(kLeftParen);
  if (at(kRightParen)) fail("empty-parentheses", here(), "empty parentheses are not allowed; leave them out");
  std::vector<Parameter> parameters;
  do {
    const Level level(*this);
    Parameter parameter;
    parameter.names = parseIdentifierList();
    expect(kColon);
    const std::size_t modeStart = position();
    parameter.isAliased = accept(kAliased);
    parameter.mode = parseMode();
    if (position() != modeStart) {
      if (areDiscriminants) {
        reject("discriminant-with-mode", spanFrom(modeStart), "a discriminant has no mode and cannot be aliased");
      } else if (at(kAccess) || (at(kNot) && at(kAccess, 2))) {
        reject("access-parameter-with-mode", spanFrom(modeStart),
               "an access parameter has no mode and cannot be aliased");
      }
    }
    parameter.subtype = parseSubtypeOrAccess(false);
    if (accept(kAssign)) parameter.defaultValue = parseExpression();
    if (at(kWith))
      failUnsupported("unsupported-parameter-aspect", here(), "aspects of parameters and discriminants (Ada 2022)");
    parameters.push_back(std::move(parameter));
    if (at(kComma)) report("comma-between-parameters", here(), "parameters are separated by ';', not ','");
  } while (accept(kSemicolon) || accept(kComma));
  expect(kRightParen);
  return parameters;
}

Profile Parser::parseProfile(bool isFunction) {
  Profile profile;
  if (at(kLeftParen)) profile.parameters = parseFormalPart();
  if (isFunction) {
    expect(kReturn);
    profile.result = parseSubtypeOrAccess(false);
  }
  return profile;
}

// Stops after the name if the subprogram is an instance.
Subprogram* Parser::parseSubprogramSpecification(Region region) {
  const bool isFunction = advance().kind == kFunction;
  auto* subprogram = make<Subprogram>();
  attempt({kIs, kRenames}, [&] {
    subprogram->name = parseUnitName(region);
    if (!isFunction || region == Region::kLibrary) rejectOperatorSymbol(subprogram->name);
    if (at(kIs) && at(kNew, 1)) return;
    subprogram->profile = parseProfile(isFunction);
    if (!isFunction && at(kReturn))
      fail("procedure-with-result", here(), "a procedure has no result; declare a function");
  });
  return subprogram;
}

Decl* Parser::parseSubprogram(Region region, Overriding overriding, std::size_t start) {
  const UnitKind kind = at(kFunction) ? UnitKind::kFunction : UnitKind::kProcedure;
  Subprogram* subprogram = parseSubprogramSpecification(region);
  if (at(kIs) && at(kNew, 1)) {
    if (!subprogram->profile.parameters.empty() || subprogram->profile.result != nullptr) {
      reject("instance-with-profile", subprogram->name.identifier.span,
             "an instance takes its profile from the generic and cannot repeat it");
    }
    Instance* instance = parseInstance(kind, subprogram->name, ListKind::kArguments);
    instance->overriding = overriding;
    return instance;
  }
  subprogram->overriding = overriding;
  if (accept(kRenames)) {
    subprogram->form = SubprogramForm::kRenaming;
    subprogram->expression = parseName();
  } else if (accept(kIs, kAbstract)) {
    subprogram->form = SubprogramForm::kAbstract;
  } else if (accept(kIs, kNull)) {
    subprogram->form = SubprogramForm::kNull;
    if (kind == UnitKind::kFunction) reject("null-function", spanAt(position() - 1), "only a procedure can be null");
  } else if (accept(kIs, kSeparate)) {
    subprogram->form = SubprogramForm::kStub;
  } else if (atAny({kLeftParen, kLeftBracket}, 1) && accept(kIs)) {
    subprogram->form = SubprogramForm::kExpression;
    subprogram->expression = parseWithoutParentheses();
    if (kind == UnitKind::kProcedure)
      reject("expression-procedure", subprogram->expression->span, "only a function can be an expression");
  } else {
    parseDeclarationOrBody(*subprogram, region, start);
    return subprogram;
  }
  parseAspectsAndSemicolon(*subprogram);
  return subprogram;
}

void Parser::parseDeclarationOrBody(Subprogram& subprogram, Region region, std::size_t start) {
  attempt({kIs}, [&] { parseAspects(subprogram); });
  if (!accept(kIs)) {
    // A body whose `is` is missing or mistyped shows by a `begin` of its own.
    const bool hasSemicolon = accept(kSemicolon);
    const bool mayBeBody = hasSemicolon ? region == Region::kLibrary && atAny({kBegin, kIdentifier, kType, kTask})
                                        : nextLineIndentedAtMost(indentationAt(start)).kind == kBegin;
    if (!mayBeBody) {
      if (!hasSemicolon) expectSemicolon();
      return;
    }
    if (hasSemicolon) {
      report("expected-is", spanAt(position() - 1), "expected 'is', found ';'");
    } else {
      reportExpected("expected-is", "'is'");
    }
  }
  subprogram.form = SubprogramForm::kBody;
  subprogram.body = parseBody(start, subprogram.name, true);
}

// All that follows `is` in a body.
Body Parser::parseBody(std::size_t start, const UnitName& name, bool needsStatements) {
  const Construct construct(*this, start, kEnd, name);
  Body body = parseDeclarationsAndStatements(needsStatements);
  parseEnd(construct);
  expectSemicolon();
  return body;
}

Body Parser::parseDeclarationsAndStatements(bool needsStatements) {
  Body body;
  body.declarations = parseDeclarations(Region::kDeclarativePart);
  if (!at(kBegin)) {
    if (!needsStatements && !atStatement()) return body;
    report("expected-begin", here(), "expected 'begin'");
    if (!atStatement()) return body;
  }
  accept(kBegin);
  body.handled = parseHandledStatements();
  return body;
}

// The aspects and the `is` that end the heading of a unit.
void Parser::parseHeadingEnd(Decl& declaration) {
  attempt({kIs}, [&] {
    parseAspects(declaration);
    if (!at(kIs) && !peek().startsLine) expect(kIs);
  });
  if (!accept(kIs) && !accept(kSemicolon)) reportExpected("expected-is", "'is'");
}

bool Parser::parseStub(Decl& declaration) {
  if (!accept(kIs, kSeparate)) return false;
  parseAspectsAndSemicolon(declaration);
  return true;
}

UnitName Parser::parsePackageName(Region region) {
  UnitName name;
  attempt({kIs, kRenames}, [&] { name = parseUnitName(region); });
  rejectOperatorSymbol(name);
  return name;
}

Decl* Parser::parsePackage(Region region) {
  const std::size_t start = position();
  expect(kPackage);
  const UnitName name = parsePackageName(region);
  if (at(kRenames)) return parseRenaming(Renamed::kPackage, name);
  if (at(kIs) && at(kNew, 1)) return parseInstance(UnitKind::kPackage, name, ListKind::kArguments);
  if (at(kSemicolon)) failExpected("expected-is", "'is'");
  auto* package = make<Package>();
  package->name = name;
  parseHeadingEnd(*package);
  const Construct construct(*this, start, kEnd, name);
  package->visiblePart = parseDeclarations(Region::kPackageSpecification);
  if (accept(kPrivate)) package->privatePart = parseDeclarations(Region::kPackageSpecification);
  parseEnd(construct);
  expectSemicolon();
  return package;
}

Decl* Parser::parsePackageBody(Region region) {
  const std::size_t start = position();
  accept(kPackage, kBody);
  auto* package = make<PackageBody>();
  package->name = parsePackageName(region);
  package->isStub = parseStub(*package);
  if (package->isStub) return package;
  parseHeadingEnd(*package);
  package->body = parseBody(start, package->name, false);
  return package;
}

Instance* Parser::parseInstance(UnitKind kind, const UnitName& name, ListKind actuals) {
  expect(kIs);
  expect(kNew);
  auto* instance = make<Instance>();
  instance->unitKind = kind;
  instance->name = name;
  instance->generic = parseExpandedName();
  if (at(kLeftParen)) instance->actuals = parseArguments(actuals);
  parseAspectsAndSemicolon(*instance);
  return instance;
}

Decl* Parser::parseGeneric(Region region) {
  expect(kGeneric);
  auto* generic = make<Generic>();
  const auto atUnit = [&] { return atAny({kPackage, kProcedure, kFunction, kTask, kProtected}); };
  while (!atUnit() && !atAny({kBegin, kEnd, kEndOfFile})) {
    attemptItem([&] {
      const Level level(*this);
      const std::size_t start = position();
      generic->formals.push_back(finish(parseGenericFormal(), start));
    });
  }
  if (!atUnit()) failExpected("expected-generic-unit", "a package or subprogram after the generic formals");

  std::size_t afterName = 2;
  while (at(kDot, afterName)) afterName += 2;
  if (at(kRenames, afterName) && generic->formals.empty()) {
    advance();
    return parseRenaming(Renamed::kGeneric, parseUnitName(region));
  }
  generic->unit = parseDeclaration(region);
  const auto* subprogram = dyn_cast<Subprogram>(generic->unit);
  if (subprogram != nullptr ? subprogram->form != SubprogramForm::kDeclaration : !isa<Package>(generic->unit)) {
    reject("expected-generic-unit", generic->unit->span,
           "generic formals must be followed by the declaration of a package or subprogram");
  }
  return generic;
}

Decl* Parser::parseGenericFormal() {
  if (at(kPragma)) return parsePragma();
  if (at(kUse)) return parseUse();
  if (at(kType)) return parseType(true);
  if (accept(kWith, kPackage)) {
    return parseInstance(UnitKind::kPackage, {nullptr, expectIdentifier()}, ListKind::kFormalPackage);
  }
  if (accept(kWith)) return parseFormalSubprogram();
  if (!at(kIdentifier))
    fail("expected-generic-formal", here(), fmt::format("expected a generic formal, found '{}'", here().text()));
  auto* object = make<Object>();
  object->names = parseIdentifierList();
  expect(kColon);
  if (at(kOut)) reject("formal-object-mode-out", here(), "a generic formal object must have the mode 'in' or 'in out'");
  object->mode = parseMode();
  object->subtype = parseSubtypeOrAccess(false);
  if (accept(kAssign)) object->initial = parseExpression();
  parseAspectsAndSemicolon(*object);
  return object;
}

Decl* Parser::parseFormalSubprogram() {
  if (!atAny({kProcedure, kFunction})) failExpected("expected-generic-formal", "'procedure', 'function' or 'package'");
  Subprogram* subprogram = parseSubprogramSpecification(Region::kDeclarativePart);
  if (accept(kIs)) {
    if (accept(kAbstract)) subprogram->form = SubprogramForm::kAbstract;
    if (subprogram->form != SubprogramForm::kAbstract && subprogram->profile.result == nullptr && accept(kNull)) {
      subprogram->form = SubprogramForm::kNull;
    } else if (subprogram->form != SubprogramForm::kAbstract || !atAny({kSemicolon, kWith})) {
      subprogram->expression = parseBoxOr(&Parser::parseName);
    }
  }
  parseAspectsAndSemicolon(*subprogram);
  return subprogram;
}

Decl* Parser::parseConcurrent() {
  const std::size_t start = position();
  auto* unit = make<Concurrent>();
  unit->isTask = advance().kind == kTask;
  unit->isType = accept(kType);
  attempt({kIs}, [&] { unit->name = expectIdentifier(); });
  const std::size_t discriminantsStart = position();
  unit->discriminants = parseDiscriminants();
  if (position() != discriminantsStart && !unit->isType) {
    reject("single-unit-discriminants", spanFrom(discriminantsStart),
           "only a task type or protected type can have discriminants");
  } else if (unit->discriminants.unknown) {
    reject("concurrent-unknown-discriminants", spanFrom(discriminantsStart),
           "a task or protected type cannot have unknown discriminants");
  }
  attempt({kIs}, [&] { parseAspects(*unit); });
  if (at(kSemicolon) || (unit->isTask && peek().startsLine && !atAny({kIs, kEntry}))) {
    if (!unit->isTask) reportExpected("expected-is", "'is'");
    expectSemicolon();
    return unit;
  }
  parseHeadingEnd(*unit);
  const Construct construct(*this, start, kEnd, {nullptr, unit->name});
  if (accept(kNew)) {
    attempt({kWith}, [&] {
      do {
        unit->progenitors.push_back(parseSubtypeMark());
      } while (accept(kAnd));
    });
    expectOrAssume(kWith);
  }
  unit->visiblePart = parseDeclarations(Region::kConcurrentDefinition);
  if (accept(kPrivate)) unit->privatePart = parseDeclarations(Region::kConcurrentDefinition);
  parseEnd(construct);
  expectSemicolon();
  return unit;
}

Decl* Parser::parseConcurrentBody() {
  const std::size_t start = position();
  auto* unit = make<ConcurrentBody>();
  unit->isTask = advance().kind == kTask;
  expect(kBody);
  attempt({kIs}, [&] { unit->name = expectIdentifier(); });
  unit->isStub = parseStub(*unit);
  if (unit->isStub) return unit;
  parseHeadingEnd(*unit);
  const UnitName name{nullptr, unit->name};
  if (unit->isTask) {
    unit->body = parseBody(start, name, true);
    return unit;
  }
  const Construct construct(*this, start, kEnd, name);
  unit->body.declarations = parseDeclarations(Region::kProtectedBody);
  parseEnd(construct);
  expectSemicolon();
  return unit;
}

// An entry declaration or an entry body.
Decl* Parser::parseEntry(Overriding overriding, std::size_t start) {
  expect(kEntry);
  auto* entry = make<Entry>();
  entry->overriding = overriding;
  Identifier index;
  attempt({kWhen, kIs}, [&] {
    entry->name = expectIdentifier();
    const bool hasFamily = !atFormalPart() && !at(kRightParen, 1) && accept(kLeftParen);
    if (hasFamily || (at(kFor) && at(kIn, 2))) {
      if (!hasFamily) report("entry-index-needs-parentheses", here(), "the index of an entry body needs parentheses");
      if (accept(kFor)) {
        index = expectIdentifier();
        expect(kIn);
      }
      entry->family = parseDiscreteRange();
      if (hasFamily) expect(kRightParen);
    }
    entry->profile = parseProfile(false);
    parseAspects(*entry);
  });
  if (!atAny({kWhen, kIs})) {
    if (!index.empty())
      reject("misplaced-entry-index", index.span, "only an entry body names its index; declare the family by a range");
    expectSemicolon();
    return entry;
  }

  auto* body = make<EntryBody>();
  body->aspects = std::move(entry->aspects);
  body->name = entry->name;
  body->index = index;
  body->family = entry->family;
  body->profile = std::move(entry->profile);
  if (overriding != Overriding::kUnstated)
    complain("misplaced-overriding", spanAt(start), "an entry body cannot have an overriding indicator");
  if (body->family != nullptr && index.empty()) {
    reject("missing-entry-index", body->family->span,
           "an entry body must name its index, as in '(for Index in Range)'");
  }
  if (!accept(kWhen)) report("missing-barrier", here(), "an entry body needs a barrier: 'when' and a condition");
  body->barrier = parseExpressionBefore(kIs);
  if (at(kSeparate)) fail("separate-entry-body", here(), "an entry body cannot be separate");
  body->body = parseBody(start, {nullptr, body->name}, true);
  return body;
}

}  // namespace pada::syntax
