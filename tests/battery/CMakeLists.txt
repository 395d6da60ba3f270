# A sample of the accuracy battery, and the right values of hard cases built from its problems.
find_package(GTest REQUIRED)

add_executable(battery_tests hard_cases_test.cpp instrument_test.cpp sample_test.cpp ../library/support/main.cpp)
target_link_libraries(battery_tests PRIVATE battery_common GTest::gtest)
target_compile_options(battery_tests PRIVATE -O0)

function(add_battery_test name ranks filter)
  ffed_add_test(battery.${name}.ranks${ranks} RANKS ${ranks} LABELS battery ranks${ranks}
                COMMAND $<TARGET_FILE:battery_tests> --gtest_filter=${filter})
endfunction()

add_battery_test(hard_cases 1 HardCases.*)
add_battery_test(instrument 1 Instrument.*)
add_battery_test(sample 1 Sample.*)
foreach(ranks 2 3)
  add_battery_test(sample ${ranks} Sample.EveryLayout:Instrument.JacobiansMatchDifferences)
endforeach()
