file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_library(pada_analysis STATIC ${sources})
target_link_libraries(pada_analysis PUBLIC pada_frontend)
# In batches, for the reason that `compile_together` gives.
set_target_properties(pada_analysis PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 10)
