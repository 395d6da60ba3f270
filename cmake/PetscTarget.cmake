# Defines ffed::petsc from FFED_PETSC_INCLUDES and FFED_PETSC_LIBRARIES, in the build and once installed.
if(NOT TARGET ffed::petsc)
  add_library(ffed::petsc INTERFACE IMPORTED GLOBAL)
  # Fortran gets these as plain flags, which hides them from the dependency scanner of CMake's makefiles.
  # The Fortran headers of PETSc 3.25 include each other in a circle, and that scanner would never finish.
  foreach(ffed_folder IN LISTS FFED_PETSC_INCLUDES)
    target_include_directories(ffed::petsc INTERFACE "$<$<NOT:$<COMPILE_LANGUAGE:Fortran>>:${ffed_folder}>")
    target_compile_options(ffed::petsc INTERFACE "$<$<COMPILE_LANGUAGE:Fortran>:-I${ffed_folder}>")
  endforeach()
  target_link_libraries(ffed::petsc INTERFACE ${FFED_PETSC_LIBRARIES})
  target_compile_definitions(ffed::petsc INTERFACE OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)
endif()
