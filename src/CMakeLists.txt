file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
if(FFED_HAVE_FFTW)
  list(FILTER sources EXCLUDE REGEX transform_absent)
else()
  list(FILTER sources EXCLUDE REGEX linear/transform/fftw/)
endif()

# The objects are a target of their own so that unit tests can reach what the library hides.
add_library(ffed_objects OBJECT ${sources})
set_target_properties(ffed_objects PROPERTIES POSITION_INDEPENDENT_CODE ON
                      CXX_VISIBILITY_PRESET hidden VISIBILITY_INLINES_HIDDEN ON)
target_include_directories(ffed_objects PUBLIC ${PROJECT_SOURCE_DIR}/include ${CMAKE_CURRENT_SOURCE_DIR})
target_compile_definitions(ffed_objects PRIVATE FFED_VERSION="${PROJECT_VERSION}"
                           FFED_HAVE_FFTW=$<BOOL:${FFED_HAVE_FFTW}>)
# The hot loops need these to vectorise; none of them reorders arithmetic unasked.
target_compile_options(ffed_objects PRIVATE -fopenmp-simd -fno-math-errno -fno-trapping-math
                       $<$<CXX_COMPILER_ID:GNU>:-ffp-contract=fast -Wno-psabi>)
target_link_libraries(ffed_objects PUBLIC ffed::petsc LAPACK::LAPACK ${CMAKE_DL_LIBS}
                      $<$<BOOL:${FFED_HAVE_FFTW}>:ffed::fftw>)

target_precompile_headers(ffed_objects PRIVATE <petsc/private/petscimpl.h> <petscts.h> <slepcmfn.h>
                          <algorithm> <array> <complex> <functional> <memory> <string> <vector>)

add_library(ffed SHARED)
add_library(ffed::ffed ALIAS ffed)
target_link_libraries(ffed PUBLIC ffed::petsc PRIVATE $<BUILD_INTERFACE:ffed_objects>)
target_include_directories(ffed PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
set_target_properties(ffed PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})
set_target_properties(ffed PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON LINK_DEPENDS ${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
if(NOT APPLE)
  # PETSc closes a plugin while objects that point into it may still exist, hence nodelete.
  target_link_options(ffed PRIVATE LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map LINKER:-z,nodelete)
endif()
