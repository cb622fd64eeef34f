// The calling thread changes stacks. Another thread would need a heap of its own, for which glibc reserves 128 MiB.
#include "driver/compiler_stack.h"

#include <fmt/core.h>
#include <sys/mman.h>

#include <array>
#include <boost/context/detail/fcontext.hpp>
#include <csignal>
#include <exception>

#include "codegen/host/address_space.h"
#include "codegen/host/leftovers.h"
#include "codegen/target.h"
#include "driver/failure.h"
#include "frontend/diagnostics/crash_reports.h"
#include "frontend/limits.h"
#include "runtime/kernel/sanitizers.h"

namespace pada::driver {
namespace {

namespace context = boost::context::detail;

constexpr std::size_t kGuardBytes = std::size_t{1} << 20;  // More than any frame.
constexpr std::size_t kShareOfRoom = 4;                    // The rest is for the heap.

class GuardedStack {
 public:
  GuardedStack() : size_(codegen::roomFor(codegen::Use::kPrivateData, kMostRoom) / kShareOfRoom) {
    void* base = mmap(nullptr, kGuardBytes + size_, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    guard_ = static_cast<char*>(base);
    if (base == MAP_FAILED || size_ == 0 || mprotect(guard_ + kGuardBytes, size_, PROT_READ | PROT_WRITE) != 0) {
      throw codegen::BuildError(codegen::describeLackOfMemory("the compiler"));
    }
    madvise(base, kGuardBytes + size_, MADV_NOHUGEPAGE);  // Most programs touch a small part of one huge page.
    const std::string subject =
        fmt::format("the source nests too deeply for {} KiB of stack, so the compiler", size_ >> 10);
    complaint_ = fmt::format("pada: error: {}\n", codegen::describeLackOfMemory(subject));

    static std::array<char, std::size_t{64} << 10> handlerStack;
    const stack_t alternate{.ss_sp = handlerStack.data(), .ss_size = handlerStack.size()};
    sigaltstack(&alternate, &formerAlternate_);
    struct sigaction action{};
    action.sa_sigaction = onFault;
    action.sa_flags = SA_ONSTACK | SA_SIGINFO;
    instance = this;
    sigaction(SIGSEGV, &action, &formerAction_);
  }
  GuardedStack(const GuardedStack&) = delete;
  GuardedStack& operator=(const GuardedStack&) = delete;
  ~GuardedStack() {
    sigaction(SIGSEGV, &formerAction_, nullptr);
    sigaltstack(&formerAlternate_, nullptr);
    munmap(guard_, kGuardBytes + size_);
  }

  [[nodiscard]] kernel::Stack usable() const { return {guard_ + kGuardBytes, size_}; }

 private:
  static constexpr std::size_t kMostRoom = kShareOfRoom * limits::kCompilerStackBytes;
  static inline GuardedStack* instance = nullptr;

  static void onFault(int signal, siginfo_t* fault, void* /*context*/) {
    const char* address = static_cast<const char*>(fault->si_addr);
    if (address >= instance->guard_ && address < instance->guard_ + kGuardBytes) {
      exitForLackOfMemory(instance->complaint_);
    }
    codegen::removeLeftovers();
    // The former handler reports the crash. A fault comes again on return, but a signal that was sent does not.
    sigaction(signal, &instance->formerAction_, nullptr);
    if (fault->si_code <= 0) std::raise(signal);
  }

  std::size_t size_;
  char* guard_;
  std::string complaint_;
  stack_t formerAlternate_{};
  struct sigaction formerAction_{};
};

struct Job {
  const std::function<void()>& work;
  std::exception_ptr failure;

  // Any other exception is an internal error, whose report needs the stack as it was at the throw.
  [[gnu::noinline]] void run() {
    try {
      work();
    } catch (const codegen::BuildError&) {
      failure = std::current_exception();
    }
  }
};

void enter(context::transfer_t caller) {
  static_cast<Job*>(caller.data)->run();
  context::jump_fcontext(caller.fctx, nullptr);
}

}  // namespace

void callOnCompilerStack(const std::function<void()>& work) {
  Job job{.work = work};
  const CrashReports crashReports;
  const GuardedStack guarded;
  const kernel::Stack stack = guarded.usable();
  {
    const kernel::StackVisit visit(stack);
    context::jump_fcontext(context::make_fcontext(stack.base + stack.size, stack.size, enter), &job);
  }
  if (job.failure) std::rethrow_exception(job.failure);
}

}  // namespace pada::driver
