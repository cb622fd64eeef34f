#include "codegen/lowering/types/dispatching.h"

#include <llvm/ADT/MapVector.h>

#include "codegen/lowering/emitter/emitter.h"
#include "codegen/lowering/emitter/frames.h"
#include "codegen/lowering/emitter/scopes.h"
#include "codegen/lowering/expressions/equality.h"
#include "codegen/lowering/objects/finalization.h"
#include "codegen/lowering/subprograms/bodies.h"
#include "codegen/lowering/subprograms/convention.h"
#include "codegen/lowering/tasking/entry_targets.h"
#include "codegen/lowering/types/layout.h"
#include "frontend/diagnostics/internal_error.h"
#include "support/check.h"

namespace pada::lowering {
namespace {

struct DispatchColumn {
  Key key;
  const tree::Type* root;
};

struct DispatchTable {
  llvm::GlobalVariable* placeholder = nullptr;
  std::vector<llvm::Constant*> cells;
};

struct DispatchTables {
  std::vector<DispatchColumn> columns;
  llvm::MapVector<const tree::Type*, DispatchTable> byType;
};

struct TagContext {
  Value* object = nullptr;
};

bool answersFor(const tree::Subprogram& primitive, const tree::Subprogram& operation) {
  return &primitive == &operation || llvm::any_of(primitive.ancestors, [&](const tree::Subprogram* ancestor) {
    return answersFor(*ancestor, operation);
  });
}

const tree::Subprogram& primitiveIn(const tree::Type& type, const tree::Subprogram& operation) {
  for (const tree::Subprogram* primitive : type.primitives) {
    if (answersFor(*primitive, operation)) return *primitive;
  }
  internalError(operation.span, "a type lacks an operation of its ancestor");
}

llvm::Constant* tableOf(Emitter& e, const tree::Type& type) {
  DispatchTable& table = e.programState<DispatchTables>().byType[&type];
  if (table.placeholder == nullptr) table.placeholder = llvm::cast<llvm::GlobalVariable>(e.constantData(e.null()));
  return table.placeholder;
}

// An operation inherited from a type declared further out needs that type's frame, not this one's.
llvm::Constant* operationCell(Emitter& e, const tree::Type& type, const tree::Subprogram& operation) {
  const tree::Subprogram& primitive = primitiveIn(type, operation);
  const tree::Subprogram& implementation = primitive.implementation();
  if (implementation.isAbstract) return e.null();
  llvm::Function* code = functionFor(e, implementation);
  if (isSingleton(e, implementation.enclosing) || implementation.enclosing == type.enclosing) return code;
  return defineFunction(e, {&primitive, Facet::kDescriptor}, code->getFunctionType(), code->getName() + ".inherited",
                        type.enclosing, [&e, &implementation, code] {
                          Values arguments(llvm::make_pointer_range(e.function()->args()));
                          arguments[1] = linkTo(e, implementation.enclosing);
                          e.builder.CreateRet(e.builder.CreateCall(code, arguments));
                        });
}

// It has a status for the sake of a guard, which a type with thousands of components may need.
llvm::FunctionType* sizeFunctionType(Emitter& e) {
  return e.helperType(llvm::StructType::get(e.wideType, e.statusType), 3);
}

llvm::Constant* sizeCell(Emitter& e, const tree::Type& type) {
  return defineFunction(e, {&type, Facet::kSize}, sizeFunctionType(e), llvm::Twine(type.name) + ".size", type.enclosing,
                        [&e, &type] {
                          const Compiling compiling(type.span);
                          Value* size = sizeOf(e, Place{e.argument(2), type.base});
                          llvm::Constant* succeeded = llvm::Constant::getNullValue(e.function()->getReturnType());
                          e.builder.CreateRet(e.builder.CreateInsertValue(succeeded, size, 0));
                        });
}

llvm::Constant* equalityCell(Emitter& e, const tree::Type& type) {
  return defineFunction(
      e, {&type, Facet::kEquality}, e.helperType(llvm::StructType::get(e.statusType, e.statusType), 4),
      llvm::Twine(type.name) + ".equal", type.enclosing, [&e, &type] {
        writeFunction(e, type.span, [&] {
          return e.builder.CreateZExt(areEqual(e, Place{e.argument(2), type.base}, Place{e.argument(3), type.base}),
                                      e.statusType);
        });
      });
}

llvm::Constant* cellFor(Emitter& e, const tree::Type& type, const DispatchColumn& column) {
  if (!type.descendsFrom(*column.root)) return e.null();
  const auto [node, facet] = column.key;
  switch (facet) {
    case Facet::kMembership: return tableOf(e, type);
    case Facet::kSize: return sizeCell(e, type);
    case Facet::kEquality: return equalityCell(e, type);
    case Facet::kFinalize:
    case Facet::kAdjust: return lifecycleFunction(e, type, facet);
    case Facet::kEntryTarget: {
      const tree::Subprogram& wrapper = implementationIn(type, *static_cast<const tree::Subprogram*>(node));
      return wrapper.forwardsTo != nullptr ? entryTargetFunction(e, wrapper) : e.null();
    }
    case Facet::kCode: return operationCell(e, type, *static_cast<const tree::Subprogram*>(node));
    default: internalError(type.span, "nothing dispatches on this facet");
  }
}

}  // namespace

const tree::Subprogram& implementationIn(const tree::Type& type, const tree::Subprogram& operation) {
  return primitiveIn(type, operation).implementation();
}

void elaborateTag(Emitter& e, const tree::Type& type) {
  if (isSingleton(e, type.enclosing)) return;
  Value* tag = e.slot(2 * sizeof(void*));
  e.storeAt(tag, 0, tableOf(e, type));
  e.storeAt(tag, sizeof(void*), linkTo(e, type.enclosing));
  remember(e, {&type, Facet::kTag}, tag);
}

Value* tagOf(Emitter& e, const tree::Type& type) {
  const tree::Type& definer = *type.shape().definer;
  if (!isSingleton(e, definer.enclosing)) return recallKnown(e, {&definer, Facet::kTag});
  return e.constantFor({&definer, Facet::kTag}, [&] { return e.constantRecord({tableOf(e, definer), e.null()}); });
}

Closure dispatch(Emitter& e, Value* object, Key key, const tree::Type& root) {
  PADA_CHECK(object != nullptr, "a dispatching call has a controlling operand");
  std::vector<DispatchColumn>& columns = e.programState<DispatchTables>().columns;
  const auto column = static_cast<std::size_t>(std::ranges::find(columns, key, &DispatchColumn::key) - columns.begin());
  if (column == columns.size()) columns.push_back({key, &root});
  Value* tag = e.loadPointer(object);
  return {e.loadPointer(e.loadPointer(tag), (column + 1) * sizeof(void*)), e.loadPointer(tag, sizeof(void*))};
}

Value* isInClass(Emitter& e, Value* object, const tree::Type& root) {
  return e.builder.CreateIsNotNull(dispatch(e, object, {&root, Facet::kMembership}, root).code);
}

Value* classWideSize(Emitter& e, const Place& place) {
  const tree::Type& root = *place.type().specific;
  const Closure size = dispatch(e, place.address, {&root, Facet::kSize}, root);
  Value* returned = e.builder.CreateCall(sizeFunctionType(e), size.code, {e.self(), size.link, place.address});
  propagateFailure(e, statusOf(e, returned));
  return e.builder.CreateExtractValue(returned, 0);
}

void fillDispatchTables(Emitter& e) {
  DispatchTables& tables = e.programState<DispatchTables>();
  for (auto& [type, table] : tables.byType) {
    const Compiling compiling(type->span);
    while (table.cells.size() < tables.columns.size()) {
      table.cells.push_back(cellFor(e, *type, tables.columns[table.cells.size()]));
    }
  }
}

void finishDispatchTables(Emitter& e) {
  std::vector<std::pair<llvm::GlobalVariable*, llvm::Constant*>> finished;
  DispatchTables& tables = e.programState<DispatchTables>();
  for (auto& [type, table] : tables.byType) {
    PADA_CHECK(table.cells.size() == tables.columns.size(), "every dispatch table has every column");
    table.cells.insert(table.cells.begin(), e.text(type->expandedName));
    finished.emplace_back(table.placeholder, e.constantRecord(table.cells));
  }
  for (const auto& [placeholder, table] : finished) {
    placeholder->replaceAllUsesWith(table);
    placeholder->eraseFromParent();
  }
}

Value*& tagContext(Emitter& e) { return e.functionState<TagContext>().object; }

}  // namespace pada::lowering
