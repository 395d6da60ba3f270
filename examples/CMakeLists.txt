# This folder also builds by itself, against an installed ffed: copy it to start your own program.
if(CMAKE_SOURCE_DIR STREQUAL CMAKE_CURRENT_SOURCE_DIR)
  cmake_minimum_required(VERSION 3.20)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type")
  project(ffed_examples LANGUAGES C CXX)
  find_package(ffed REQUIRED)
  include(CheckLanguage)
  check_language(Fortran)
  if(CMAKE_Fortran_COMPILER)
    enable_language(Fortran)
  endif()
endif()
include(GNUInstallDirs)

add_library(ffed_examples_common STATIC
  common/byte_stream.cpp
  common/checkpoint.cpp
  common/checkpointing.cpp
  common/csv_log.cpp
  common/degenerate_mobility.cpp
  common/dirichlet_walls.cpp
  common/draft.cpp
  common/files.cpp
  common/grid.cpp
  common/initial_file.cpp
  common/initial_state.cpp
  common/interpolation.cpp
  common/manufactured_interface.cpp
  common/memory.cpp
  common/options.cpp
  common/path_options.cpp
  common/portable_vector.cpp
  common/potential.cpp
  common/program.cpp
  common/progress.cpp
  common/series_index.cpp
  common/simulation.cpp
  common/snapshots.cpp
  common/space.cpp
  common/spinodal.cpp
  common/text.cpp
  common/thermal_noise.cpp
  common/vtr.cpp
  input/bytes.cpp
  input/cells.cpp
  input/columns.cpp
  input/labels.cpp
  input/nearest_point.cpp
  input/npy.cpp
  input/on_grid.cpp
  input/on_vertices.cpp
  input/placement.cpp
  input/row_order.cpp
  input/samples.cpp
  input/table.cpp)
target_compile_features(ffed_examples_common PUBLIC cxx_std_17)
target_include_directories(ffed_examples_common PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(ffed_examples_common PUBLIC ffed::ffed PRIVATE ${CMAKE_DL_LIBS})

find_package(LibXml2)
find_package(ZLIB)
target_compile_definitions(ffed_examples_common PRIVATE EXAMPLES_HAVE_ZLIB=$<BOOL:${ZLIB_FOUND}>)
if(ZLIB_FOUND)
  target_link_libraries(ffed_examples_common PRIVATE ZLIB::ZLIB)
endif()
if(LibXml2_FOUND AND ZLIB_FOUND)
  target_sources(ffed_examples_common PRIVATE
    input/orientation.cpp input/vtk.cpp input/vtk_document.cpp input/vtk_lattice.cpp input/vtk_piece.cpp)
  target_link_libraries(ffed_examples_common PRIVATE LibXml2::LibXml2)
else()
  target_sources(ffed_examples_common PRIVATE input/vtk_absent.cpp)
endif()

file(RELATIVE_PATH bin_to_lib ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
foreach(program allen_cahn cahn_hilliard cahn_hilliard_fem ostwald_ripening phase_field_crystal wind_oscillation)
  add_executable(${program} ${program}.cpp)
  target_link_libraries(${program} PRIVATE ffed_examples_common)
  set_target_properties(${program} PROPERTIES INSTALL_RPATH "$ORIGIN/${bin_to_lib}" INSTALL_RPATH_USE_LINK_PATH ON)
  install(TARGETS ${program})
endforeach()
target_sources(cahn_hilliard_fem PRIVATE
  fem/domains.cpp fem/element_space.cpp fem/gmsh.cpp fem/gmsh_elements.cpp fem/mesh_file.cpp fem/mixed_form.cpp
  fem/seams.cpp fem/shapes.cpp fem/simplices.cpp fem/vtu.cpp)

add_executable(heat minimal/heat.c)
target_link_libraries(heat PRIVATE ffed::ffed m)

if(TARGET ffed::fortran AND CMAKE_Fortran_COMPILER)
  add_executable(droplet minimal/droplet.F90)
  target_link_libraries(droplet PRIVATE ffed::fortran)
endif()
