// What a checked program calls in place of some imports. table.cpp says which stands for which.
//
// Across a pause, a function here may keep only its arguments: nothing else on the native stack is part of the state.
#pragma once

#include "runtime/abi.h"
#include "runtime/library/text_io.h"

namespace pada::checker::models {

using abi::Status;
using abi::Task;
using library::Outcome;
using library::TextFile;

// ---- tasking.cpp. These call the rules, and only watch and tell what they do.

Status attend(Task* self, std::uint64_t bytes, const abi::Site* site);
Status lock(Task* self, abi::ProtectedObject* object, const abi::Site* site);
Status beginFunction(Task* self, abi::ProtectedObject* object, abi::Reading* reading, const abi::Site* site);
Status endFunction(Task* self, abi::Reading* reading, Status pending);
abi::CallOutcome call(Task* self, const abi::EntryTarget* target, void* parameters, abi::Wait wait, std::int64_t time,
                      const abi::Site* site);
std::int32_t accept(Task* self, const abi::AcceptAlternative* alternatives, std::uint32_t count, abi::Wait wait,
                    std::int64_t time, abi::Rendezvous* rendezvous, const abi::Site* site);
Status endAccept(Task* self, Status pending);
std::uint32_t countCallers(Task* self, const abi::EntryQueue* queue);
abi::CallOutcome callAsTrigger(Task* self, const abi::EntryTarget* target, void* parameters, const abi::Site* site);
abi::CallOutcome endAsync(Task* self, Status pending);
Status activate(Task* self, abi::ActivationChain* chain, const abi::Site* site);
Status complete(Task* self, abi::Master* master, Status pending);
Status leaveMaster(Task* self, abi::Master* master, Status pending);
Status abortTasks(Task* self, Task* const* tasks, std::uint32_t count, const abi::Site* site);
Status abortTask(Task* self, Task* task);
void raise(Task* self, const abi::Exception* identity, const char* message, std::int32_t length, const abi::Site* site);
Status raiseFromLibrary(Task* self, const abi::Exception* identity, const char* message, std::int32_t length,
                        const abi::Site* site);
void raiseCheck(Task* self, abi::Check check, const abi::Site* site);
void deallocate(Task* self, void* storage);

// ---- text.cpp

Outcome put(TextFile* file, const char* text, std::int32_t length, std::int32_t newLines);
Outcome putItem(TextFile* file, const char* text, std::int32_t length, std::int32_t width);
Outcome move(TextFile* file, library::Motion motion, std::int32_t amount);
Outcome counter(TextFile* file, library::Counter which, std::int32_t* value);
TextFile* const* defaultFile(library::DefaultFile which);
Outcome setDefaultFile(library::DefaultFile which, TextFile* file);
std::int64_t write(std::int32_t descriptor, const char* text, std::size_t length);

// ---- surroundings.cpp

std::uint64_t returnZero();
void* copy(void* target, const void* source, std::int64_t size);  // Announces the target.
std::uint64_t randomUpTo(std::uint64_t* state, std::uint64_t last);
float randomFloat(std::uint64_t* state);
void setExitStatus(std::int32_t status);
void exitProcess(std::int32_t status);
void failProcess(const char* reason, std::int32_t length);

// ---- verify.cpp

std::int32_t choose(std::int32_t first, std::int32_t last);
bool chooseBoolean();
void beginAtomic();
void endAtomic();
void addInvariant(const void* owner, Status (*test)(Task*, void*), void* link);
void removeInvariant(const void* owner);
void want();
void got();
void reach();

}  // namespace pada::checker::models
