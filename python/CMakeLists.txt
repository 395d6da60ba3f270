# The package, in <build>/python. It keeps to Python's stable ABI, so one build serves every later Python.
set(FFED_INSTALL_PYTHONDIR lib/python3/dist-packages CACHE STRING "Where the Python package goes, under the prefix")
set(package ${CMAKE_CURRENT_BINARY_DIR}/ffed)

file(GLOB modules CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} ffed/*.py ffed/py.typed)
foreach(module IN LISTS modules)
  add_custom_command(OUTPUT ${CMAKE_CURRENT_BINARY_DIR}/${module} DEPENDS ${CMAKE_CURRENT_SOURCE_DIR}/${module}
                     COMMAND ${CMAKE_COMMAND} -E copy ${CMAKE_CURRENT_SOURCE_DIR}/${module} ${package})
endforeach()
list(TRANSFORM modules PREPEND ${CMAKE_CURRENT_BINARY_DIR}/)
add_custom_target(ffed_python_modules DEPENDS ${modules})
configure_file(build.json.in ${package}/build.json @ONLY)

add_library(ffed_python MODULE bridge.cpp)
add_dependencies(ffed_python ffed_python_modules)
target_include_directories(ffed_python PRIVATE ${PROJECT_SOURCE_DIR}/src)
target_link_libraries(ffed_python PRIVATE ffed Python3::Module)
cmake_path(ABSOLUTE_PATH FFED_INSTALL_PYTHONDIR BASE_DIRECTORY ${CMAKE_INSTALL_PREFIX} OUTPUT_VARIABLE site)
file(RELATIVE_PATH package_to_lib ${site}/ffed ${CMAKE_INSTALL_FULL_LIBDIR})
set_target_properties(ffed_python PROPERTIES OUTPUT_NAME bridge LIBRARY_OUTPUT_DIRECTORY ${package}
                      INSTALL_RPATH "$ORIGIN/${package_to_lib}" INSTALL_RPATH_USE_LINK_PATH ON)

install(TARGETS ffed_python DESTINATION ${FFED_INSTALL_PYTHONDIR}/ffed)
install(FILES ${modules} ${package}/build.json DESTINATION ${FFED_INSTALL_PYTHONDIR}/ffed)
