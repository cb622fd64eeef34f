// What lowering tells the checker about the source: plain tables, and marks in the IR that index them.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace pada::codegen {

// `void (i32 statement, i1 isStart)`: what follows belongs to the statement.
inline constexpr const char* kStatementMark = "pada.statement";
// Metadata on an alloca that is dead outside one statement, with that statement's number.
inline constexpr const char* kOwningStatement = "pada.owner";
// `void (i32 name, i64 index...)`: the next instruction loads or stores an Ada object. The other two name the ends of
// the next copy in the block.
inline constexpr const char* kAccessMark = "pada.access";
inline constexpr const char* kCopySourceMark = "pada.copy.from";
inline constexpr const char* kCopyTargetMark = "pada.copy.to";
// Metadata on an access to the compiler's own data, which is the running task's alone or is fixed before another task
// can find it: links, tags, bounds, and the records of abi.h. Any access without it may conflict with another task's.
inline constexpr const char* kBookkeeping = "pada.bookkeeping";
// `ptr (i32 component, ptr address)`: returns the address, which is that of a component of a protected object.
inline constexpr const char* kProtectedComponentMark = "pada.component";
// `void (i32 name)`: the next call begins a protected action for the subprogram with that name.
inline constexpr const char* kOperationMark = "pada.operation";
// `void ()`: a handler starts here, and has taken the occurrence out of the task's record.
inline constexpr const char* kHandlerMark = "pada.handler";
// `i64 ()`: the task's stack limit, as a prologue or a poll reads it to see whether `pada_attend` is due.
inline constexpr const char* kStackLimitMark = "pada.limit";
// The attribute of the function that the environment task runs.
inline constexpr const char* kEnvironmentAttribute = "pada.environment";
// The attribute of a subprogram or task body that is declared within a protected operation. It can name the components,
// and whoever gets its address can call it without the lock.
inline constexpr const char* kInProtectedOperationAttribute = "pada.in_protected";

inline constexpr char kIndexPlaceholder = '%';

// Entry 0 of each table stands for "none".
struct Annotations {
  struct File {
    std::string path;
    std::string text;
    bool isStandard = true;
  };
  struct Position {
    std::uint32_t file = 0;
    std::uint32_t line = 0;
    std::uint32_t offset = 0;  // In the file.
    bool operator==(const Position&) const = default;
  };
  // A declaration too. Its number is greater than its parent's, which is in the same function.
  struct Statement {
    Position position;
    std::uint32_t parent = 0;
  };
  struct Format {
    enum class Kind : std::uint8_t { kComposite, kSigned, kUnsigned, kCharacter, kFloat, kFixed, kAccess };
    Kind kind = Kind::kComposite;
    std::vector<std::string> literals;
    double small = 0;

    [[nodiscard]] bool isSigned() const { return kind == Kind::kSigned || kind == Kind::kFixed; }
  };
  struct Name {
    std::string pattern;  // "Server.Eating (%)"
    std::vector<std::uint32_t> indexFormats;
    std::uint32_t format = 0;
    Position position;
  };

  std::vector<File> files = std::vector<File>(1);
  std::vector<Statement> statements = std::vector<Statement>(1);
  std::vector<Format> formats = std::vector<Format>(1);
  std::vector<Name> names = std::vector<Name>(1);
};

}  // namespace pada::codegen
