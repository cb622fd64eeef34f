//   Eating (Me) := True;        pada.statement (7, start)
//                               pada.access (3, me)           name 3 is "Eating (%)"
//                               store 1, address
//                               pada.statement (6, resumed)
#include "codegen/lowering/reports/annotator.h"

#include "codegen/lowering/emitter/emitter.h"
#include "codegen/lowering/emitter/frames.h"
#include "codegen/lowering/expressions/names.h"
#include "codegen/lowering/reports/sites.h"
#include "support/check.h"

namespace pada::lowering {
namespace {

using codegen::Annotations;
using tree::ExprKind;
using tree::TypeClass;

template <typename Row>
std::uint32_t append(std::vector<Row>& table, Row row) {
  table.push_back(std::move(row));
  return static_cast<std::uint32_t>(table.size() - 1);
}

Annotations::Format::Kind kindOf(const tree::Shape& shape) {
  using enum Annotations::Format::Kind;
  switch (shape.typeClass) {
    case TypeClass::kEnumeration: return shape.literals.empty() ? kCharacter : kUnsigned;
    case TypeClass::kSigned: return kSigned;
    case TypeClass::kModular: return kUnsigned;
    case TypeClass::kFloat: return kFloat;
    case TypeClass::kFixed: return kFixed;
    case TypeClass::kAccess: return kAccess;
    default: return kComposite;
  }
}

}  // namespace

Annotations::Position Annotator::positionOf(Span span) {
  if (span.file == nullptr) return {};
  std::uint32_t& file = files_[span.file];
  if (file == 0)
    file = append(tables_.files, {.path = span.file->path(),
                                  .text = std::string(span.file->text()),
                                  .isStandard = e_.options.library->isStandard(*span.file)});
  return {.file = file, .line = span.file->lineOf(span.offset), .offset = span.offset};
}

std::uint32_t Annotator::formatOf(const tree::Shape& shape) {
  std::uint32_t& known = formats_[&shape];
  if (known == 0) {
    Annotations::Format format{.kind = kindOf(shape), .small = shape.small.toDouble()};
    for (const tree::Subprogram* literal : shape.literals) format.literals.emplace_back(literal->name);
    known = append(tables_.formats, std::move(format));
  }
  return known;
}

// The indexes of a name that is dereferenced are left as they are written: their values may not reach this far.
void Annotator::spell(const tree::Expr& expr, Annotations::Name& name, Values& indexes) {
  switch (expr.kind) {
    case ExprKind::kObjectName: name.pattern = cast<tree::ObjectName>(expr).object->name; break;
    case ExprKind::kCurrentInstance: name.pattern = expr.type().name; break;
    case ExprKind::kSelected: {
      const auto& selected = cast<tree::Selected>(expr);
      spell(*selected.prefix, name, indexes);
      if (name.pattern.ends_with(".all")) name.pattern.resize(name.pattern.size() - std::string_view(".all").size());
      name.pattern += fmt::format(".{}", selected.component->name);
      break;
    }
    case ExprKind::kIndexed: {
      const auto& indexed = cast<tree::Indexed>(expr);
      spell(*indexed.prefix, name, indexes);
      for (const tree::Expr* index : indexed.indexes) {
        name.pattern += index == indexed.indexes.front() ? " (" : ", ";
        name.pattern += codegen::kIndexPlaceholder;
        name.indexFormats.push_back(formatOf(index->shape()));
        indexes.push_back(indexValues_.lookup(index));
      }
      name.pattern += ')';
      break;
    }
    case ExprKind::kSlice:
      spell(*cast<tree::Slice>(expr).prefix, name, indexes);
      name.pattern += " (..)";
      break;
    case ExprKind::kDereference: {
      const std::string_view written = accessValueOf(e_, cast<tree::Dereference>(expr)).span.text();
      name.pattern = fmt::format("{}.all", written.substr(0, written.find_first_of("\r\n%")));
      break;
    }
    case ExprKind::kConversion: spell(*cast<tree::Conversion>(expr).operand, name, indexes); break;
    case ExprKind::kQualified: spell(*cast<tree::Qualified>(expr).operand, name, indexes); break;
    case ExprKind::kInvalid:
    case ExprKind::kLiteral:
    case ExprKind::kStringLiteral:
    case ExprKind::kNull:
    case ExprKind::kDiscriminantName:
    case ExprKind::kCall:
    case ExprKind::kOperation:
    case ExprKind::kMembership:
    case ExprKind::kArrayAggregate:
    case ExprKind::kRecordAggregate:
    case ExprKind::kAllocator:
    case ExprKind::kIf:
    case ExprKind::kCase:
    case ExprKind::kQuantified:
    case ExprKind::kRaise:
    case ExprKind::kAttribute:
    case ExprKind::kSubprogramAccess:
    case ExprKind::kEntryCount: name.pattern = "a temporary"; break;
  }
}

const PlaceName* Annotator::nameOf(const tree::Expr& expr) {
  if (!denotesObject(expr)) return nullptr;
  Annotations::Name name{.format = formatOf(expr.shape()), .position = positionOf(expr.span)};
  PlaceName& place = names_.emplace_back();
  spell(expr, name, place.indexes);
  place.number = append(tables_.names, std::move(name));
  return &place;
}

void Annotator::mark(const char* which, const PlaceName* name) {
  auto& b = e_.builder;
  Values arguments{b.getInt32(name != nullptr ? name->number : 0)};
  if (name != nullptr) arguments.append(name->indexes);
  e_.callExternal(which, llvm::FunctionType::get(b.getVoidTy(), {b.getInt32Ty()}, true), arguments);
}

Value* Annotator::markProtectedComponent(const tree::Component& component, Value* address) {
  auto& b = e_.builder;
  const std::uint32_t number = components_.try_emplace(&component, components_.size()).first->second;
  return e_.callExternal(codegen::kProtectedComponentMark,
                         llvm::FunctionType::get(e_.pointerType, {b.getInt32Ty(), e_.pointerType}, false),
                         {b.getInt32(number), address});
}

void Annotator::markOperation(const tree::Subprogram& operation) {
  std::string name(operation.name);
  if (operation.concurrentType != nullptr) name = fmt::format("{}.{}", operation.concurrentType->name, name);
  const PlaceName place{.number = append(tables_.names, {.pattern = std::move(name)})};
  mark(codegen::kOperationMark, &place);
}

void Annotator::markBody(const tree::Subprogram& body) {
  for (const tree::Subprogram* outer = body.enclosing; outer != nullptr; outer = outer->enclosing) {
    if (outer->concurrentType != nullptr && outer->concurrentType->shape().is(tree::TypeClass::kProtected)) {
      e_.function()->addFnAttr(codegen::kInProtectedOperationAttribute);
    }
  }
}

void Annotator::markStatement(bool isStart) {
  auto& b = e_.builder;
  e_.callExternal(codegen::kStatementMark,
                  llvm::FunctionType::get(b.getVoidTy(), {b.getInt32Ty(), b.getInt1Ty()}, false),
                  {b.getInt32(statement_), b.getInt1(isStart)});
}

std::uint32_t Annotator::enterStatement(Span span) {
  statement_ = append(tables_.statements, {.position = positionOf(span), .parent = statement_});
  markStatement(true);
  return statement_;
}

void Annotator::claimSlots(std::uint32_t statement, const llvm::Instruction* lastEarlierSlot) {
  llvm::MDNode* owner =
      llvm::MDNode::get(e_.module.getContext(), llvm::ConstantAsMetadata::get(e_.builder.getInt32(statement)));
  for (llvm::Instruction& slot : llvm::reverse(e_.function()->getEntryBlock())) {
    if (&slot == lastEarlierSlot) break;
    if (llvm::isa<llvm::AllocaInst>(slot) && &slot != e_.frame->record &&
        !slot.hasMetadata(codegen::kOwningStatement)) {
      slot.setMetadata(codegen::kOwningStatement, owner);
    }
  }
}

void Annotator::leaveStatement(std::uint32_t statement) {
  PADA_CHECK(statement == statement_, "the innermost statement is the first to end");
  statement_ = tables_.statements[statement].parent;
  if (statement_ != 0) markStatement(false);
}

StatementMark::StatementMark(Emitter& e, const tree::Stmt& statement, Slots slots) : e_(e), slots_(slots) {
  if (e.annotator == nullptr) return;
  lastEarlierSlot_ = e.function()->getEntryBlock().getTerminator()->getPrevNode();
  number_ = e.annotator->enterStatement(statement.span);
}

StatementMark::~StatementMark() {
  if (e_.annotator == nullptr) return;
  if (slots_ == kOwnsSlots) e_.annotator->claimSlots(number_, lastEarlierSlot_);
  e_.annotator->leaveStatement(number_);
}

}  // namespace pada::lowering
