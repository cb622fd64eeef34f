# Linked into users' executables, so it depends on nothing but the C and C++ libraries and Boost.Context.
find_library(BOOST_CONTEXT_ARCHIVE libboost_context.a REQUIRED)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_library(pada_runtime STATIC ${sources})
# A vector load of words that were just stored one by one stalls.
target_compile_options(pada_runtime PRIVATE -fno-tree-slp-vectorize -fPIE -ffunction-sections -fdata-sections)
leave_frames_unguarded(pada_runtime)
# The paths of an entry call and of a call to C run through these, and are faster when each is compiled as one.
set_target_properties(pada_runtime PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
set_source_files_properties(tasking/calls.cpp tasking/protected_objects.cpp tasking/rendezvous.cpp
  PROPERTIES UNITY_GROUP entry_calls)
set_source_files_properties(kernel/blocking.cpp tasking/foreign_calls.cpp PROPERTIES UNITY_GROUP foreign_calls)
target_link_libraries(pada_runtime PUBLIC ${BOOST_CONTEXT_ARCHIVE} Threads::Threads)
