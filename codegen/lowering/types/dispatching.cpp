// Tags and dispatching (RM 3.9).
//
//   object -> tag: {table, link} -> table: {name, column 0, column 1, ...}
//
// The whole program is known, so every dispatching operation, class test and helper that it uses gets one column,
// the same in all tables. Interfaces then need no second tag, and an operation that nobody dispatches on is never
// lowered. The link is the frame in which the type is declared.
#include "codegen/lowering/lowering.h"

namespace pada::lowering {
namespace {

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
  DispatchTable& table = e.tables[&type];
  if (table.placeholder == nullptr) table.placeholder = llvm::cast<llvm::GlobalVariable>(e.constantData(e.null()));
  return table.placeholder;
}

// An operation inherited from a type declared further out needs that type's frame, not this one's.
llvm::Constant* operationCell(Emitter& e, const tree::Type& type, const tree::Subprogram& operation) {
  const tree::Subprogram& primitive = primitiveIn(type, operation);
  const tree::Subprogram& implementation = primitive.implementation();
  if (implementation.isAbstract) return e.null();
  llvm::Function* code = functionFor(e, implementation);
  if (e.isSingleton(implementation.enclosing) || implementation.enclosing == type.enclosing) return code;
  return e.function({&primitive, Facet::kDescriptor}, code->getFunctionType(), code->getName() + ".inherited",
                    type.enclosing, [&e, &implementation, code] {
                      Values arguments(llvm::make_pointer_range(e.frame->function->args()));
                      arguments[1] = e.linkTo(implementation.enclosing);
                      e.builder.CreateRet(e.builder.CreateCall(code, arguments));
                    });
}

// It has a status for the sake of a guard, which a type with thousands of components may need.
llvm::FunctionType* sizeFunctionType(Emitter& e) {
  return e.helperType(llvm::StructType::get(e.wideType, e.statusType), 3);
}

llvm::Constant* sizeCell(Emitter& e, const tree::Type& type) {
  return e.function({&type, Facet::kSize}, sizeFunctionType(e), llvm::Twine(type.name) + ".size", type.enclosing,
                    [&e, &type] {
                      Value* size = sizeOf(e, Place{e.argument(2), type.base});
                      llvm::Constant* succeeded = llvm::Constant::getNullValue(e.frame->function->getReturnType());
                      e.builder.CreateRet(e.builder.CreateInsertValue(succeeded, size, 0));
                    });
}

llvm::Constant* equalityCell(Emitter& e, const tree::Type& type) {
  return e.function({&type, Facet::kEquality}, e.helperType(llvm::StructType::get(e.statusType, e.statusType), 4),
                    llvm::Twine(type.name) + ".equal", type.enclosing, [&e, &type] {
                      writeFunction(e, type.span, [&] {
                        return e.builder.CreateZExt(
                            areEqual(e, Place{e.argument(2), type.base}, Place{e.argument(3), type.base}),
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
    default: return operationCell(e, type, *static_cast<const tree::Subprogram*>(node));
  }
}

}  // namespace

const tree::Subprogram& implementationIn(const tree::Type& type, const tree::Subprogram& operation) {
  return primitiveIn(type, operation).implementation();
}

void elaborateTag(Emitter& e, const tree::Type& type) {
  if (e.isSingleton(type.enclosing)) return;
  Value* tag = e.slot(2 * sizeof(void*));
  e.storeAt(tag, 0, tableOf(e, type));
  e.storeAt(tag, sizeof(void*), e.linkTo(type.enclosing));
  e.remember({&type, Facet::kTag}, tag);
}

Value* tagOf(Emitter& e, const tree::Type& type) {
  const tree::Type& definer = *type.shape().definer;
  if (!e.isSingleton(definer.enclosing)) return e.recall({&definer, Facet::kTag});
  llvm::Constant*& tag = e.constants[{&definer, Facet::kTag}];
  if (tag == nullptr) tag = e.constantRecord({tableOf(e, definer), e.null()});
  return tag;
}

Closure dispatch(Emitter& e, Value* object, Key key, const tree::Type& root) {
  const auto column =
      static_cast<std::size_t>(std::ranges::find(e.columns, key, &DispatchColumn::key) - e.columns.begin());
  if (column == e.columns.size()) e.columns.push_back({key, &root});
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
  for (auto& [type, table] : e.tables) {
    while (table.cells.size() < e.columns.size()) {
      table.cells.push_back(cellFor(e, *type, e.columns[table.cells.size()]));
    }
  }
}

void finishDispatchTables(Emitter& e) {
  std::vector<std::pair<llvm::GlobalVariable*, llvm::Constant*>> finished;
  for (auto& [type, table] : e.tables) {
    table.cells.insert(table.cells.begin(), e.text(type->expandedName));
    finished.emplace_back(table.placeholder, e.constantRecord(table.cells));
  }
  for (const auto& [placeholder, table] : finished) {
    placeholder->replaceAllUsesWith(table);
    placeholder->eraseFromParent();
  }
}

}  // namespace pada::lowering
