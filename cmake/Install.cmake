# The library, its header, its CMake and pkg-config files, and a Debian package of them all.
include(CMakePackageConfigHelpers)
set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/ffed)

install(TARGETS ffed EXPORT ffedTargets INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY include/ffed TYPE INCLUDE)
install(FILES LICENSE README.md CITATION.cff TYPE DOC)
install(DIRECTORY docs TYPE DOC)
install(DIRECTORY examples DESTINATION ${CMAKE_INSTALL_DATADIR}/ffed PATTERN __pycache__ EXCLUDE)
install(PROGRAMS scripts/plot.py DESTINATION ${CMAKE_INSTALL_DATADIR}/ffed/scripts)

install(EXPORT ffedTargets NAMESPACE ffed:: DESTINATION ${package_folder})
configure_file(cmake/ffedConfig.cmake.in ffedConfig.cmake @ONLY)
write_basic_package_version_file(ffedConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/ffedConfig.cmake ${PROJECT_BINARY_DIR}/ffedConfigVersion.cmake
              cmake/PetscTarget.cmake DESTINATION ${package_folder})

# Paths in ffed.pc are relative to the file, so that the prefix may be chosen at install time.
file(RELATIVE_PATH pc_to_prefix ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig ${CMAKE_INSTALL_PREFIX})
file(RELATIVE_PATH pc_to_include ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig ${CMAKE_INSTALL_FULL_INCLUDEDIR})
list(TRANSFORM FFED_PETSC_INCLUDES PREPEND -I OUTPUT_VARIABLE petsc_cflags)
list(TRANSFORM FFED_SLEPC_LIBRARY_DIRS PREPEND -Wl,-rpath, OUTPUT_VARIABLE petsc_libs)
list(APPEND petsc_libs ${FFED_PETSC_LIBRARIES})
list(JOIN petsc_cflags " " petsc_cflags)
list(JOIN petsc_libs " " petsc_libs)
configure_file(cmake/ffed.pc.in ffed.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/ffed.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR DEB)
  set(CPACK_PACKAGE_CONTACT "The ffed developers")
  set(CPACK_STRIP_FILES ON)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION science)
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "libpetsc-real-dev, libslepc-real-dev")
  set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
  include(CPack)
endif()
