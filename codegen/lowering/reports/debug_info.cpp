#include "codegen/lowering/reports/debug_info.h"

#include <llvm/ADT/StringExtras.h>
#include <llvm/IR/InstIterator.h>

#include <filesystem>

#include "codegen/lowering/emitter/emitter.h"
#include "codegen/lowering/emitter/frames.h"
#include "codegen/lowering/objects/places.h"
#include "codegen/lowering/types/discriminants.h"
#include "codegen/lowering/types/layout.h"
#include "frontend/diagnostics/internal_error.h"

namespace pada::lowering {
namespace {

namespace dwarf = llvm::dwarf;
constexpr unsigned kPointerBits = 64;

unsigned lineNumber(Span span) { return span.file != nullptr ? span.file->lineOf(span.offset) : 0; }

// "ada.Main.Inner" becomes "main__inner", which gdb shows as "main.inner".
std::string encodedName(llvm::StringRef symbol) {
  symbol.consume_front("ada.");
  llvm::SmallVector<llvm::StringRef> parts;
  symbol.split(parts, '.');
  return llvm::StringRef(llvm::join(parts, "__")).lower();
}

unsigned encodingOf(const tree::Shape& scalar) {
  if (scalar.is(tree::TypeClass::kFloat)) return dwarf::DW_ATE_float;
  if (scalar.isBoolean) return dwarf::DW_ATE_boolean;
  if (scalar.isCharacter && scalar.literals.empty()) return dwarf::DW_ATE_unsigned_char;
  return scalar.isSigned() ? dwarf::DW_ATE_signed : dwarf::DW_ATE_unsigned;
}

// The first instruction of the function before which the value exists.
llvm::Instruction* firstUseOf(Value* value, llvm::Function& function) {
  auto* instruction = llvm::dyn_cast<llvm::Instruction>(value);
  if (instruction == nullptr || instruction->getParent()->isEntryBlock())
    return function.getEntryBlock().getTerminator();
  return &**instruction->getInsertionPointAfterDef();
}

}  // namespace

DebugInfo::DebugInfo(Emitter& e)
    : e_(e),
      builder_(e.module),
      unit_(builder_.createCompileUnit(dwarf::DW_LANG_Ada95, fileOf(e.program.main->span), "pada", true, "", 0)) {
  e.module.addModuleFlag(llvm::Module::Warning, "Debug Info Version", llvm::DEBUG_METADATA_VERSION);
}

llvm::DIFile* DebugInfo::fileOf(Span span) {
  if (span.file == nullptr) span = e_.program.main->span;
  llvm::DIFile*& file = files_[span.file];
  std::error_code ignored;
  if (file == nullptr) file = builder_.createFile(span.file->path(), std::filesystem::current_path(ignored).native());
  return file;
}

void DebugInfo::beginFunction(Span span) {
  llvm::Function& function = *e_.function();
  llvm::DISubprogram* subprogram = builder_.createFunction(
      unit_, encodedName(function.getName()), "", fileOf(span), lineNumber(span),
      builder_.createSubroutineType(builder_.getOrCreateTypeArray({nullptr})), lineNumber(span), llvm::DINode::FlagZero,
      llvm::DISubprogram::SPFlagDefinition | llvm::DISubprogram::SPFlagOptimized);
  function.setSubprogram(subprogram);
  function.setUWTableKind(llvm::UWTableKind::Async);
  e_.builder.SetCurrentDebugLocation(llvm::DILocation::get(function.getContext(), lineNumber(span), 0, subprogram));
}

void DebugInfo::moveTo(Span span, bool opensBlock) {
  const llvm::DebugLoc here = e_.builder.getCurrentDebugLocation();
  if (!here || span.file == nullptr) return;
  llvm::DILocalScope* scope = here->getScope();
  if (opensBlock) scope = builder_.createLexicalBlock(scope, fileOf(span), lineNumber(span), 0);
  if (scope->getFile() != fileOf(span))
    scope = builder_.createLexicalBlockFile(scope->getNonLexicalBlockFileScope(), fileOf(span));
  e_.builder.SetCurrentDebugLocation(llvm::DILocation::get(scope->getContext(), lineNumber(span), 0, scope));
}

void DebugInfo::noteObject(const tree::Object& object) {
  const llvm::DebugLoc here = e_.builder.getCurrentDebugLocation();
  for (const Facet facet : {Facet::kValue, Facet::kPlace}) {
    const auto found = e_.frame->remembered.find({&object, facet});
    if (!here || found == e_.frame->remembered.end()) continue;
    variables_.push_back({.object = &object,
                          .location = here.get(),
                          .function = e_.function(),
                          .isValue = facet == Facet::kValue,
                          .values = found->second});
  }
}

llvm::DIType* DebugInfo::scalarType(const tree::Type& type) {
  const tree::Shape& shape = type.shape();
  const std::string name = llvm::StringRef(type.name).lower();
  llvm::DIType* basic = builder_.createBasicType(name, shape.bits, encodingOf(shape));
  if (shape.literals.empty() || shape.isBoolean) return basic;
  std::vector<llvm::Metadata*> literals;
  literals.reserve(shape.literals.size());
  for (const tree::Subprogram* literal : shape.literals)
    literals.push_back(builder_.createEnumerator(literal->key, literals.size(), true));
  return builder_.createEnumerationType(unit_, name, fileOf(type.span), lineNumber(type.span), shape.bits, 0,
                                        builder_.getOrCreateArray(literals), nullptr);
}

llvm::DIType* DebugInfo::arrayType(const tree::Shape& shape, llvm::ArrayRef<llvm::Metadata*> bounds,
                                   std::uint64_t count) {
  llvm::DIType* component = typeOf(*shape.component);
  if (component == nullptr) return nullptr;
  std::vector<llvm::Metadata*> ranges;
  for (std::size_t i = 0; i + 1 < bounds.size(); i += 2)
    ranges.push_back(builder_.getOrCreateSubrange(nullptr, bounds[i], bounds[i + 1], nullptr));
  return builder_.createArrayType(count * component->getSizeInBits(), 0, component, builder_.getOrCreateArray(ranges));
}

// It leaves out the components whose place or size depends on a discriminant.
llvm::DIType* DebugInfo::recordType(const tree::Type& type) {
  const llvm::ConstantInt* size = knownSizeOf(e_, type.shape());
  llvm::DICompositeType* record =
      builder_.createStructType(unit_, llvm::StringRef(type.name).lower(), fileOf(type.span), lineNumber(type.span),
                                size != nullptr ? size->getZExtValue() * 8 : 0, 0, llvm::DINode::FlagZero, nullptr, {});
  record = llvm::MDNode::replaceWithDistinct(record->clone());
  types_[&type] = record;  // A component may designate it.
  std::vector<const tree::Component*> components = storedDiscriminants(type);
  llvm::append_range(components, componentsInOrder(type));
  std::vector<llvm::Metadata*> members;
  for (const tree::Component* component : components) {
    const llvm::ConstantInt* offset = knownOffsetOf(e_, *component);
    llvm::DIType* member = offset != nullptr ? typeOf(*component->subtype) : nullptr;
    if (member == nullptr) continue;
    members.push_back(builder_.createMemberType(record, component->key, fileOf(component->span),
                                                lineNumber(component->span), member->getSizeInBits(), 0,
                                                offset->getZExtValue() * 8, llvm::DINode::FlagZero, member));
  }
  builder_.replaceArrays(record, builder_.getOrCreateArray(members));
  return record;
}

llvm::DIType* DebugInfo::typeOf(const tree::Subtype& subtype) {
  const tree::Type& type = subtype.type->specificType();
  const tree::Shape& shape = type.shape();
  if (shape.is(tree::TypeClass::kArray)) {
    if (subtype.constraint() == nullptr) return nullptr;
    std::vector<llvm::Metadata*> bounds;
    std::uint64_t count = 1;
    for (const tree::Subtype* range : subtype.constraint()->indexRanges) {
      const std::optional<tree::Interval> known = range->knownInterval();
      if (!known) return nullptr;
      for (const tree::Discrete bound : {known->low, known->high})
        bounds.push_back(llvm::ConstantAsMetadata::get(e_.wide(static_cast<std::int64_t>(bound))));
      count *= static_cast<std::uint64_t>(std::max<tree::Discrete>(known->high - known->low + 1, 0));
    }
    return arrayType(shape, bounds, count);
  }
  if (const auto known = types_.find(&type); known != types_.end()) return known->second;
  types_[&type] = nullptr;  // Access types may designate each other.
  llvm::DIType* made = nullptr;
  if (shape.isScalar()) {
    made = scalarType(type);
  } else if (shape.is(tree::TypeClass::kAccess)) {
    types_[&type] = builder_.createPointerType(nullptr, kPointerBits);
    made = builder_.createPointerType(typeOf(*shape.designated), kPointerBits);
  } else if (shape.is(tree::TypeClass::kRecord) || shape.isConcurrent()) {
    made = recordType(type);
  }
  return types_[&type] = made;
}

llvm::Metadata* DebugInfo::describeBound(const Variable& variable, std::size_t position) {
  Value* bound = variable.values[1 + position];
  const std::string name = fmt::format("{}_bound_{}", variable.object->key, position);
  if (auto* constant = llvm::dyn_cast<llvm::ConstantInt>(bound)) return llvm::ConstantAsMetadata::get(constant);
  llvm::DILocalVariable* holder = builder_.createAutoVariable(
      variable.location->getScope(), name, nullptr, 0, builder_.createBasicType("bound", 64, dwarf::DW_ATE_signed),
      true, llvm::DINode::FlagArtificial);
  // In memory it stays known for as long as the array does.
  llvm::IRBuilder<> entry(variable.function->getEntryBlock().getTerminator());
  Value* slot = entry.CreateAlloca(e_.wideType);
  builder_.insertDeclare(slot, holder, builder_.createExpression(), variable.location,
                         variable.function->getEntryBlock().getTerminator());
  llvm::IRBuilder<>(firstUseOf(bound, *variable.function)).CreateStore(bound, slot);
  return holder;
}

void DebugInfo::describe(const Variable& variable) {
  const tree::Object& object = *variable.object;
  const Compiling compiling(object.span);
  Value* held = variable.values.front();
  llvm::DIType* type = typeOf(*object.subtype);
  const auto bounds = llvm::ArrayRef(variable.values).drop_front();
  auto* global = variable.isValue ? nullptr : llvm::dyn_cast<llvm::GlobalVariable>(held);
  if (global != nullptr && !llvm::all_of(bounds, [](const Value* bound) { return llvm::isa<llvm::Constant>(bound); }))
    return;
  if (type == nullptr && object.subtype->shape().is(tree::TypeClass::kArray)) {
    std::vector<llvm::Metadata*> described;
    for (std::size_t i = 0; i < bounds.size(); ++i) described.push_back(describeBound(variable, i));
    type = arrayType(object.subtype->shape(), described, 0);
  }
  if (type == nullptr) return;
  llvm::DIFile* file = fileOf(object.span);
  if (global != nullptr) {
    global->addDebugInfo(
        builder_.createGlobalVariableExpression(unit_, object.key, "", file, lineNumber(object.span), type, true));
    return;
  }
  llvm::DILocalVariable* local =
      builder_.createAutoVariable(variable.location->getScope(), object.key, file, lineNumber(object.span), type, true);
  // An address that is not a slot's is kept in one, since a register would soon be reused.
  llvm::Instruction* position = firstUseOf(held, *variable.function);
  const bool isSlot = !variable.isValue && llvm::isa<llvm::AllocaInst>(held->stripInBoundsConstantOffsets());
  Value* slot = held;
  if (!isSlot) {
    slot = llvm::IRBuilder<>(&variable.function->getEntryBlock().front()).CreateAlloca(held->getType());
    llvm::IRBuilder<>(position).CreateStore(held, slot);
  }
  const std::uint64_t dereference = dwarf::DW_OP_deref;
  builder_.insertDeclare(
      slot, local, isSlot || variable.isValue ? builder_.createExpression() : builder_.createExpression(dereference),
      variable.location, position);
}

void DebugInfo::finish() {
  for (const Variable& variable : variables_) describe(variable);
  builder_.finalize();
  // A call that may be inlined must have a position.
  for (llvm::Function& function : e_.module) {
    llvm::DISubprogram* subprogram = function.getSubprogram();
    for (llvm::Instruction& instruction : llvm::instructions(function)) {
      if (subprogram == nullptr || instruction.getDebugLoc() || !llvm::isa<llvm::CallInst>(instruction)) continue;
      instruction.setDebugLoc(llvm::DILocation::get(function.getContext(), 0, 0, subprogram));
    }
  }
}

}  // namespace pada::lowering
