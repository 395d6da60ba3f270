# The Python package, against closed forms and SciPy. The first suites run whole on every rank.
set(environment ${FFED_TEST_ENVIRONMENT}
    PYTHONDONTWRITEBYTECODE=1
    PYTHONPATH=${PROJECT_BINARY_DIR}/python:${PROJECT_SOURCE_DIR}/tests/examples:${CMAKE_CURRENT_SOURCE_DIR}
    FFED_CACHE=${CMAKE_CURRENT_BINARY_DIR}/cache
    FFED_HAVE_FFTW=$<BOOL:${FFED_HAVE_FFTW}>
    FFED_MPIEXEC=${MPIEXEC_EXECUTABLE})

foreach(ranks 1 2 3)
  # A rank that went on after a failure would wait for the others.
  ffed_add_test(python.ranks${ranks} RANKS ${ranks} LABELS python COMMAND
                ${FFED_TEST_PYTHON} -m unittest --failfast test_api test_exceptions test_evolve test_refusals
                test_arguments test_objects)
  set_tests_properties(python.ranks${ranks} PROPERTIES ENVIRONMENT "${environment}")
endforeach()
foreach(suite scripts compiler soft_modes)
  add_test(NAME python.${suite} COMMAND ${FFED_TEST_PYTHON} -m unittest -v test_${suite})
  set_tests_properties(python.${suite} PROPERTIES ENVIRONMENT "${environment}" LABELS python TIMEOUT 600)
endforeach()
