// Address space that costs memory only where it is touched, and starts as zeros.
#pragma once

#include <cstddef>
#include <cstdint>
#include <type_traits>

namespace pada::checker {

enum class Sharing : std::uint8_t { kCopiedByFork, kSharedWithWorkers };

class Mapping {
 public:
  Mapping(std::size_t bytes, Sharing sharing);  // Throws BuildError.
  Mapping(const Mapping&) = delete;
  Mapping& operator=(const Mapping&) = delete;
  ~Mapping();

  [[nodiscard]] char* data() const { return data_; }

 private:
  char* data_;
  std::size_t bytes_;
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
