file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_library(pada_frontend STATIC ${sources})
target_link_libraries(pada_frontend PUBLIC fmt::fmt pada_support)
target_precompile_headers(pada_frontend PRIVATE
  <algorithm> <deque> <functional> <map> <memory> <optional> <string> <unordered_map> <vector>
  <fmt/core.h> <llvm/ADT/APSInt.h> <llvm/ADT/DenseMap.h> <llvm/ADT/StringMap.h> <llvm/Support/Allocator.h>)
foreach(room IN ITEMS declarations expressions generics scopes statements tasking types units)
  compile_together(pada_frontend semantics/${room} 8)
endforeach()
