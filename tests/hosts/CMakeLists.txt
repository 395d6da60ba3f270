# PETSc's tutorials, compiled unmodified when the test runs, with the plugin loaded by -dll_append.
string(REGEX MATCH "^[0-9]+\\.[0-9]+" petsc_release ${FFED_SLEPC_petsc_VERSION})
find_path(FFED_PETSC_TUTORIALS phasefield/heat.c NO_DEFAULT_PATH DOC "PETSc's src/ts/tutorials"
          PATHS ${PETSC_DIR}/src/ts/tutorials ${FFED_SLEPC_petsc_PREFIX}/share/petsc/examples/src/ts/tutorials
                /usr/share/petsc/${petsc_release}/share/petsc/examples/src/ts/tutorials)
if(NOT FFED_PETSC_TUTORIALS)
  message(WARNING "PETSc's tutorials were not found, so they are not tested; set FFED_PETSC_TUTORIALS")
  return()
endif()

list(TRANSFORM FFED_PETSC_INCLUDES PREPEND -I OUTPUT_VARIABLE flags)
list(TRANSFORM FFED_SLEPC_LIBRARY_DIRS PREPEND -Wl,-rpath, OUTPUT_VARIABLE run_paths)
list(APPEND flags ${run_paths} ${FFED_PETSC_LIBRARIES})
list(JOIN flags " " flags)

set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS hosts.py)
file(STRINGS hosts.py names REGEX "^    \"[a-z0-9_]+\": Host")
list(TRANSFORM names REPLACE "^ *\"([a-z0-9_]+)\".*" "\\1")
foreach(name IN LISTS names)
  add_test(NAME hosts.${name}
           COMMAND ${FFED_TEST_PYTHON} -B ${CMAKE_CURRENT_SOURCE_DIR}/test_tutorial.py ${name}
                   --tutorials=${FFED_PETSC_TUTORIALS} --library=$<TARGET_LINKER_FILE:ffed> --mpiexec=${MPIEXEC_EXECUTABLE}
                   --compiler=${CMAKE_C_COMPILER} --flags=${flags} --release=${petsc_release})
  set_tests_properties(hosts.${name} PROPERTIES ENVIRONMENT "${FFED_TEST_ENVIRONMENT}" LABELS hosts TIMEOUT 600)
endforeach()

add_executable(slepc_host slepc_host.c)
target_link_libraries(slepc_host PRIVATE ffed::petsc m)
foreach(ranks 1 2)
  ffed_add_test(hosts.slepc.ranks${ranks} RANKS ${ranks} LABELS hosts
                COMMAND $<TARGET_FILE:slepc_host> -dll_append $<TARGET_LINKER_FILE:ffed> -ts_type ffed -malloc_dump)
endforeach()

# What PETSc's reporting options say of the plugin.
set(options help log_view citations)
set(reports "-ts_ffed_stages.*-ts_ffed_monitor_energy.*-ts_ffed_mfn_type" "FFEDResidual.*FFEDMatFunction" "Wang and Ting Li")
foreach(option report IN ZIP_LISTS options reports)
  ffed_add_test(hosts.slepc.${option} RANKS 1 LABELS hosts
                COMMAND $<TARGET_FILE:slepc_host> -dll_append $<TARGET_LINKER_FILE:ffed> -ts_type ffed -${option})
  set_tests_properties(hosts.slepc.${option} PROPERTIES PASS_REGULAR_EXPRESSION ${report})
endforeach()
