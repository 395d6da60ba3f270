# Defines ffed::petsc from FFED_PETSC_INCLUDES and FFED_PETSC_LIBRARIES, in the build and once installed.
if(NOT TARGET ffed::petsc)
  add_library(ffed::petsc INTERFACE IMPORTED GLOBAL)
  target_include_directories(ffed::petsc INTERFACE ${FFED_PETSC_INCLUDES})
  target_link_libraries(ffed::petsc INTERFACE ${FFED_PETSC_LIBRARIES})
  target_compile_definitions(ffed::petsc INTERFACE OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)
endif()
