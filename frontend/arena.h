// Owns the nodes of the syntax tree and the typed tree, which point at each other freely and die together.
#pragma once

#include <llvm/Support/Allocator.h>

#include <algorithm>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

namespace pada {

class Arena {
 public:
  Arena() = default;
  Arena(const Arena&) = delete;
  Arena& operator=(const Arena&) = delete;
  ~Arena() {
    for (auto [object, destroy] : destructors_) destroy(object);
  }

  template <typename T, typename... Arguments>
  T* make(Arguments&&... arguments) {
    T* object = new (allocator_.Allocate<T>()) T(std::forward<Arguments>(arguments)...);
    if constexpr (!std::is_trivially_destructible_v<T>) {
      destructors_.emplace_back(object, [](void* dying) { static_cast<T*>(dying)->~T(); });
    }
    return object;
  }

  std::string_view copy(std::string_view text) {
    char* storage = allocator_.Allocate<char>(text.size() + 1);
    std::ranges::copy(text, storage);
    return {storage, text.size()};
  }

 private:
  llvm::BumpPtrAllocator allocator_;
  std::vector<std::pair<void*, void (*)(void*)>> destructors_;
};

}  // namespace pada
