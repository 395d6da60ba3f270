# End-to-end tests of the example programs, against NumPy and SciPy models and a real VTK reader.
find_program(FFED_TEST_PYTHON python3 HINTS /usr/bin DOC "A Python with NumPy, SciPy, Matplotlib and VTK")

set(environment ${FFED_TEST_ENVIRONMENT}
    PYTHONDONTWRITEBYTECODE=1
    FFED_PROGRAMS=$<TARGET_FILE_DIR:cahn_hilliard>
    FFED_LIBRARY=$<TARGET_FILE:ffed>
    FFED_HAVE_FFTW=$<BOOL:${FFED_HAVE_FFTW}>
    FFED_PETSC_PREFIX=${FFED_SLEPC_petsc_PREFIX}
    FFED_MPIEXEC=${MPIEXEC_EXECUTABLE})

set(topics bad_input checkpoints equations finite_elements hard_starts initial_files lost_output meshes minimal output
           pfhub positions references ripening starts wind_oscillation)
if(FFED_HAVE_FFTW)
  list(APPEND topics crystal noise spectral)
endif()
foreach(topic IN LISTS topics)
  add_test(NAME examples.${topic} COMMAND ${FFED_TEST_PYTHON} -m unittest -v test_${topic}
           WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
  set_tests_properties(examples.${topic} PROPERTIES ENVIRONMENT "${environment}" LABELS examples TIMEOUT 1800)
endforeach()
