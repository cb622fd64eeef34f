// Address space that costs memory only where it is touched, and starts as zeros. Under a limit on address space, it
// counts against that too only where it is touched.
#pragma once

#include <cstddef>
#include <cstdint>
#include <type_traits>

namespace pada::checker {

enum class Sharing : std::uint8_t { kCopiedByFork, kSharedWithWorkers };

// If there is no room, now or at a touch, it calls the handler of `operator new`, which must not return.
// A large one that is shared may need a descriptor, and throws Unfinished if there is none.
class Mapping {
 public:
  Mapping(std::size_t bytes, Sharing sharing);
  Mapping(const Mapping&) = delete;
  Mapping& operator=(const Mapping&) = delete;
  ~Mapping();

  [[nodiscard]] char* data() const { return data_; }

 private:
  char* data_;
  std::size_t bytes_;
  bool isSparse_;
};

// Elements that every worker sees. They are never constructed: all zero must be a valid value.
template <typename T>
class Shared {
 public:
  static_assert(std::is_trivially_destructible_v<T>);

  explicit Shared(std::size_t count = 1) : mapping_(count * sizeof(T), Sharing::kSharedWithWorkers) {}

  [[nodiscard]] T* data() const { return reinterpret_cast<T*>(mapping_.data()); }
  T& operator[](std::size_t index) const { return data()[index]; }
  T* operator->() const { return data(); }

 private:
  Mapping mapping_;
};

constexpr std::size_t roundUp(std::size_t value, std::size_t unit) { return (value + unit - 1) / unit * unit; }

}  // namespace pada::checker
