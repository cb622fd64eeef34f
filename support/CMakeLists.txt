# check.h is whole in itself, so the runtime uses it without linking this target.
file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_library(pada_support STATIC ${sources})
target_link_libraries(pada_support PUBLIC llvm_support)
