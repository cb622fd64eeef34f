#include "frontend/semantics/scopes/standard.h"

#include <array>

#include "frontend/semantics/context.h"
#include "frontend/semantics/expressions/folding.h"
#include "frontend/semantics/scopes/regions.h"
#include "frontend/semantics/scopes/spelling.h"
#include "frontend/semantics/types/scalar_types.h"
#include "frontend/semantics/types/subtypes.h"
#include "frontend/semantics/types/type_declarations.h"

namespace pada::semantics {
namespace {

template <typename T>
T& declareNamed(Context& cx, std::string_view name) {
  T* entity = cx.entity<T>({.key = cx.arena.copy(lowerCase(name))});
  entity->name = name;
  declareUnchecked(cx.region(), *entity);
  return *entity;
}

void setBounds(Context& cx, Subtype& subtype, const Exact& low, const Exact& high) {
  subtype.low = literal(cx, low, *subtype.type->base, {});
  subtype.high = literal(cx, high, *subtype.type->base, {});
}

Type& declarePredefined(Context& cx, std::string_view name, TypeClass typeClass, unsigned bits) {
  Type& type = newType(cx, name, {}, typeClass);
  type.ownShape.bits = bits;
  declareNamed<SubtypeName>(cx, name).subtype = type.first;
  return type;
}

const Subtype* declareInteger(Context& cx, std::string_view name, unsigned bits) {
  return declarePredefined(cx, name, TypeClass::kSigned, bits).first;
}

const Subtype* declareIntegersFrom(Context& cx, std::string_view name, Discrete low) {
  Subtype* subtype = newSubtype(cx, *cx.standard.integer, {});
  subtype->isDeclared = true;
  setBounds(cx, *subtype, low, subtype->shape().baseLast());
  return declareNamed<SubtypeName>(cx, name).subtype = subtype;
}

void declareFloat(Context& cx, std::string_view name, unsigned bits) {
  declarePredefined(cx, name, TypeClass::kFloat, bits).ownShape.digits = bits == 32 ? 6 : 15;
}

const Subtype* declareCharacter(Context& cx, std::string_view name, unsigned bits) {
  Type& type = declarePredefined(cx, name, TypeClass::kEnumeration, bits);
  type.ownShape.isCharacter = true;
  type.ownShape.count = Discrete{1} << std::min(bits, 31U);
  return type.first;
}

const Subtype* declareString(Context& cx, std::string_view name, const Subtype* index, const Subtype* character) {
  Type& type = declarePredefined(cx, name, TypeClass::kArray, 0);
  type.ownShape.indexes = {index};
  type.ownShape.component = character;
  return type.first;
}

const Subtype* declareBoolean(Context& cx) {
  Type& type = declarePredefined(cx, "Boolean", TypeClass::kEnumeration, 8);
  type.ownShape.isBoolean = true;
  declareLiteral(cx, type, {.key = "false"}).name = "False";
  declareLiteral(cx, type, {.key = "true"}).name = "True";
  return type.first;
}

const Subtype* declareDuration(Context& cx) {
  Type& type = declarePredefined(cx, "Duration", TypeClass::kFixed, 64);
  type.ownShape.small = type.ownShape.delta = Exact(10).power(-9);
  return type.first;
}

const Subtype* universal(Context& cx, std::string_view name, TypeClass typeClass) {
  Type& type = newType(cx, name, {}, typeClass);
  type.ownShape.bits = 64;
  type.ownShape.digits = 15;
  type.ownShape.isUniversal = true;
  return type.base;
}

Exception& declareException(Context& cx, std::string_view name) {
  auto& exception = declareNamed<Exception>(cx, name);
  exception.expandedName = upperCase(name);
  exception.runtimeName = "pada_" + lowerCase(name);
  return exception;
}

void declareAscii(Context& cx) {
  auto& package = declareNamed<Package>(cx, "ASCII");
  package.inner = &newRegion(cx, Region::Kind::kPackage, &package);
  const Inside inside(cx, *package.inner);
  const auto constant = [&](std::string_view name, int position) {
    auto& object = declareNamed<Object>(cx, name);
    object.subtype = cx.standard.character;
    object.initial = literal(cx, position, *object.subtype, {});
    object.isConstant = object.isStatic = true;
  };
  constexpr std::array kControls{"NUL", "SOH", "STX", "ETX", "EOT", "ENQ", "ACK", "BEL", "BS",  "HT",  "LF",
                                 "VT",  "FF",  "CR",  "SO",  "SI",  "DLE", "DC1", "DC2", "DC3", "DC4", "NAK",
                                 "SYN", "ETB", "CAN", "EM",  "SUB", "ESC", "FS",  "GS",  "RS",  "US"};
  for (int position = 0; const char* name : kControls) constant(name, position++);
  for (const auto& [name, position] : std::initializer_list<std::pair<const char*, int>>{
           {"DEL", 127},       {"Exclam", '!'},    {"Quotation", '"'},   {"Sharp", '#'},     {"Dollar", '$'},
           {"Percent", '%'},   {"Ampersand", '&'}, {"Colon", ':'},       {"Semicolon", ';'}, {"Query", '?'},
           {"At_Sign", '@'},   {"L_Bracket", '['}, {"Back_Slash", '\\'}, {"R_Bracket", ']'}, {"Circumflex", '^'},
           {"Underline", '_'}, {"Grave", '`'},     {"L_Brace", '{'},     {"Bar", '|'},       {"R_Brace", '}'},
           {"Tilde", '~'}}) {
    constant(name, position);
  }
  for (char letter = 'a'; letter <= 'z'; ++letter) {
    constant(cx.arena.copy(upperCase(fmt::format("LC_{}", letter))), letter);
  }
}

void declarePseudoTypes(Context& cx) {
  Standard& standard = cx.standard;
  standard.error = newType(cx, "error", {}, TypeClass::kError).base;
  standard.universalInteger = universal(cx, "universal_integer", TypeClass::kSigned);
  standard.universalReal = universal(cx, "universal_real", TypeClass::kFloat);
  standard.noValue = &newType(cx, "a procedure call", {}, TypeClass::kAny);
  standard.anyString = &newType(cx, "a string", {}, TypeClass::kAnyString);
  standard.anyCharacter = &newType(cx, "a character", {}, TypeClass::kAnyCharacter);
  standard.anyAggregate = &newType(cx, "an aggregate", {}, TypeClass::kAnyAggregate);
  standard.anyAccess = &newType(cx, "an access value", {}, TypeClass::kAnyAccess);
  standard.anyFixed = &newType(cx, "a fixed point product", {}, TypeClass::kAnyFixed);
  standard.any = &newType(cx, "an expression of another type", {}, TypeClass::kAny);
}

}  // namespace

void declareStandard(Context& cx) {
  Standard& standard = cx.standard;
  auto* region = cx.arena.make<Region>();
  region->kind = Region::Kind::kPackage;
  cx.here->scope.open = {{.region = region}};
  region->owner = standard.package = &declareNamed<Package>(cx, "Standard");
  standard.package->inner = region;
  declarePseudoTypes(cx);

  standard.boolean = declareBoolean(cx);
  standard.integer = declareInteger(cx, "Integer", 32);
  declareIntegersFrom(cx, "Natural", 0);
  const Subtype* positive = declareIntegersFrom(cx, "Positive", 1);
  declareInteger(cx, "Short_Short_Integer", 8);
  declareInteger(cx, "Short_Integer", 16);
  declareInteger(cx, "Long_Integer", 64);
  declareInteger(cx, "Long_Long_Integer", 64);
  declareFloat(cx, "Short_Float", 32);
  declareFloat(cx, "Float", 32);
  declareFloat(cx, "Long_Float", 64);
  declareFloat(cx, "Long_Long_Float", 64);
  standard.character = declareCharacter(cx, "Character", 8);
  standard.string = declareString(cx, "String", positive, standard.character);
  standard.wideString = declareString(cx, "Wide_String", positive, declareCharacter(cx, "Wide_Character", 16));
  standard.wideWideString =
      declareString(cx, "Wide_Wide_String", positive, declareCharacter(cx, "Wide_Wide_Character", 32));
  standard.duration = declareDuration(cx);

  Exception& constraintError = declareException(cx, "Constraint_Error");
  cx.program.constraintError = &constraintError;
  declareNamed<Exception>(cx, "Numeric_Error").renamedUnit = &constraintError;
  cx.program.programError = &declareException(cx, "Program_Error");
  for (const char* name : {"Storage_Error", "Tasking_Error"}) declareException(cx, name);
  auto* assertionError = cx.entity<Exception>({.key = "Assertion_Error"});
  assertionError->expandedName = "ADA.ASSERTIONS.ASSERTION_ERROR";
  cx.program.assertionError = assertionError;
  declareAscii(cx);
}

}  // namespace pada::semantics
