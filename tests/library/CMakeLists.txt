find_package(GTest REQUIRED)

file(GLOB suites CONFIGURE_DEPENDS *_test.cpp)
add_executable(library_tests ${suites} support/main.cpp support/run.cpp support/problems.cpp support/grid.cpp
               support/fields.cpp support/layouts.cpp support/radau.cpp)
target_link_libraries(library_tests PRIVATE ffed_objects GTest::gtest)
target_compile_definitions(library_tests PRIVATE FFED_HAVE_FFTW=$<BOOL:${FFED_HAVE_FFTW}>
                           FFED_FIXTURES="${CMAKE_CURRENT_SOURCE_DIR}/fixtures")
# The tests spend their time in the library, and their own code compiles far faster unoptimised.
target_compile_options(library_tests PRIVATE -O0)
# Except for these, whose own functions are most of their work.
set_source_files_properties(random_systems_test.cpp soft_modes_test.cpp support/radau.cpp PROPERTIES
                            COMPILE_OPTIONS -O1 SKIP_PRECOMPILE_HEADERS ON)
target_precompile_headers(library_tests PRIVATE <gtest/gtest.h> <petscdmda.h> <petscts.h> <slepcmfn.h>
                          <complex> <random>)

# The file some_thing_test.cpp holds the suite SomeThing.
foreach(file IN LISTS suites)
  get_filename_component(name ${file} NAME_WE)
  string(REGEX REPLACE "_test$" "" name ${name})
  string(REPLACE "_" ";" words ${name})
  set(suite "")
  foreach(word IN LISTS words)
    string(SUBSTRING ${word} 0 1 initial)
    string(SUBSTRING ${word} 1 -1 rest)
    string(TOUPPER ${initial} initial)
    string(APPEND suite ${initial}${rest})
  endforeach()
  foreach(ranks 1 2 3)
    ffed_add_test(${name}.ranks${ranks} RANKS ${ranks} LABELS library ranks${ranks}
                  COMMAND $<TARGET_FILE:library_tests> --gtest_filter=${suite}.* -malloc_dump)
    # What -malloc_dump prints for a block that was not freed. PETSc itself leaks on a bad option value.
    if(NOT name STREQUAL bad_input)
      set_tests_properties(${name}.ranks${ranks} PROPERTIES FAIL_REGULAR_EXPRESSION "\\] ?[0-9]+ bytes")
    endif()
  endforeach()
endforeach()
