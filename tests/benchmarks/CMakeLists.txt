# The benchmark's peers and its search must be right, or its figures mean nothing. Nothing here is timed.
if(NOT TARGET plain_host)
  return()
endif()
find_program(FFED_TEST_PYTHON python3 HINTS /usr/bin DOC "A Python with NumPy, SciPy, Matplotlib and VTK")

set(benchmark_topics element_host exponential_rk grid_host plain_host search)
if(TARGET fft_peers)
  list(APPEND benchmark_topics fft_peers ripening)
endif()
set(benchmark_environment ${FFED_TEST_ENVIRONMENT} PYTHONDONTWRITEBYTECODE=1
    PYTHONPATH=${CMAKE_CURRENT_SOURCE_DIR}/../../benchmarks FFED_BUILD=${PROJECT_BINARY_DIR})

foreach(topic ${benchmark_topics})
  add_test(NAME benchmarks.${topic} COMMAND ${FFED_TEST_PYTHON} -m unittest -v test_${topic}
           WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
  set_tests_properties(benchmarks.${topic} PROPERTIES ENVIRONMENT "${benchmark_environment}"
                       LABELS benchmarks TIMEOUT 600)
endforeach()
