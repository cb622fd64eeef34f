#include "codegen/lowering/tasking/accepts.h"

#include "codegen/lowering/emitter/checks.h"
#include "codegen/lowering/emitter/emitter.h"
#include "codegen/lowering/emitter/frames.h"
#include "codegen/lowering/emitter/scopes.h"
#include "codegen/lowering/expressions/expressions.h"
#include "codegen/lowering/reports/sites.h"
#include "codegen/lowering/statements/exceptions.h"
#include "codegen/lowering/statements/statements.h"
#include "codegen/lowering/tasking/delays.h"
#include "codegen/lowering/tasking/entry_targets.h"
#include "codegen/lowering/tasking/serving.h"

namespace pada::lowering {
namespace {

using Alternative = tree::SelectiveAccept::Alternative;

// Evaluating the guards, once each and in order, decides all of this.
class Offer {
 public:
  Offer(Emitter& e, const tree::SelectiveAccept& statement)
      : e_(e),
        accepts_(e.slot(statement.alternatives.size() * sizeof(abi::AcceptAlternative))),
        wait_(variable(e.code(statement.elsePart ? abi::Wait::kNever : abi::Wait::kForEver))),
        time_(variable(e.wide(0))),
        earliestDelay_(variable(e.builder.getInt32(kNone))),
        isAnyOpen_(variable(e.builder.getInt1(statement.elsePart.has_value()))) {
    for (std::size_t i = 0; i < statement.alternatives.size(); ++i)
      add(statement.alternatives[i], static_cast<std::uint32_t>(i), statement.span);
    require(e, read(isAnyOpen_), abi::Check::kAllGuardsClosed, statement.span);
  }

  Value* await(Value* rendezvous, Span span) {
    return PADA_RUNTIME(e_, pada_accept, e_.self(), accepts_, e_.builder.getInt32(acceptCount_), read(wait_),
                        read(time_), rendezvous, site(e_, span));
  }
  Value* earliestDelay() { return read(earliestDelay_); }

 private:
  static constexpr std::uint32_t kNone = ~0U;

  Value* variable(Value* initial) {
    Value* slot = e_.slotFor(initial->getType());
    e_.builder.CreateStore(initial, slot);
    return slot;
  }
  Value* read(Value* slot) {
    return e_.builder.CreateLoad(llvm::cast<llvm::AllocaInst>(slot)->getAllocatedType(), slot);
  }

  void add(const Alternative& alternative, std::uint32_t position, Span span) {
    auto& b = e_.builder;
    Value* record = e_.at(accepts_, acceptCount_ * sizeof(abi::AcceptAlternative));
    if (alternative.accept) {
      ++acceptCount_;
      if (alternative.guard != nullptr) e_.asBookkeeping(e_.zero(record, e_.bytes(sizeof(abi::AcceptAlternative))));
    }
    e_.when(alternative.guard != nullptr ? condition(e_, *alternative.guard) : b.getTrue(), [&] {
      b.CreateStore(b.getTrue(), isAnyOpen_);
      if (alternative.accept) {
        withTemporaries(e_, [&] { storeEntryTarget(e_, record, alternative.accept->entry, span); });
        e_.storeAt(record, offsetof(abi::AcceptAlternative, hasBody), e_.wide(alternative.accept->body ? 1 : 0));
      } else if (alternative.delay != nullptr) {
        addDelay(*alternative.delay, position);
      } else {
        b.CreateStore(e_.code(abi::Wait::kOrTerminate), wait_);
      }
    });
  }

  void addDelay(const tree::Delay& delay, std::uint32_t position) {
    auto& b = e_.builder;
    Value* time = nullptr;
    withTemporaries(e_, [&] { time = scalar(e_, *delay.time); });
    e_.when(b.CreateOr(b.CreateICmpEQ(read(earliestDelay_), b.getInt32(kNone)), b.CreateICmpSLT(time, read(time_))),
            [&] {
              b.CreateStore(time, time_);
              b.CreateStore(b.getInt32(position), earliestDelay_);
              b.CreateStore(e_.code(waitFor(delay)), wait_);
            });
  }

  Emitter& e_;
  Value* accepts_;
  Value* wait_;
  Value* time_;
  Value* earliestDelay_;
  Value* isAnyOpen_;
  std::uint32_t acceptCount_ = 0;
};

void lowerAcceptBody(Emitter& e, const tree::Accept& accept, const tree::HandledStatements& body, Value* rendezvous,
                     Span span) {
  // Accept statements for one entry do not nest, so its latest caller is the present one.
  remember(e, {accept.entry.subprogram, Facet::kCaller}, e.loadPointer(rendezvous, offsetof(abi::Rendezvous, caller)));
  Value* parameters = e.loadPointer(rendezvous, offsetof(abi::Rendezvous, parameters));
  Value* status = serveCall(e, accept.parameters, parameters, [&] { lowerHandled(e, body, nullptr, span); });
  propagateFailure(e, PADA_RUNTIME(e, pada_accept_end, e.self(), status));
}

}  // namespace

void lowerSelectiveAccept(Emitter& e, const tree::SelectiveAccept& statement) {
  auto& b = e.builder;
  Offer offer(e, statement);
  Value* rendezvous = e.slot(sizeof(abi::Rendezvous));
  Value* chosen = offer.await(rendezvous, statement.span);
  propagateIf(e, b.CreateICmpEQ(chosen, llvm::ConstantInt::getSigned(chosen->getType(), abi::kSelectPropagating)));
  BasicBlock* expired = e.block("expired");
  BasicBlock* otherwise = e.block("else");
  BasicBlock* after = e.block("end_select");
  llvm::SwitchInst* accepted = b.CreateSwitch(chosen, expired);
  b.SetInsertPoint(expired);
  llvm::SwitchInst* delayed = b.CreateSwitch(offer.earliestDelay(), otherwise);
  for (std::uint32_t position = 0; position < statement.alternatives.size(); ++position) {
    const Alternative& alternative = statement.alternatives[position];
    if (!alternative.accept && alternative.delay == nullptr) continue;
    b.SetInsertPoint(e.block("alternative"));
    if (alternative.accept) {
      accepted->addCase(b.getInt32(accepted->getNumCases()), b.GetInsertBlock());
      if (alternative.accept->body)
        lowerAcceptBody(e, *alternative.accept, *alternative.accept->body, rendezvous, statement.span);
    } else {
      delayed->addCase(b.getInt32(position), b.GetInsertBlock());
    }
    lowerStatements(e, alternative.statements);
    b.CreateBr(after);
  }
  b.SetInsertPoint(otherwise);
  if (statement.elsePart) lowerStatements(e, *statement.elsePart);
  e.continueAt(after);
}

}  // namespace pada::lowering
