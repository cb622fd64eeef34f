#include "frontend/tree/dump.h"

#include <fmt/format.h>
#include <llvm/Support/Path.h>

#include "frontend/tree/walk.h"

namespace pada::tree {
namespace {

// Deeper lines give their depth as a number, which keeps the text linear in the size of the tree.
constexpr unsigned kDeepestIndent = 40;

std::string_view symbolOf(Operator op) {
  switch (op) {
    case Operator::kAnd: return "and";
    case Operator::kOr: return "or";
    case Operator::kXor: return "xor";
    case Operator::kAndThen: return "and then";
    case Operator::kOrElse: return "or else";
    case Operator::kEqual: return "=";
    case Operator::kNotEqual: return "/=";
    case Operator::kLess: return "<";
    case Operator::kLessOrEqual: return "<=";
    case Operator::kGreater: return ">";
    case Operator::kGreaterOrEqual: return ">=";
    case Operator::kAdd: return "+";
    case Operator::kSubtract: return "-";
    case Operator::kConcatenate: return "&";
    case Operator::kMultiply: return "*";
    case Operator::kDivide: return "/";
    case Operator::kMod: return "mod";
    case Operator::kRem: return "rem";
    case Operator::kPower: return "**";
    case Operator::kIdentity: return "+";
    case Operator::kNegate: return "-";
    case Operator::kAbs: return "abs";
    case Operator::kNot: return "not";
  }
  internalError({}, "an operator is of no known kind");
}

std::string_view designatorOf(AttributeId id) {
  switch (id) {
    case AttributeId::kAccess: return "Access";
    case AttributeId::kAddress: return "Address";
    case AttributeId::kAlignment: return "Alignment";
    case AttributeId::kCallable: return "Callable";
    case AttributeId::kCaller: return "Caller";
    case AttributeId::kCeiling: return "Ceiling";
    case AttributeId::kComponentSize: return "Component_Size";
    case AttributeId::kConstrained: return "Constrained";
    case AttributeId::kCopySign: return "Copy_Sign";
    case AttributeId::kEnumRep: return "Enum_Rep";
    case AttributeId::kExceptionIdentity: return "Identity";
    case AttributeId::kExponent: return "Exponent";
    case AttributeId::kFirst: return "First";
    case AttributeId::kFloor: return "Floor";
    case AttributeId::kFraction: return "Fraction";
    case AttributeId::kImage: return "Image";
    case AttributeId::kLast: return "Last";
    case AttributeId::kLength: return "Length";
    case AttributeId::kMax: return "Max";
    case AttributeId::kMin: return "Min";
    case AttributeId::kMod: return "Mod";
    case AttributeId::kObjectSize: return "Object_Size";
    case AttributeId::kPred: return "Pred";
    case AttributeId::kRemainder: return "Remainder";
    case AttributeId::kResult: return "Result";
    case AttributeId::kRounding: return "Rounding";
    case AttributeId::kScaling: return "Scaling";
    case AttributeId::kStorageSize: return "Storage_Size";
    case AttributeId::kSucc: return "Succ";
    case AttributeId::kTag: return "Tag";
    case AttributeId::kTaskIdentity: return "Identity";
    case AttributeId::kTerminated: return "Terminated";
    case AttributeId::kTruncation: return "Truncation";
    case AttributeId::kUnbiasedRounding: return "Unbiased_Rounding";
    case AttributeId::kValid: return "Valid";
    case AttributeId::kValue: return "Value";
    case AttributeId::kWidth: return "Width";
  }
  internalError({}, "an attribute is of no known kind");
}

std::string_view keywordOf(Role role) {
  switch (role) {
    case Role::kProcedure: return "procedure";
    case Role::kFunction: return "function";
    case Role::kEntry: return "entry";
    case Role::kLiteral: return "literal";
    case Role::kTaskBody: return "task body";
  }
  internalError({}, "a subprogram has no known role");
}

std::string_view keywordOf(Mode mode) {
  switch (mode) {
    case Mode::kIn: return "in";
    case Mode::kInOut: return "in out";
    case Mode::kOut: return "out";
  }
  internalError({}, "a parameter has no known mode");
}

std::string position(Span span) {
  if (span.file == nullptr) return "";
  return fmt::format("@{}:{}", span.file->lineOf(span.offset), span.file->columnOf(span.offset));
}

// A damaged tree is the one most worth dumping, so nothing here relies on a pointer being set.
std::string denoted(const Entity* entity) {
  return entity != nullptr ? fmt::format("{}{}", entity->name, position(entity->span)) : "?";
}

std::string_view typeName(const Subtype* subtype) {
  return subtype != nullptr && subtype->type != nullptr ? subtype->type->name : "?";
}

std::string_view flag(bool isSet, std::string_view word) { return isSet ? word : ""; }

std::string choicesText(const std::vector<Intervals>& alternatives) {
  std::string text;
  for (const Intervals& choices : alternatives) {
    std::vector<std::string> ranges;
    for (const auto [low, high] : choices)
      ranges.push_back(low == high ? fmt::format("{}", low) : fmt::format("{} .. {}", low, high));
    text += fmt::format(" ({})", fmt::join(ranges, " | "));
  }
  return text;
}

std::string quoted(const StringLiteral& literal) {
  std::string text = "\"";
  for (const std::uint32_t character : literal.positions) {
    if (character >= ' ' && character <= '~') {
      text += static_cast<char>(character);
    } else {
      text += fmt::format("[{:X}]", character);
    }
  }
  return text + '"';
}

// The kind of a node, and what it holds other than children.
struct Heading {
  std::string operator()(const Invalid&) { return "Invalid"; }
  std::string operator()(const Literal& literal) { return "Literal " + literal.value.toString(); }
  std::string operator()(const StringLiteral& literal) { return "StringLiteral " + quoted(literal); }
  std::string operator()(const Null&) { return "Null"; }
  std::string operator()(const ObjectName& name) { return "ObjectName " + denoted(name.object); }
  std::string operator()(const DiscriminantName& name) { return "DiscriminantName " + denoted(name.discriminant); }
  std::string operator()(const CurrentInstance&) { return "CurrentInstance"; }
  std::string operator()(const Selected& name) { return "Selected " + denoted(name.component); }
  std::string operator()(const Indexed&) { return "Indexed"; }
  std::string operator()(const Slice& name) { return fmt::format("Slice by {}", typeName(name.range)); }
  std::string operator()(const Dereference& name) {
    return fmt::format("Dereference{}", flag(name.unheldAccess != nullptr, " held"));
  }
  std::string operator()(const Call& call) {
    return fmt::format("Call {}{}{}", denoted(call.callee.subprogram), flag(call.dispatches, " dispatching"),
                       flag(call.callee.isInternal, " internal"));
  }
  std::string operator()(const Operation& operation) { return fmt::format("Operation {}", symbolOf(operation.op)); }
  std::string operator()(const Conversion&) { return "Conversion"; }
  std::string operator()(const Qualified&) { return "Qualified"; }
  std::string operator()(const Membership& test) {
    std::string text = "Membership";
    for (const Choice& choice : test.choices) {
      if (choice.subtype != nullptr)
        text += fmt::format(" in {}{}", typeName(choice.subtype), position(choice.subtype->span));
    }
    return text;
  }
  std::string operator()(const ArrayAggregate& aggregate) {
    return fmt::format("ArrayAggregate{}", flag(aggregate.hasOthers && aggregate.others == nullptr, " others => <>"));
  }
  std::string operator()(const RecordAggregate& aggregate) {
    std::string text = "RecordAggregate";
    if (aggregate.ancestorSubtype != nullptr) text += fmt::format(" extending {}", typeName(aggregate.ancestorSubtype));
    for (const auto& [component, value] : aggregate.values) {
      if (value == nullptr) text += fmt::format(" {} => <>", denoted(component));
    }
    return text;
  }
  std::string operator()(const Allocator& allocator) {
    return fmt::format("Allocator of {}", typeName(allocator.allocated));
  }
  std::string operator()(const If&) { return "If"; }
  std::string operator()(const Case& choice) { return "Case" + choicesText(choice.choices); }
  std::string operator()(const Quantified& quantified) {
    return quantified.forAll ? "Quantified all" : "Quantified some";
  }
  std::string operator()(const Raise& raise) { return "Raise " + denoted(raise.exception); }
  std::string operator()(const Attribute& attribute) {
    std::string prefix;
    if (attribute.prefixEntity != nullptr) {
      prefix = denoted(attribute.prefixEntity);
    } else if (attribute.prefix == nullptr && attribute.prefixSubtype != nullptr) {
      prefix = typeName(attribute.prefixSubtype);
    }
    std::string text = fmt::format("Attribute {}'{}", prefix, designatorOf(attribute.id));
    if (attribute.dimension != 0) text += fmt::format(" ({})", attribute.dimension + 1);
    return text;
  }
  std::string operator()(const SubprogramAccess& access) {
    return "SubprogramAccess " + denoted(access.callee.subprogram);
  }
  std::string operator()(const EntryCount& count) { return "EntryCount " + denoted(count.entry.subprogram); }

  std::string operator()(const ObjectDeclaration&) { return "ObjectDeclaration"; }
  std::string operator()(const SubtypeDeclaration&) { return "SubtypeDeclaration"; }
  std::string operator()(const TypeDeclaration&) { return "TypeDeclaration"; }
  std::string operator()(const BodyMark& mark) {
    return fmt::format("BodyMark {}{}", denoted(mark.subprogram), flag(mark.isElaborated, " elaborated"));
  }
  std::string operator()(const PackageDeclaration& declaration) {
    return "PackageDeclaration " + denoted(declaration.package);
  }
  std::string operator()(const PackageBody& body) { return "PackageBody " + denoted(body.package); }
  std::string operator()(const Assignment&) { return "Assignment"; }
  std::string operator()(const CallStmt&) { return "CallStmt"; }
  std::string operator()(const IfStmt&) { return "IfStmt"; }
  std::string operator()(const CaseStmt& statement) { return "CaseStmt" + choicesText(statement.choices); }
  std::string operator()(const Loop&) { return "Loop"; }
  std::string operator()(const Block&) { return "Block"; }
  std::string operator()(const Exit& exit) {
    return "Exit from Loop" + (exit.loop != nullptr ? position(exit.loop->span) : "?");
  }
  std::string operator()(const Goto& jump) { return "Goto " + denoted(jump.label); }
  std::string operator()(const LabelStmt& mark) { return "LabelStmt " + denoted(mark.label); }
  std::string operator()(const Return&) { return "Return"; }
  std::string operator()(const ExtendedReturn&) { return "ExtendedReturn"; }
  std::string operator()(const RaiseStmt& raise) {
    return raise.exception != nullptr ? "RaiseStmt " + denoted(raise.exception) : "RaiseStmt again";
  }
  std::string operator()(const Assert&) { return "Assert"; }
  std::string operator()(const SelectiveAccept& select) {
    return fmt::format("SelectiveAccept{}", flag(select.elsePart.has_value(), " with else"));
  }
  std::string operator()(const TimedCall&) { return "TimedCall"; }
  std::string operator()(const AsynchronousSelect&) { return "AsynchronousSelect"; }
  std::string operator()(const Requeue& requeue) {
    return fmt::format("Requeue {}{}", denoted(requeue.entry.subprogram), flag(requeue.withAbort, " with abort"));
  }
  std::string operator()(const Delay& delay) {
    return fmt::format("Delay{}", flag(delay.clock != Clock::kRelative, " until"));
  }
  std::string operator()(const Abort&) { return "Abort"; }

  std::string operator()(const Subtype& subtype) {
    return fmt::format("Subtype of {}{}", typeName(&subtype), flag(subtype.hasNullExclusion, " not null"));
  }
  std::string operator()(const Type& type) {
    std::string text = fmt::format("Type {}{}", type.name, flag(type.isTagged, " tagged"));
    if (type.parentSubtype != nullptr) text += fmt::format(" derived from {}", typeName(type.parentSubtype));
    return text;
  }
  std::string operator()(const Object& object) {
    std::string text = fmt::format("Object {}{}{}{}{}", object.name, flag(object.isAliased, " aliased"),
                                   flag(object.isAtomic, " atomic"), flag(object.isVolatile, " volatile"),
                                   flag(object.isImported, " imported"));
    if (object.isParameter) {
      text += fmt::format(" {}", keywordOf(object.mode));
    } else if (object.isConstant) {
      text += " constant";
    }
    return fmt::format("{} : {}", text, typeName(object.subtype));
  }
  std::string operator()(const Component& component) {
    return fmt::format("Component {} : {}", component.name, typeName(component.subtype));
  }
  std::string operator()(const Subprogram& subprogram) {
    std::string text = fmt::format("Subprogram {} {}{}", keywordOf(subprogram.role), subprogram.name,
                                   flag(subprogram.isAbstract, " abstract"));
    if (subprogram.concurrentType != nullptr) text += fmt::format(" of {}", subprogram.concurrentType->name);
    if (subprogram.enclosing != nullptr) text += " in " + denoted(subprogram.enclosing);
    if (&subprogram.implementation() != &subprogram) text += " is " + denoted(&subprogram.implementation());
    if (subprogram.isImported) text += fmt::format(" imports \"{}\"", subprogram.externalName);
    if (subprogram.result != nullptr) text += fmt::format(" : {}", typeName(subprogram.result));
    return text;
  }
  std::string operator()(const Predicate& predicate) {
    return fmt::format("Predicate{}{}", flag(predicate.isStatic, " static"), flag(!predicate.isChecked, " ignored"));
  }
  std::string operator()(const Iteration& iteration) {
    return fmt::format("Iteration{}{}", flag(iteration.reverse, " reverse"),
                       flag(iteration.hold != nullptr, " holding"));
  }
  std::string operator()(const Handler& handler) {
    std::string text = handler.exceptions.empty() ? "Handler others" : "Handler";
    for (const Exception* exception : handler.exceptions) text += " " + denoted(exception);
    return text;
  }
  std::string operator()(const Body&) { return "Body"; }
  std::string operator()(const SelectiveAccept::Alternative& alternative) {
    if (alternative.accept) return "Alternative accept " + denoted(alternative.accept->entry.subprogram);
    return alternative.delay != nullptr ? "Alternative delay" : "Alternative terminate";
  }
};

Span placeOf(AnyNode node) {
  const auto* predicate = nodeAs<Predicate>(node);
  return predicate != nullptr && predicate->condition != nullptr ? predicate->condition->span : spanOf(node);
}

std::string lineFor(const Visit& visit) {
  std::string line(std::size_t{2} * std::min(visit.depth, kDeepestIndent), ' ');
  if (visit.depth > kDeepestIndent) line += fmt::format("[{}] ", visit.depth);
  if (!visit.role.empty()) line += fmt::format("{}: ", visit.role);
  line += tree::visit(visit.node, Heading());
  const auto* call = nodeAs<Call>(visit.node);
  const bool isOfProcedure =
      call != nullptr && call->callee.subprogram != nullptr && call->callee.subprogram->result == nullptr;
  if (const auto* expr = nodeAs<Expr>(visit.node); expr != nullptr && !isOfProcedure)
    line += fmt::format(" : {}", typeName(expr->subtype));
  if (const Span span = placeOf(visit.node); span.file != nullptr) {
    line += " " + position(span);
    if (visit.depth == 0) line += " of " + llvm::sys::path::filename(span.file->path()).str();
  }
  if (visit.isRepeat) line += " (shared)";
  return line + '\n';
}

}  // namespace

std::string dump(const Program& program, llvm::function_ref<bool(const SourceFile&)> isLeftOut) {
  std::string text;
  std::optional<unsigned> leftOutAt;  // The depth of the node whose descendants are being passed over.
  const auto show = [&](const Visit& visit) {
    if (leftOutAt && visit.depth > *leftOutAt) return;
    leftOutAt.reset();
    const SourceFile* file = placeOf(visit.node).file;
    const bool standsAlone = visit.depth == 0 || nodeAs<Stmt>(visit.node) != nullptr;
    if (isLeftOut && standsAlone && (file != nullptr ? isLeftOut(*file) : visit.depth == 0)) {
      leftOutAt = visit.depth;
    } else {
      text += lineFor(visit);
    }
  };
  walk(program, show, [&](const SourceFile& file) { return !isLeftOut || !isLeftOut(file); });
  return text;
}

}  // namespace pada::tree
