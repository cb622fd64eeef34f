// Parses subtype indications, ranges and type declarations, formal ones too (RM 3.2 to 3.10, 12.5).
#include <algorithm>

#include "frontend/syntax/grammar.h"

namespace pada::syntax {
namespace {

bool isRangeAttribute(const Expr& expr) {
  const auto* attribute = dyn_cast<Attribute>((isa<Apply>(expr) ? cast<Apply>(expr).prefix : &expr));
  return attribute != nullptr && attribute->designator.key == "range";
}

bool isBox(const Expr* expr) { return expr != nullptr && isa<Box>(expr); }

bool isUnconstrainedIndex(const Expr* index) {
  return isa<ScalarConstraint>(index) && isBox(cast<ScalarConstraint>(index)->range);
}

// Whether the reserved words before `record`, `private`, `new` or `interface` suit that form.
bool modifiersFit(const Type& type) {
  const bool isConcurrent = type.isTask || type.isProtected;
  switch (type.form) {
    case TypeForm::kInterface: return !type.isAbstract && !type.isTagged;
    case TypeForm::kDerived:
      return !type.isTagged && !isConcurrent && (!type.isSynchronized || type.isPrivateExtension);
    default: return !isConcurrent && !type.isSynchronized && (type.isTagged || !type.isAbstract);
  }
}

}  // namespace

const Expr* Parser::parseSubtypeMark() {
  const Level level(*this);
  const std::size_t start = position();
  if (!at(kIdentifier)) failExpected("expected-subtype", "the name of a subtype");
  const Expr* mark = parseExpandedName();
  while (at(kTick) && at(kIdentifier, 1)) {
    mark = parseSuffix(mark, start);
    growTree();
  }
  return mark;
}

const Expr* Parser::excludingNull(const Expr* subtype, std::size_t start) {
  auto* notNull = make<NotNull>();
  notNull->subtype = subtype;
  return finish(notNull, start);
}

const Expr* Parser::parseSubtypeIndication() {
  const std::size_t start = position();
  const bool excludesNull = accept(kNot, kNull);
  const Expr* indication = parseMarkOrIndication(true);
  return excludesNull ? excludingNull(indication, start) : indication;
}

// Returns the mark itself if no constraint follows.
const Expr* Parser::parseConstraint(const Expr* mark, std::size_t start) {
  if (at(kLeftParen)) return parseApply(mark, start);
  if (!atAny({kRange, kDigits, kDelta})) return mark;
  const Level level(*this);
  auto* constraint = make<ScalarConstraint>();
  constraint->mark = mark;
  if (accept(kDigits) || accept(kDelta)) constraint->accuracy = parseSimpleExpression();
  if (accept(kRange)) constraint->range = parseRange();
  return finish(constraint, start);
}

const Expr* Parser::parseRange() {
  const std::size_t start = position();
  const Expr* range = parseRangeFrom(parseSimpleExpression(), start);
  if (!isa<Range>(range) && !isRangeAttribute(*range)) failExpected("expected-range", "'..'");
  return range;
}

// Returns `low` itself if it starts no range.
const Expr* Parser::parseRangeFrom(const Expr* low, std::size_t start) {
  if (!accept(kDoubleDot)) return low;
  const Level level(*this);
  auto* range = make<Range>();
  range->low = low;
  range->high = parseSimpleExpression();
  return finish(range, start);
}

// A range, a subtype indication, or a name that analysis may find to be an iterator.
const Expr* Parser::parseDiscreteRange() {
  const Level level(*this);
  const std::size_t start = position();
  const Expr* first = parseSimpleExpression();
  return at(kRange) && !at(kBox, 1) ? parseConstraint(first, start) : parseRangeFrom(first, start);
}

const Expr* Parser::parseBoxOr(const Expr* (Parser::*parseOther)()) {
  const std::size_t start = position();
  return accept(kBox) ? finish(make<Box>(), start) : (this->*parseOther)();
}

const Expr* Parser::parseSubtypeOrAccess(bool mayBeConstrained) {
  const std::size_t start = position();
  const bool excludesNull = accept(kNot, kNull);
  const Expr* subtype = at(kAccess) ? parseAccessDefinition(false) : parseMarkOrIndication(mayBeConstrained);
  return excludesNull ? excludingNull(subtype, start) : subtype;
}

const Expr* Parser::parseMarkOrIndication(bool mayBeConstrained) {
  const std::size_t start = position();
  const Expr* mark = parseSubtypeMark();
  const std::size_t constraintStart = position();
  const Expr* indication = parseConstraint(mark, start);
  if (mayBeConstrained || indication == mark) return indication;
  complain("constraint-not-allowed", spanFrom(constraintStart),
           "a constraint is not allowed here; declare a subtype and name it");
  return mark;
}

const Expr* Parser::parseAccessDefinition(bool isNamedType) {
  const Level level(*this);
  const std::size_t start = position();
  expect(kAccess);
  auto* access = make<AccessDefinition>();
  access->isProtected = accept(kProtected);
  if (access->isProtected || atAny({kProcedure, kFunction})) {
    const bool isFunction = accept(kFunction);
    if (!isFunction) expect(kProcedure);
    access->profile = parseProfile(isFunction);
    return finish(access, start);
  }
  if (at(kAll) && !isNamedType)
    complain("anonymous-access-all", here(), "'all' is not allowed in an anonymous access type");
  access->isAll = accept(kAll);
  access->isConstant = !access->isAll && accept(kConstant);
  access->designated = isNamedType ? parseSubtypeIndication() : parseMarkOrIndication(false);
  return finish(access, start);
}

const Expr* Parser::parseArrayDefinition() {
  const std::size_t start = position();
  expect(kArray);
  expect(kLeftParen);
  auto* array = make<ArrayDefinition>();
  do {
    const std::size_t indexStart = position();
    const Expr* index = parseDiscreteRange();
    if (accept(kRange)) {
      auto* unconstrained = make<ScalarConstraint>();
      unconstrained->mark = index;
      unconstrained->range = parseBoxOr(&Parser::parseRange);
      index = finish(unconstrained, indexStart);
    }
    if (!array->indexes.empty() && isUnconstrainedIndex(index) != isUnconstrainedIndex(array->indexes.front())) {
      reject("mixed-index-constraints", index->span,
             "the indexes of an array must be all constrained or all unconstrained");
    }
    array->indexes.push_back(index);
  } while (accept(kComma));
  expect(kRightParen);
  expect(kOf);
  array->aliasedComponents = accept(kAliased);
  array->component = parseSubtypeOrAccess(true);
  return finish(array, start);
}

Type* Parser::parseType(bool isFormal) {
  const std::size_t start = position();
  expect(kType);
  auto* type = make<Type>();
  type->name = expectIdentifier();
  type->discriminants = parseDiscriminants();
  if (!at(kSemicolon)) {
    expectOrAssume(kIs);
    const std::size_t definitionStart = position();
    parseTypeDefinition(*type, start);
    checkTypeForm(*type, isFormal, spanFrom(definitionStart));
  }
  if (isFormal && at(kOr))
    failUnsupported("unsupported-formal-type-default", here(), "defaults for formal types (Ada 2022)");
  parseAspectsAndSemicolon(*type);
  return type;
}

void Parser::parseTypeDefinition(Type& type, std::size_t start) {
  const std::size_t definitionStart = position();
  if (accept(kLeftParen, kBox)) {
    type.form = TypeForm::kFormalDiscrete;
    expect(kRightParen);
  } else if (accept(kLeftParen)) {
    type.form = TypeForm::kEnumeration;
    do {
      type.literals.push_back(at(kCharacter) ? advanceAsIdentifier() : expectIdentifier());
    } while (accept(kComma));
    expect(kRightParen);
  } else if (accept(kRange)) {
    type.form = TypeForm::kSigned;
    type.range = parseBoxOr(&Parser::parseRange);
  } else if (accept(kMod)) {
    type.form = TypeForm::kModular;
    type.modulus = parseBoxOr(&Parser::parseExpression);
  } else if (atAny({kDigits, kDelta})) {
    type.form = at(kDelta) ? TypeForm::kFixed : TypeForm::kFloat;
    if (accept(kDelta)) type.delta = parseBoxOr(&Parser::parseExpression);
    if (accept(kDigits)) type.digits = parseBoxOr(&Parser::parseExpression);
    if (accept(kRange)) type.range = parseRange();
    if (type.digits == nullptr && type.range == nullptr && !isBox(type.delta))
      failExpected("bad-fixed-point", "'range' or 'digits'");
  } else if (at(kArray)) {
    type.form = TypeForm::kArray;
    type.definition = parseArrayDefinition();
  } else if (at(kAccess) || at(kNot)) {
    type.form = TypeForm::kAccess;
    const bool excludesNull = accept(kNot, kNull);
    type.definition = parseAccessDefinition(true);
    if (excludesNull) type.definition = excludingNull(type.definition, definitionStart);
  } else {
    parseCompositeDefinition(type, start);
  }
}

void Parser::parseCompositeDefinition(Type& type, std::size_t start) {
  const std::size_t modifiersStart = position();
  type.isAbstract = accept(kAbstract);
  type.isTagged = accept(kTagged);
  if (type.isTagged && !type.isAbstract && at(kSemicolon)) return;
  if (atAny({kLimited, kSynchronized, kTask, kProtected})) {
    const TokenKind modifier = advance().kind;
    type.isLimited = modifier == kLimited;
    type.isSynchronized = modifier == kSynchronized;
    type.isTask = modifier == kTask;
    type.isProtected = modifier == kProtected;
  }
  const Span modifiers = spanFrom(modifiersStart);

  if (atAny({kRecord, kNull})) {
    type.form = TypeForm::kRecord;
    type.components = parseRecordDefinition(start);
  } else if (accept(kPrivate)) {
    type.form = TypeForm::kPrivate;
  } else if (accept(kInterface)) {
    type.form = TypeForm::kInterface;
    type.progenitors = parseProgenitors();
  } else if (accept(kNew)) {
    type.form = TypeForm::kDerived;
    type.definition = parseSubtypeIndication();
    type.progenitors = parseProgenitors();
    type.isPrivateExtension = accept(kWith, kPrivate);
    if (!type.isPrivateExtension && atAny({kRecord, kNull}, 1) && accept(kWith)) {
      type.components = parseRecordDefinition(start);
    }
    if (!type.progenitors.empty() && !type.isPrivateExtension && !type.components)
      failExpected("expected-record-extension", "a record extension");
  } else if (at(kIdentifier) && position() == modifiersStart) {
    fail("expected-type-definition", here(),
         "expected a type definition; to derive from a type write 'new' before it, or declare a subtype");
  } else {
    failExpected("expected-type-definition", "a type definition");
  }
  if (!modifiersFit(type))
    reject("bad-type-modifier", modifiers, fmt::format("'{}' does not suit this kind of type", modifiers.text()));
}

void Parser::checkTypeForm(const Type& type, bool isFormal, Span definition) {
  const auto parts = {type.range, type.modulus, type.digits, type.delta};
  const bool hasBox = type.form == TypeForm::kFormalDiscrete || std::ranges::any_of(parts, isBox);
  const bool hasValue = std::ranges::any_of(parts, [](const Expr* part) { return part != nullptr && !isBox(part); });
  if (!isFormal && hasBox) reject("misplaced-box", definition, "'<>' is allowed only in a generic formal type");
  if (isFormal && (hasValue || type.form == TypeForm::kEnumeration || type.components)) {
    reject("bad-formal-type", definition, "this definition is not allowed for a generic formal type");
  }
}

Exprs Parser::parseProgenitors() {
  Exprs progenitors;
  while (accept(kAnd)) progenitors.push_back(parseSubtypeMark());
  return progenitors;
}

Discriminants Parser::parseDiscriminants() {
  Discriminants discriminants;
  attempt({kIs}, [&] {
    if (accept(kLeftParen, kBox)) {
      discriminants.unknown = true;
      expect(kRightParen);
    } else if (at(kLeftParen)) {
      discriminants.known = parseFormalPart(true);
    }
  });
  return discriminants;
}

ComponentList Parser::parseRecordDefinition(std::size_t start) {
  if (accept(kNull, kRecord)) return {};
  expect(kRecord);
  const Construct construct(*this, start, kRecord);
  ComponentList components = parseComponentList();
  parseEnd(construct);
  return components;
}

ComponentList Parser::parseComponentList() {
  ComponentList list;
  list.items = parseDeclarations(Region::kComponentList);
  const bool hasComponents = std::ranges::any_of(list.items, [](const Decl* item) { return isa<Object>(item); });
  if (at(kCase)) {
    attemptItem([&] { parseVariantPart(list); });
  } else if (at(kNull)) {
    if (hasComponents)
      complain("null-among-components", here(), "'null' stands only in a component list that has no components");
    advance();
    expectOrAssume(kSemicolon);
  } else if (!hasComponents && !hasLostPlace()) {
    complain("missing-component", here(), "expected a component; write 'null;' if there is none");
  }
  for (const Decl* item : parseDeclarations(Region::kComponentList)) {
    if (isa<Object>(item))
      complain("component-after-variant", item->span, "a component cannot follow a variant part or 'null'");
    list.items.push_back(item);
  }
  return list;
}

void Parser::parseVariantPart(ComponentList& list) {
  const Level level(*this);
  const Construct construct(*this, position(), kCase);
  expect(kCase);
  const Expr* discriminant = parseExpressionBefore(kIs);
  if (const auto* name = dyn_cast<Name>(discriminant)) {
    list.discriminant = name->identifier;
  } else {
    report("bad-variant-discriminant", discriminant->span, "expected the name of a discriminant");
  }
  skipPragmas();
  if (!at(kWhen)) reportExpected("expected-when", "'when'");
  while (accept(kWhen)) {
    Exprs choices = parseAlternativeChoices();
    list.variants.push_back({std::move(choices), parseComponentList()});
    checkOthers(list.variants.back().choices, !at(kWhen));
  }
  parseEnd(construct);
  expectSemicolon();
}

}  // namespace pada::syntax
