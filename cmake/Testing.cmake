# The environment of every test. Open MPI needs it to run as root and on more ranks than cores.
set(FFED_TEST_ENVIRONMENT
    OPENBLAS_NUM_THREADS=1 OMP_NUM_THREADS=1
    OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
    OMPI_MCA_rmaps_base_oversubscribe=1 OMPI_MCA_hwloc_base_binding_policy=none
    OMPI_MCA_mpi_yield_when_idle=1 OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader)

# ffed_add_test(<name> RANKS <n> [LABELS <label>...] COMMAND <program> <argument>...)
function(ffed_add_test name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" RANKS "LABELS;COMMAND")
  add_test(NAME ${name} COMMAND ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} ${arg_RANKS} ${arg_COMMAND})
  set_tests_properties(${name} PROPERTIES ENVIRONMENT "${FFED_TEST_ENVIRONMENT}"
                       PROCESSORS ${arg_RANKS} LABELS "${arg_LABELS}" TIMEOUT 600)
endfunction()
