# Each way of getting ffed, tried from a folder outside the checkout with a real solve.
set(environment ${FFED_TEST_ENVIRONMENT} PETSC_DIR=${PETSC_DIR} PETSC_ARCH=${PETSC_ARCH} SLEPC_DIR=${SLEPC_DIR}
    FFED_FORTRAN=$<$<BOOL:${FFED_HAVE_FORTRAN}>:${CMAKE_Fortran_COMPILER}>
    FFED_PYTHON=$<$<BOOL:${FFED_TESTS_PYTHON_PACKAGE}>:${FFED_TEST_PYTHON}>)
foreach(way install debian fetch_content complex)
  add_test(NAME packaging.${way}
           COMMAND bash ${CMAKE_CURRENT_SOURCE_DIR}/check.sh ${way} ${PROJECT_SOURCE_DIR} ${PROJECT_BINARY_DIR})
  set_tests_properties(packaging.${way} PROPERTIES LABELS packaging TIMEOUT 900 SKIP_RETURN_CODE 77
                       ENVIRONMENT "${environment}")
endforeach()
set_tests_properties(packaging.install packaging.debian PROPERTIES RESOURCE_LOCK install_manifest)

# Built here too, so that the compiler's warnings and the linter see it.
add_executable(consumer consumer/consumer.c)
target_link_libraries(consumer PRIVATE ffed::ffed m)
