# The module ffed, in <build>/fortran, and the library of the C functions behind its interfaces.
add_library(ffed_fortran SHARED ffed.F90 stubs.F90 callbacks.cpp plain_calls.cpp
            ${PROJECT_SOURCE_DIR}/src/support/traps.cpp)
add_library(ffed::fortran ALIAS ffed_fortran)
set(installed_modules ${CMAKE_INSTALL_LIBDIR}/fortran/ffed)
target_link_libraries(ffed_fortran PUBLIC ffed)
target_include_directories(ffed_fortran PRIVATE ${PROJECT_SOURCE_DIR}/src
                           INTERFACE $<BUILD_INTERFACE:${CMAKE_CURRENT_BINARY_DIR}> $<INSTALL_INTERFACE:${installed_modules}>)
# PETSc's macros make long lines, in a user's program too.
target_compile_options(ffed_fortran PUBLIC $<$<COMPILE_LANG_AND_ID:Fortran,GNU>:-ffree-line-length-none>)
set_target_properties(ffed_fortran PROPERTIES EXPORT_NAME fortran VERSION ${PROJECT_VERSION}
                      SOVERSION ${PROJECT_VERSION_MAJOR} Fortran_MODULE_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}
                      CXX_VISIBILITY_PRESET hidden VISIBILITY_INLINES_HIDDEN ON
                      INSTALL_RPATH $ORIGIN INSTALL_RPATH_USE_LINK_PATH ON)

install(TARGETS ffed_fortran EXPORT ffedTargets)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/ffed.mod ${CMAKE_CURRENT_BINARY_DIR}/ffed_stubs.mod
        DESTINATION ${installed_modules})
