find_package(GTest REQUIRED)

file(GLOB unit_sources CONFIGURE_DEPENDS unit/*.cpp)
add_executable(unit_tests ${unit_sources})
set_target_properties(unit_tests PROPERTIES UNITY_BUILD_BATCH_SIZE 5)
target_link_libraries(unit_tests PRIVATE streamsim_core GTest::gtest)
target_compile_definitions(unit_tests PRIVATE STREAMSIM_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
target_compile_options(unit_tests PRIVATE -O1) # the time goes in the library; this compiles faster
add_test(NAME unit_tests COMMAND unit_tests)
