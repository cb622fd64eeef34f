#include "frontend/semantics/expressions/attributes.h"

#include <llvm/ADT/StringSwitch.h>

#include <array>

#include "frontend/semantics/declarations/objects.h"
#include "frontend/semantics/expressions/access_attributes.h"
#include "frontend/semantics/expressions/calls.h"
#include "frontend/semantics/expressions/denotations.h"
#include "frontend/semantics/expressions/expressions.h"
#include "frontend/semantics/expressions/folding.h"
#include "frontend/semantics/expressions/object_views.h"
#include "frontend/semantics/expressions/resolution.h"
#include "frontend/semantics/expressions/scalar_attributes.h"
#include "frontend/semantics/scopes/regions.h"
#include "frontend/semantics/statements/constructs.h"
#include "frontend/semantics/tasking/task_attributes.h"
#include "frontend/semantics/types/subtypes.h"
#include "frontend/semantics/types/type_declarations.h"
#include "frontend/semantics/types/views.h"
#include "frontend/semantics/units/library_units.h"

namespace pada::semantics {
namespace {

Denotation valued(const Expr* expr) { return {.values = {meaningOf(expr)}}; }

Denotation misapplied(Context& cx, const AttributeUse& use, std::string_view wanted) {
  cx.error("bad-attribute-prefix", use.attribute.prefix->span, "the prefix of '{} must be {}",
           use.attribute.designator.span.text(), wanted);
  return erroneous();
}

// What an attribute is applied to: a subtype, or an object and its nominal subtype.
struct Prefix {
  const Subtype* subtype = nullptr;
  const Expr* object = nullptr;
};

Prefix resolvePrefix(Context& cx, const syntax::Expr& prefix) {
  const Denotation& denotation = denote(cx, prefix);
  if (denotation.subtype != nullptr) return {.subtype = denotation.subtype};
  // A static constant is still an object here.
  const auto* constant = dyn_cast_if_present<Object>(denotation.entity);
  const Expr* object = constant != nullptr && constant->isStatic && constant->span.file != nullptr
                           ? nameOf(cx, *constant, prefix.span)
                           : resolveAlone(cx, prefix);
  return {.subtype = object->subtype, .object = object};
}

Attribute* newAttribute(Context& cx, AttributeId id, Prefix prefix, const Subtype& result, Span span) {
  auto* attribute = cx.expr<Attribute>(span, &result);
  attribute->id = id;
  attribute->prefix = prefix.object;
  attribute->prefixSubtype = prefix.subtype;
  return attribute;
}

bool isFreeOfEffects(const Expr& name) {
  if (const auto* selected = dyn_cast<Selected>(&name)) return isFreeOfEffects(*selected->prefix);
  if (const auto* designated = dyn_cast<Dereference>(&name)) return isFreeOfEffects(*designated->access);
  return isa<ObjectName>(name) || isa<CurrentInstance>(name);
}

struct Dimension {
  Prefix prefix;
  unsigned index = 0;
};

// Nothing after an error. A scalar subtype passes as its own only dimension.
std::optional<Dimension> resolveDimension(Context& cx, const AttributeUse& use) {
  Dimension dimension{.prefix = resolvePrefix(cx, *use.attribute.prefix)};
  Prefix& prefix = dimension.prefix;
  if (prefix.object != nullptr) prefix.subtype = (prefix.object = dereferenceIfAccess(cx, prefix.object))->subtype;
  const Shape& shape = viewOf(cx, *prefix.subtype->type);
  if (isError(*prefix.subtype->type)) return std::nullopt;
  if (prefix.object == nullptr && shape.isScalar() && use.key() != "length" && use.arguments.empty()) return dimension;
  if (!shape.is(TypeClass::kArray) || (prefix.object == nullptr && prefix.subtype->constraint() == nullptr)) {
    misapplied(cx, use,
               use.key() == "length" ? "an array or a constrained array subtype"
                                     : "an array, a constrained array subtype or a scalar subtype");
    return std::nullopt;
  }
  if (use.arguments.empty()) return dimension;
  const std::optional<Exact> number = requireStatic(cx, resolveInteger(cx, *use.arguments[0]), "a dimension");
  if (!number) return std::nullopt;
  if (use.arguments.size() > 1 || *number < 1 || *number > Exact(shape.indexes.size())) {
    cx.error("no-such-dimension", use.arguments[0]->span, "{} has no such dimension", describe(*prefix.subtype->type));
    return std::nullopt;
  }
  dimension.index = static_cast<unsigned>(number->toDiscrete()) - 1;
  return dimension;
}

std::optional<Interval> staticBounds(const Dimension& dimension) {
  const auto [subtype, object] = dimension.prefix;
  if (object != nullptr && (isa<Dereference>(object) || !isFreeOfEffects(*object))) return std::nullopt;
  if (const auto* name = dyn_cast_if_present<ObjectName>(object);
      name != nullptr && name->object->isConstant && !name->object->isParameter && subtype->constraint() == nullptr &&
      name->object->initial != nullptr) {
    const auto* string = dyn_cast<StringLiteral>(name->object->initial);
    const std::optional<Interval> index = subtype->shape().indexes[0]->knownInterval();
    if (string != nullptr && index) {
      return Interval{index->low, index->low + static_cast<Discrete>(string->positions.size()) - 1};
    }
  }
  if (subtype->constraint() == nullptr) return std::nullopt;
  const Subtype& range = *subtype->constraint()->indexRanges[dimension.index];
  return isStaticSubtype(range) ? range.knownInterval() : std::nullopt;
}

const Expr* arrayBound(Context& cx, const Dimension& dimension, AttributeId id, Span span) {
  const Subtype& subtype = *dimension.prefix.subtype;
  if (subtype.shape().isScalar()) return boundOf(cx, subtype, id, span);
  const Subtype& result = id == AttributeId::kLength ? *cx.standard.universalInteger
                                                     : *subtype.shape().indexes[dimension.index]->type->base;
  if (const std::optional<Interval> known = staticBounds(dimension)) {
    if (id == AttributeId::kFirst) return literal(cx, known->low, result, span);
    if (id == AttributeId::kLast) return literal(cx, known->high, result, span);
    return literal(cx, std::max<Discrete>(known->high - known->low + 1, 0), result, span);
  }
  Attribute* attribute = newAttribute(cx, id, dimension.prefix, result, span);
  attribute->dimension = dimension.index;
  return attribute;
}

Denotation denoteBound(Context& cx, const AttributeUse& use) {
  const std::optional<Dimension> dimension = resolveDimension(cx, use);
  const AttributeId id = llvm::StringSwitch<AttributeId>(use.key())
                             .Case("first", AttributeId::kFirst)
                             .Case("last", AttributeId::kLast)
                             .Default(AttributeId::kLength);
  return dimension ? valued(arrayBound(cx, *dimension, id, use.span)) : erroneous();
}

Denotation denoteRelatedSubtype(Context& cx, const AttributeUse& use) {
  const Subtype* subtype = denote(cx, *use.attribute.prefix).subtype;
  if (subtype == nullptr) return misapplied(cx, use, "a subtype");
  const Type& type = subtype->type->specificType();
  if (use.key() == "base") return {.subtype = subtype->type->base};
  if (type.classWide == nullptr && type.isIncomplete) makeTagged(cx, *typeToChange(*type.region, type));
  if (type.classWide == nullptr) return misapplied(cx, use, "a tagged type");
  if (subtype->constraint() == type.first->constraint()) return {.subtype = type.classWide->first};
  // Its values are those that belong to the prefix when converted to its type (RM 3.9).
  Subtype* narrowed = newSubtype(cx, *subtype, use.span);
  narrowed->type = type.classWide;
  narrowed->isDeclared = true;
  return {.subtype = narrowed};
}

// The fewest bits that hold every value of a static discrete or fixed point subtype (RM 13.3(55)).
Discrete leastSize(const Subtype& subtype) {
  const Shape& shape = subtype.shape();
  if (shape.is(TypeClass::kFloat)) return shape.bits;
  const Exact unit = shape.is(TypeClass::kFixed) ? shape.small : 1;
  Discrete low = (*subtype.knownFirst() / unit).truncated().toDiscrete();
  Discrete high = (*subtype.knownLast() / unit).truncated().toDiscrete();
  if (low > high) return 0;
  if (!shape.codes.empty()) {
    std::tie(low, high) =
        std::pair(shape.codes[static_cast<std::size_t>(low)], shape.codes[static_cast<std::size_t>(high)]);
  }
  Discrete bits = low < 0 ? 1 : 0;
  for (Discrete largest = std::max(high, -low - 1); largest > 0; largest /= 2) ++bits;
  return bits;
}

Denotation denoteSize(Context& cx, const AttributeUse& use) {
  const Subtype& result = *cx.standard.universalInteger;
  const Prefix prefix = resolvePrefix(cx, *use.attribute.prefix);
  const Subtype& subtype = *prefix.subtype;
  if (isError(*subtype.type)) return erroneous();
  if (use.key() == "alignment") return valued(newAttribute(cx, AttributeId::kAlignment, prefix, result, use.span));
  if (use.key() == "component_size") {
    if (!subtype.shape().is(TypeClass::kArray)) return misapplied(cx, use, "an array");
    return valued(newAttribute(cx, AttributeId::kComponentSize, prefix, result, use.span));
  }
  if (prefix.object == nullptr && (use.key() == "size" || use.key() == "value_size")) {
    if (subtype.type->specifiedSize && subtype.constraint() == subtype.type->first->constraint()) {
      return valued(literal(cx, *subtype.type->specifiedSize, result, use.span));
    }
    if (isStaticSubtype(subtype)) return valued(literal(cx, leastSize(subtype), result, use.span));
  }
  if (prefix.object == nullptr && subtype.isIndefinite() && subtype.type->discriminants().empty()) {
    cx.unsupported("unsupported-size", use.span, "the size of an unconstrained subtype");
    return erroneous();
  }
  const Expr* bits = prefix.object == nullptr && isStaticSubtype(subtype)
                         ? literal(cx, subtype.shape().bits, result, use.span)
                         : newAttribute(cx, AttributeId::kObjectSize, prefix, result, use.span);
  if (use.key() != "max_size_in_storage_elements") return valued(bits);
  return valued(operation(cx, Operator::kDivide, bits, literal(cx, 8, result, use.span), result, use.span));
}

Denotation denoteAddress(Context& cx, const AttributeUse& use) {
  const Subtype& address = librarySubtype(cx, "system", "address", use.span);
  const Denotation& prefix = denote(cx, *use.attribute.prefix);
  if (prefix.callables.size() == 1 && prefix.callables[0].subprogram->role != Role::kEntry) {
    Attribute* attribute = newAttribute(cx, AttributeId::kAddress, {}, address, use.span);
    attribute->prefixEntity = buildCallee(cx, prefix.callables[0], use.span).subprogram;
    return valued(attribute);
  }
  if (prefix.entity != nullptr &&
      (isa<Package>(prefix.entity) || isa<Label>(prefix.entity) || isa<Generic>(prefix.entity))) {
    cx.unsupported("unsupported-address-prefix", use.span, "the address of a package or label");
    return erroneous();
  }
  if (prefix.subtype != nullptr && prefix.values.empty()) return misapplied(cx, use, "an object or a subprogram");
  const Expr* object =
      prefix.subtype != nullptr ? build(prefix.values[0]) : resolvePrefix(cx, *use.attribute.prefix).object;
  return valued(
      newAttribute(cx, AttributeId::kAddress, {.subtype = object->subtype, .object = object}, address, use.span));
}

Denotation denoteObjectQuery(Context& cx, const AttributeUse& use) {
  Prefix prefix = resolvePrefix(cx, *use.attribute.prefix);
  const Subtype& boolean = *cx.standard.boolean;
  if (isError(*prefix.subtype->type)) return erroneous();
  if (use.key() == "definite") return valued(literal(cx, prefix.subtype->isIndefinite() ? 0 : 1, boolean, use.span));
  if (use.key() == "valid") {
    if (prefix.object == nullptr || !prefix.subtype->shape().isScalar()) return misapplied(cx, use, "a scalar object");
    return valued(newAttribute(cx, AttributeId::kValid, prefix, boolean, use.span));
  }
  if (prefix.object != nullptr) prefix.subtype = (prefix.object = dereferenceIfAccess(cx, prefix.object))->subtype;
  if (use.key() == "constrained") {
    return prefix.object != nullptr ? valued(newAttribute(cx, AttributeId::kConstrained, prefix, boolean, use.span))
                                    : misapplied(cx, use, "an object");
  }
  if (!prefix.subtype->type->isTagged) return misapplied(cx, use, "tagged");
  if (use.key() == "tag") {
    return valued(
        newAttribute(cx, AttributeId::kTag, prefix, librarySubtype(cx, "ada.tags", "tag", use.span), use.span));
  }
  auto* name = cx.expr<StringLiteral>(use.span, cx.standard.string);
  llvm::append_range(name->positions, llvm::StringRef(prefix.subtype->type->specificType().expandedName).bytes());
  return valued(name);
}

Denotation denoteContractValue(Context& cx, const AttributeUse& use) {
  const Construct* postcondition = enclosingExpression(cx, Construct::Kind::kPostcondition);
  if (postcondition == nullptr) {
    cx.error("outside-postcondition", use.span, "'{} is allowed only in a postcondition",
             use.attribute.designator.span.text());
    return erroneous();
  }
  const Subprogram* subprogram = postcondition->subprogram;
  if (use.key() == "result") {
    const auto namesIt = [&](const Callable& callable) { return callable.subprogram == subprogram; };
    if (subprogram->result == nullptr || llvm::none_of(denote(cx, *use.attribute.prefix).callables, namesIt)) {
      return misapplied(cx, use, "the function that has this postcondition");
    }
    return valued(newAttribute(cx, AttributeId::kResult, {}, *subprogram->result, use.span));
  }
  const Expr* value = resolveAlone(cx, *use.attribute.prefix);
  checkLimitedInitialization(cx, *value);
  Object& old = newObject(cx, {.key = "old", .span = use.span}, *value->type().base);
  old.isConstant = true;
  old.initial = value;
  if ((cx.here->policies.ignoredAssertions & kPost) == 0) postcondition->oldValues->push_back(&old);
  return valued(nameOf(cx, old, use.span));
}

bool isUnsupported(std::string_view key) {
  constexpr auto kKeys = std::to_array<std::string_view>({
      "wide_value",
      "wide_wide_value",
      "read",
      "write",
      "input",
      "output",
      "stream_size",
      "storage_pool",
      "priority",
      "position",
      "first_bit",
      "last_bit",
      "bit_order",
      "version",
      "body_version",
      "partition_id",
      "adjacent",
      "compose",
      "leading_part",
      "has_same_storage",
      "overlaps_storage",
      "max_alignment_for_allocation",
      "enum_val",
      "update",
      "loop_entry",
      "put_image",
      "reduce",
  });
  return llvm::is_contained(kKeys, key);
}

}  // namespace

bool takesArguments(Context& cx, const syntax::Attribute& attribute) {
  const std::string_view key = attribute.designator.key;
  if (key == "first" || key == "last" || key == "length" || key == "range") return true;
  return isScalarFunction(key) && denote(cx, *attribute.prefix).subtype != nullptr;
}

Denotation denoteAttribute(Context& cx, const AttributeUse& use) {
  if (denote(cx, *use.attribute.prefix).isError) return erroneous();
  const std::string_view key = use.key();
  if (key == "access" || key == "unchecked_access" || key == "unrestricted_access") {
    return denoteAccess(cx, use.attribute);
  }
  using Handler = Denotation (*)(Context&, const AttributeUse&);
  const Handler handler = llvm::StringSwitch<Handler>(key)
                              .Cases("first", "last", "length", denoteBound)
                              .Cases("base", "class", denoteRelatedSubtype)
                              .Cases("size", "value_size", "object_size", "component_size", "alignment",
                                     "max_size_in_storage_elements", denoteSize)
                              .Case("address", denoteAddress)
                              .Cases("definite", "valid", "constrained", "tag", "external_tag", denoteObjectQuery)
                              .Cases("old", "result", denoteContractValue)
                              .Default(nullptr);
  if (handler != nullptr) return handler(cx, use);
  if (std::optional<Denotation> found = denoteScalarAttribute(cx, use)) return std::move(*found);
  if (std::optional<Denotation> found = denoteTaskingAttribute(cx, use)) return std::move(*found);
  const Span designator = use.attribute.designator.span;
  if (key == "range") {
    cx.error("range-as-value", use.span, "expected a value, found a range");
  } else if (isUnsupported(key)) {
    cx.unsupported("unsupported-attribute", designator, fmt::format("attribute '{}", designator.text()));
  } else {
    cx.error("unknown-attribute", designator, "there is no attribute '{}", designator.text());
  }
  return erroneous();
}

std::optional<AttributeUse> asRangeAttribute(const syntax::Expr& expr) {
  const auto* apply = dyn_cast<syntax::Apply>(&expr);
  const auto* attribute = dyn_cast<syntax::Attribute>(apply != nullptr ? apply->prefix : &expr);
  if (attribute == nullptr || attribute->designator.key != "range") return std::nullopt;
  AttributeUse use{.attribute = *attribute, .arguments = {}, .span = expr.span};
  if (apply != nullptr) {
    for (const syntax::Association& argument : apply->arguments) use.arguments.push_back(argument.value);
  }
  return use;
}

Subtype* resolveRangeAttribute(Context& cx, const AttributeUse& use) {
  std::optional<Dimension> dimension =
      denote(cx, *use.attribute.prefix).isError ? std::nullopt : resolveDimension(cx, use);
  if (!dimension) return newSubtype(cx, *cx.standard.error, use.span);
  const Object* shared = nullptr;
  if (const Expr*& object = dimension->prefix.object; object != nullptr && !isFreeOfEffects(*object)) {
    shared = &newRenaming(cx, {.key = "prefix", .span = use.span}, object);
    object = nameOf(cx, *shared, use.span);
  }
  const Expr* low = arrayBound(cx, *dimension, AttributeId::kFirst, use.span);
  Subtype* range = newSubtype(cx, *low->type().base, use.span);
  range->rangePrefix = shared;
  range->low = low;
  range->high = arrayBound(cx, *dimension, AttributeId::kLast, use.span);
  return range;
}

const Expr* boundOf(Context& cx, const Subtype& scalar, AttributeId which, Span span) {
  const Subtype& base = *scalar.type->base;
  if (isStaticSubtype(scalar)) {
    return literal(cx, which == AttributeId::kFirst ? *scalar.knownFirst() : *scalar.knownLast(), base, span);
  }
  return newAttribute(cx, which, {.subtype = &scalar}, base, span);
}

}  // namespace pada::semantics
