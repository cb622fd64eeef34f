#include "codegen/lowering/reports/sites.h"

#include <llvm/ADT/DenseSet.h>
#include <llvm/IR/MDBuilder.h>
#include <llvm/Support/Path.h>

#include "codegen/lowering/emitter/emitter.h"

namespace pada::lowering {
namespace {

using tree::Intrinsic;

struct Sites {
  llvm::DenseMap<std::pair<const SourceFile*, std::uint32_t>, llvm::Constant*> byLine;
  llvm::DenseSet<const Value*> inLibrary;
};

struct CallersSite {
  Value* parameter = nullptr;
};

llvm::StringRef fileNameOf(Span span) {
  return span.file != nullptr ? llvm::sys::path::filename(span.file->path()) : "standard";
}

std::uint32_t lineOf(Span span) { return span.file != nullptr ? span.file->lineOf(span.offset) : 0; }

}  // namespace

Value* site(Emitter& e, Span span) {
  Value* callers = e.functionState<CallersSite>().parameter;
  return callers != nullptr ? callers : constantSite(e, span);
}

llvm::Constant* constantSite(Emitter& e, Span span) {
  const std::uint32_t line = lineOf(span);
  Sites& sites = e.programState<Sites>();
  llvm::Constant*& known = sites.byLine[{span.file, line}];
  if (known == nullptr) {
    const std::uint32_t column = span.file != nullptr ? span.file->columnOf(span.offset) : 0;
    known = e.constantRecord({e.text(fileNameOf(span)), e.builder.getInt32(line), e.builder.getInt32(column),
                              e.builder.getInt8(isInLibrary(e, span) ? 1 : 0)});
    if (isInLibrary(e, span)) sites.inLibrary.insert(known);
  }
  return known;
}

llvm::MDNode* positionNode(Emitter& e, Span span) {
  llvm::MDBuilder metadata(e.module.getContext());
  const std::uint32_t column = span.file != nullptr ? span.file->columnOf(span.offset) : 0;
  return llvm::MDNode::get(e.module.getContext(), {metadata.createString(fileNameOf(span)),
                                                   metadata.createConstant(e.builder.getInt32(lineOf(span))),
                                                   metadata.createConstant(e.builder.getInt32(column))});
}

std::string positionOf(Span span) { return fmt::format("{}:{}", fileNameOf(span).str(), lineOf(span)); }

void reportAtCallersSite(Emitter& e, Value* parameter) { e.functionState<CallersSite>().parameter = parameter; }

bool isCallSite(const tree::Expr* value) {
  const auto* call = value != nullptr ? dyn_cast<tree::Call>(value) : nullptr;
  return call != nullptr && call->callee.subprogram->implementation().intrinsic == Intrinsic::kCallSite;
}

bool isInLibrary(Emitter& e, Span span) { return span.file == nullptr || e.options.library->isStandard(*span.file); }

bool isLibrarySite(Emitter& e, const Value* value) { return e.programState<Sites>().inLibrary.contains(value); }

}  // namespace pada::lowering
